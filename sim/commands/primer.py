"""`flightcode primer`: test a plan of impulses by the primer vector."""

import argparse
from pathlib import Path

from flightcode import NoSolutionError, load_plan, load_scenario, target
from flightcode._support.errors import blaming
from flightcode._support.fields import read_json, read_toml
from flightcode._support.text import printable
from flightcode.design.plan_primer import primer_vector, require_impulses
from flightcode.design.rendezvous import check_rendezvous, load_rendezvous, solve_rendezvous
from flightcode.plan.records import verdict

from . import DONE, add_json_flag, add_plot_flag, add_real_earth_flag, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a scenario, or a rendezvous")
    parser.add_argument(
        "plan", nargs="?", metavar="PLAN", help="as JSON; without it, the file is solved first"
    )
    add_json_flag(parser)
    add_plot_flag(parser, "the primer's history")
    add_real_earth_flag(parser)


def run(args: argparse.Namespace) -> int:
    if ".toml" in Path(args.file.lower()).suffixes and "chaser" in read_toml(args.file):
        _test_rendezvous(args)
    else:
        _test_return(args)
    return DONE


def _test_return(args: argparse.Namespace) -> None:
    scenario = load_scenario(args.file, real_earth=args.real_earth)
    with blaming(scenario.source):
        require_impulses(scenario, "the primer vector")
    plan = load_plan(args.plan) if args.plan else target(scenario)
    if not args.plan and not plan.converged:
        raise NoSolutionError(printable(verdict(plan)))
    primer = primer_vector(scenario, plan)
    if args.plot:
        from ..plots.primer import plot_primer

        plot_primer(primer, printable(scenario.name), scenario.limits.no_burn_windows_s, args.plot)
    if args.json:
        print_json({"format": 1, **primer.to_json("time_s", history=True)})
    else:
        print(primer.describe("s", "m/s"))


def _test_rendezvous(args: argparse.Namespace) -> None:
    problem = load_rendezvous(args.file)
    if args.plan:
        impulses = read_json(args.plan).tables("impulses")
        times = [impulse.number("time") for impulse in impulses]
        vectors = [impulse.vector("delta_v") for impulse in impulses]
        with blaming(args.plan):
            found = check_rendezvous(problem, times, vectors)
    else:
        found = solve_rendezvous(problem)
    if args.plot:
        from ..plots.rendezvous import plot_rendezvous

        plot_rendezvous(found, args.plot)
    if args.json:
        print_json({"format": 1, **found.primer.to_json(history=True)})
    else:
        print(found.primer.describe(problem.units.time, problem.units.speed))
