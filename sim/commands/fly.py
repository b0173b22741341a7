"""`flightcode fly`: fly one return in closed loop."""

import argparse
import sys

from flightcode._core.guidance import HostComputer
from flightcode.text import printable

from ..flight_text import flight_document, verdict
from ..loop import fly_mission
from . import DONE, NO_SOLUTION, add_json_flag, add_plot_flag, print_json
from .flight_flags import add_flight_flags, mission_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_flags(parser)
    add_json_flag(parser)
    add_plot_flag(parser, "the nominal plan against the flight")


def run(args: argparse.Namespace) -> int:
    computer = HostComputer()
    mission = mission_from(args, computer)
    flight = fly_mission(mission, args.seed, computer)
    if args.plot:
        from ..plots.flight import plot_flight

        plot_flight(mission, flight, args.plot)
    if not args.json:
        print(flight)
    else:
        print_json(flight_document(flight))
        if flight.reason:
            print(f"flightcode: {printable(verdict(flight))}", file=sys.stderr)
    return DONE if flight.made_corridor else NO_SOLUTION
