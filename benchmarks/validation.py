"""Our figures beside the papers' and the flown missions', as the tables of docs/validation.md."""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from flightcode import Epoch, Plan, Scenario, load_scenario, target
from flightcode._support.text import format_table
from flightcode.design.optimize.search import search_globally
from flightsim.examples import example_path

# Scarritt, Marchand and Weeks: a day of February 2024, its total in m/s, and its iterations.
LUNAR_MONTH = (
    (1, 1469.8, 4),
    (3, 1481.4, 4),
    (6, 1510.1, 15),
    (10, 1491.6, 4),
    (13, 1460.9, 4),
    (16, 1626.2, 39),
    (19, 1489.2, 4),
    (22, 1499.9, 11),
    (25, 1491.9, 4),
    (28, 1465.6, 4),
)

# The other pages' comparisons with their papers.
OTHERS = (("closed_loop.py", "paper"), ("optimality.py",), ("robust.py",))


def example(name: str) -> Scenario:
    return load_scenario(example_path(name))


def solved(scenario: Scenario) -> Plan:
    plan = target(scenario)
    if not plan.converged:
        raise SystemExit(str(plan))
    return plan


def on_engines(scenario: Scenario, *engines: str | None) -> Scenario:
    burns = zip(scenario.burns, engines, strict=True)
    return replace(scenario, burns=tuple(replace(burn, engine=name) for burn, name in burns))


def published_returns() -> Iterator[tuple[str, Scenario, float, int | None]]:
    april = example("april-2024")
    yield "April 2024, impulsive", on_engines(april, None, None, None), 1399.1, 20
    yield "April 2024, main engine", april, 1399.6, 6
    yield "April 2024, auxiliaries", on_engines(april, "main", "auxiliary", "auxiliary"), 1333.9, 23
    for day, total_m_s, iterations in LUNAR_MONTH:
        scenario = replace(example("lunar-month"), epoch=Epoch(f"2024-02-{day:02}T00:00:00 TT"))
        yield f"{day} February 2024", scenario, total_m_s, iterations
    yield "December 2014, to a site", example("landing-site"), 864.4, None


def paper_rows() -> Iterator[list[str]]:
    for name, scenario, total_m_s, iterations in published_returns():
        plan = solved(scenario)
        totals = (total_m_s, plan.effort.first_plan_dv_km_s * 1e3, plan.total_dv_m_s)
        yield [name, *(f"{x:,.1f}" for x in totals), str(iterations or "-"), str(plan.iterations)]


def mission_rows() -> Iterator[list[str]]:
    artemis = example("artemis-1")
    held = replace(artemis, burns=(replace(artemis.burns[0], time_s=9836.0),))
    for name, scenario, flown_m_s, flown_s in (
        ("Apollo 12", example("apollo-12"), 927.2, 1800),
        ("Apollo 15", example("apollo-15"), 928.7, 1800),
        ("Artemis I, burn time held", held, 292.7, 9836),
        ("Artemis I, burn time free", artemis, 292.7, 9836),
    ):
        (burn,) = solved(scenario).burns
        yield [name, f"{flown_m_s:.1f}", f"{burn.dv_m_s:.1f}", f"{burn.time_s - flown_s:+.0f}"]


def departure_rows() -> Iterator[list[str]]:
    """Artemis I's two burns home from its distant retrograde orbit."""
    scenario = example("artemis-1-departure")
    yield ["flown", "138", "293", "431"]
    for name, plan in ("onboard", solved(scenario)), ("global search", search_globally(scenario)):
        sizes_m_s = *(burn.dv_m_s for burn in plan.burns), plan.total_dv_m_s
        yield [name, *(f"{x:.1f}" for x in sizes_m_s)]


def correction_rows() -> Iterator[list[str]]:
    (burn,) = solved(example("course-correction")).burns
    yield ["published", "7.7952", "-2.8145", "-5.7885"]
    yield ["ours", *(f"{x:.4f}" for x in burn.delta_v_m_s)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="also the harness and the ground tools")
    args = parser.parse_args()
    papers = ["return", "paper, m/s", "first plan", "trimmed", "paper's iterations", "ours"]
    print(format_table(papers, paper_rows()), "\n")
    print(format_table(["mission", "flown, m/s", "ours", "later by, s"], mission_rows()), "\n")
    print(format_table(["Artemis I, m/s", "departure", "flyby", "total"], departure_rows()), "\n")
    print(format_table(["TCM, m/s", "x", "y", "z"], correction_rows()), "\n", flush=True)
    for script, *words in OTHERS if args.all else ():
        subprocess.run([sys.executable, Path(__file__).with_name(script), *words], check=True)


if __name__ == "__main__":
    main()
