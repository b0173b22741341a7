"""The flags that name a flight processor, shared by `pil` and `fly`."""

import argparse
import math
from contextlib import AbstractContextManager

from ..pil import PROCESSORS, Target, connect
from ..pil.connect import DEFAULT_BAUD, DEFAULT_TIMEOUT_S
from . import positive_integer


def add_target_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the flight processor")
    group.add_argument("--processor", metavar="P", help=f"emulate one of {', '.join(PROCESSORS)}")
    group.add_argument("--serial", metavar="DEVICE", help="use a board on this serial port")
    group.add_argument(
        "--baud", type=positive_integer, default=DEFAULT_BAUD, metavar="N", help="(%(default)s)"
    )
    group.add_argument("--tcp", metavar="HOST:PORT", help="use a board at this address")
    group.add_argument(
        "--timeout-s",
        type=positive_number,
        default=DEFAULT_TIMEOUT_S,
        metavar="S",
        help="how long a request may go unanswered (%(default)g)",
    )


def names_a_target(args: argparse.Namespace) -> bool:
    return (args.processor, args.serial, args.tcp) != (None, None, None)


def connect_as_asked(args: argparse.Namespace) -> AbstractContextManager[Target]:
    return connect(
        args.processor, serial=args.serial, baud=args.baud, tcp=args.tcp, timeout_s=args.timeout_s
    )


def positive_number(text: str) -> float:
    """An argparse type."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 1e-9 <= value <= 1e9:
        raise argparse.ArgumentTypeError(f"{text} is not a number from 1e-9 to 1e9")
    return value
