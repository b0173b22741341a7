"""`flightcode fly`: fly one return in closed loop."""

import argparse
import sys
from contextlib import nullcontext

from flightcode._core.guidance import HostComputer
from flightcode._support.text import printable

from ..closed_loop.flight import verdict
from ..closed_loop.flight_file import flight_document
from ..closed_loop.loop import fly_mission
from ..pil.report import document_text, mission_document
from . import DONE, NO_SOLUTION, add_json_flag, add_plot_flag, print_json
from .flight_flags import add_flight_flags, mission_from
from .processor_flags import add_target_flags, connect_as_asked, names_a_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_flags(parser)
    add_json_flag(parser)
    add_plot_flag(parser, "the nominal plan against the flight")
    add_target_flags(parser)


def run(args: argparse.Namespace) -> int:
    with connect_as_asked(args) if names_a_target(args) else nullcontext() as target:
        computer = target or HostComputer()
        mission = mission_from(args, computer)
        flight = fly_mission(mission, args.seed, computer)
    cost = {"processor": mission_document(target)} if target else {}
    if args.plot:
        from ..plots.flight import plot_flight

        plot_flight(mission, flight, args.plot)
    if not args.json:
        print(flight, *map(document_text, cost.values()), sep="\n\n")
    else:
        print_json(flight_document(flight) | cost)
        if flight.reason:
            print(f"flightcode: {printable(verdict(flight))}", file=sys.stderr)
    return DONE if flight.made_corridor else NO_SOLUTION
