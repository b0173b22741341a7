"""`flightcode report`: make a campaign's report and CSV again, from its saved runs."""

import argparse
from pathlib import Path

from ..campaign.stored import remake_outputs
from . import add_json_flag
from .campaign import print_campaign


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="a campaign's, from any version")
    parser.add_argument(
        "--out", type=Path, metavar="FOLDER", help="for the report and the CSV; default: the same"
    )
    add_json_flag(parser)


def run(args: argparse.Namespace) -> int:
    out = args.out or Path(args.folder)
    return print_campaign(remake_outputs(Path(args.folder), out), out, as_json=args.json)
