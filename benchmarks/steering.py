"""The figures of docs/steering.md: what closed-loop steering saves, and what it costs.

    python benchmarks/steering.py [--share 0.1] [STUDY ...]

Each flight is flown twice from one seed, blind and steered. In full it takes about 4 minutes.
"""

import argparse
import random
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from random_faults import random_faults, timeline_of
from survival import flyable_return

import flightcode
from flightcode._support.text import format_table
from flightsim import Fault, Flight
from flightsim.closed_loop.faults import kinds
from flightsim.closed_loop.loop import fly_mission
from flightsim.closed_loop.mission import Mission, prepare_mission
from flightsim.closed_loop.settings import CLOSED_LOOP, STEERINGS
from flightsim.examples import example_path
from flightsim.pil import PROCESSORS, connect

BURN_FAULTS = (
    *(kinds.ENGINE_FAILURE, kinds.LOW_THRUST, kinds.MISSED_BURN, kinds.OVERBURN),
    *(kinds.LEAK, kinds.RESET, kinds.BAD_NAVIGATION),
)
HEADER = ["flights", "steering", "count", "on target", "corridor only", "unsavable", "lost"]
HEADER += ["extra m/s: median", "99%", "most", "ms each"]

Case = tuple[Mission, int]


def april() -> Mission:
    return prepare_mission(flightcode.load_scenario(example_path("april-2024")))


def pointed(mission: Mission, pointing_deg: float) -> Mission:
    return replace(mission, dispersions=replace(mission.dispersions, pointing_deg=pointing_deg))


def steered(mission: Mission, steering: str) -> Mission:
    return replace(mission, rules=replace(mission.rules, steering=steering))


def extra_m_s(mission: Mission, flight: Flight) -> float:
    assert mission.nominal_plan
    return flight.total_dv_m_s - 1e3 * mission.nominal_plan.flight.total_dv_km_s


def rows(name: str, cases: Iterable[Case]) -> Iterator[list[str]]:
    cases = list(cases)
    for steering in STEERINGS:
        started_s, outcomes, extras = time.process_time(), Counter(), []
        for mission, seed in cases:
            flight = fly_mission(steered(mission, steering), seed)
            failure = "lost" if flight.savable else "unsavable"
            outcomes[flight.outcome if flight.made_corridor else failure] += 1
            extras += [extra_m_s(mission, flight)] * flight.made_corridor
        each_ms = 1e3 * (time.process_time() - started_s) / len(cases)
        counts = [outcomes[key] for key in ("on-target", "corridor-only", "unsavable", "lost")]
        yield [
            *(name, steering, *(f"{count:,}" for count in (len(cases), *counts))),
            *(f"{value:.1f}" for value in np.percentile(extras, (50, 99, 100))),
            f"{each_ms:.0f}",
        ]


def faulted(mission: Mission, number: int) -> Iterator[Case]:
    timeline = timeline_of(mission, fly_mission(mission, 0))
    for seed in range(10 * number, 10 * number + 10):
        faults = random_faults(random.Random(seed), timeline, BURN_FAULTS)
        yield replace(mission, faults=tuple(faults)), seed


def processor_rows(names: Sequence[str]) -> Iterator[list[str]]:
    """The longest burn, and so the longest cycle, is the first one on the weak engine."""
    faults = (
        Fault(kinds.ENGINE_FAILURE, "main", "TEI-1", 0.02),
        Fault(kinds.LOW_THRUST, "auxiliary", "TEI-3", 0.3, thrust_percent=75),
    )
    mission = replace(steered(pointed(april(), 1.0), CLOSED_LOOP), faults=faults)
    on_the_host = fly_mission(mission, 0)
    for name in names:
        with connect(name, timeout_s=120) as target:
            same = fly_mission(mission, 0, target) == on_the_host
            yield [name, f"{target.longest_steering_cycle:,}", "yes" if same else "NO"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    studies = ("april", "returns", "faults", *PROCESSORS)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(studies))
    parser.add_argument("--share", type=float, default=1.0, help="of the flights")
    args = parser.parse_args()
    chosen = args.studies or studies
    if not set(chosen) <= set(studies):
        parser.error(f"the studies are {', '.join(studies)}")
    table, count = [], max(round(30 * args.share), 1)
    if "april" in chosen:
        mission, seeds = pointed(april(), 1.0), range(max(round(1000 * args.share), 1))
        table += rows("April 2024, 1°", ((mission, seed) for seed in seeds))
    if {"returns", "faults"} & set(chosen):
        returns = list(enumerate(flyable_return(number).mission for number in range(count)))
    if "returns" in chosen:
        cases = [(pointed(m, 1.0), 10 * n + i) for n, m in returns for i in range(10)]
        table += rows(f"{count} random returns, 1°", cases)
    if "faults" in chosen:
        cases = [case for number, mission in returns for case in faulted(mission, number)]
        table += rows("the same, 0.1°, with faults", cases)
    if table:
        print(format_table(HEADER, table))
    if names := [name for name in chosen if name in PROCESSORS]:
        header = ["processor", "longest cycle, instructions", "the host's flight, bit for bit"]
        print(format_table(header, list(processor_rows(names))))


if __name__ == "__main__":
    main()
