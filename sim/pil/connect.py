"""Reaching a target."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from flightcode._support.errors import InputError

from .errors import TargetError
from .lines import emulator_line, serial_line, tcp_line
from .link import Link
from .processors import processor_named
from .program import emulator_command, target_program
from .target import Target

DEFAULT_BAUD = 115200
DEFAULT_TIMEOUT_S = 20.0
_LONGEST_TIMEOUT_S = 86400


@contextmanager
def connect(
    processor: str | None = None,
    *,
    serial: str | None = None,
    baud: int = DEFAULT_BAUD,
    tcp: str | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
) -> Iterator[Target]:
    """A target on a serial port, at a TCP address, or else under the processor's emulator.

    `timeout_s` is how long one request may go unanswered. Where a processor is named beside a port
    or an address, the target must be of that name.
    """
    if not 0 < timeout_s <= _LONGEST_TIMEOUT_S:
        raise InputError(f"the time-out is {timeout_s:g} s; it must be above 0, and at most a day")
    if serial is not None and tcp is not None:
        raise InputError("a target is on a serial port or at a TCP address, not both")
    with ExitStack() as stack:
        if serial is not None:
            line = serial_line(serial, baud)
        elif tcp is not None:
            line = tcp_line(tcp, timeout_s)
        elif processor is not None:
            emulated = processor_named(processor)
            program = stack.enter_context(target_program(emulated))
            line = emulator_line(processor, emulator_command(emulated, program))
        else:
            raise InputError("no target is named; give a processor, a serial port or a TCP address")
        target = Target(Link(stack.enter_context(line), timeout_s))
        if processor not in (None, target.name):
            raise TargetError(f"{target.link.name}: the target is {target.name}, not {processor}")
        yield target
