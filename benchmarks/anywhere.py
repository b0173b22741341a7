"""The targeter on seeded starts from anywhere between the Earth and the Moon.

It counts the starts with a way home that get a plan, the plans that are near the global search's,
and the loosened problems that cost more. A start has a way home where the targeter or the global
search finds one. Each miss is printed as it is found, and the exit status is 1 where a share is
short of its goal.
"""

import argparse
import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit
from random_starts import KINDS, kind_of, random_start

from flightcode import Plan, parse_scenario, target
from flightcode._support.files import write_whole
from flightcode._support.text import format_table
from flightcode.design.optimize.search import search_globally
from flightsim.commands import positive_integer
from flightsim.cores import worker_count
from flightsim.parallel.dispatch import ProgressBar, run_job
from flightsim.parallel.job import Job

NEAR, NO_DEARER, SLACK_M_S = 1.03, 1.01, 1.0
LEAST_PLANNED, LEAST_NEAR, MOST_DEARER = 0.995, 0.95, 0.003
SPARE_H = 100

Searches = dict[str, float]  # the global search's cost, by the digest of a scenario's text


@dataclass(frozen=True)
class Result:
    """Costs are in m/s, and infinite for no plan."""

    seed: int
    text: str = ""
    onboard: float = math.inf
    searched: float | None = None  # None where no global search was made
    compared: bool = False
    loosened: dict[str, float] = field(default_factory=dict)
    crash: str = ""

    @property
    def planned(self) -> bool:
        return self.onboard < math.inf

    @property
    def has_way_home(self) -> bool:
        """A crash counts against the targeter."""
        return self.planned or self.searched != math.inf

    @property
    def near(self) -> bool:
        return self.planned and self.onboard <= NEAR * (self.searched or 0.0) + SLACK_M_S

    @property
    def dearer(self) -> list[str]:
        most = NO_DEARER * self.onboard + SLACK_M_S
        return [how for how, cost in self.loosened.items() if cost > most]


def loosenings(text: str) -> Iterator[tuple[str, str]]:
    """Scenarios that every plan of this one would satisfy, each with its name."""
    tables: Any = tomlkit.parse(text).unwrap()
    burns, limits, entry = tables["burns"], tables["limits"], tables["entry"]
    spare = {"name": "SPARE"} | {key: burns[-1][key] for key in {"engine"} & set(burns[-1])}
    yield "spare-burn", tomlkit.dumps(tables | {"burns": [*burns, spare]})
    longer = limits | {"flight_time_h": limits["flight_time_h"] + SPARE_H}
    yield "spare-time", tomlkit.dumps(tables | {"limits": longer})
    for key in "longitude_deg", "azimuth_deg":
        if key in entry:
            fewer = {other: value for other, value in entry.items() if other != key}
            yield f"no-{key.removesuffix('_deg')}", tomlkit.dumps(tables | {"entry": fewer})


def cost_of(plan: Plan) -> float:
    return plan.total_dv_m_s if plan.converged else math.inf


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def measure(known: Searches, case: tuple[int, bool]) -> Result:
    seed, compared = case
    text = random_start(seed)
    scenario = parse_scenario(text)
    onboard, searched, loosened = cost_of(target(scenario)), None, {}
    if compared or onboard == math.inf:
        searched = known.get(digest(text))
        searched = cost_of(search_globally(scenario)) if searched is None else searched
    if onboard < math.inf:
        loosened = {how: cost_of(target(parse_scenario(t))) for how, t in loosenings(text)}
    return Result(seed, text, onboard, searched, compared, loosened)


def crashed(case: tuple[int, bool], reason: str) -> Result:
    return Result(case[0], random_start(case[0]), compared=case[1], crash=reason)


def misses(result: Result) -> Iterator[tuple[str, str, str]]:
    """A file name, a description and the scenario, for each."""

    def shown(cost: float) -> str:
        return f"{cost:,.1f} m/s" if cost < math.inf else "no plan"

    if result.crash:
        yield f"{result.seed}.toml", result.crash, result.text
    elif result.searched is not None and result.has_way_home and not result.near:
        found = f"{shown(result.onboard)}, where the global search has {shown(result.searched)}"
        yield f"{result.seed}.toml", found, result.text
    for how, text in loosenings(result.text):
        if how in result.dearer:
            found = f"{shown(result.loosened[how])}, and {shown(result.onboard)} before loosening"
            yield f"{result.seed}-{how}.toml", found, text


def counts(results: Sequence[Result]) -> list[tuple[int, int]]:
    """Each of the three figures, as a part and a whole."""
    homeward = [result for result in results if result.has_way_home]
    compared = [result for result in homeward if result.compared and result.searched != math.inf]
    return [
        (sum(result.planned for result in homeward), len(homeward)),
        (sum(result.near for result in compared), len(compared)),
        (sum(len(r.dearer) for r in results), sum(len(r.loosened) for r in results)),
    ]


def report(results: Sequence[Result]) -> bool:
    """Whether every goal is met."""
    groups = {kind: [r for r in results if kind_of(r.seed) == kind] for kind in KINDS}
    rows = [
        [name, str(len(group)), *(f"{part:,} of {whole:,}" for part, whole in counts(group))]
        for name, group in (groups | {"all": list(results)}).items()
        if group
    ]
    print(format_table(["start", "drawn", "get a plan", "near the search", "dearer"], rows))
    both = [(r.onboard, r.searched) for r in results if r.planned and r.searched is not None]
    if both:
        onboard, searched = max(both, key=lambda pair: pair[0] / (pair[1] + SLACK_M_S))
        print(
            f"\nthe dearest plan beside the global search: {onboard:,.1f} for {searched:,.1f} m/s"
        )
        beaten = sum(searched > NEAR * onboard + SLACK_M_S for onboard, searched in both)
        print(f"the global search is itself not near the targeter on {beaten} of {len(both)}")
    (planned, homeward), (near, compared), (dearer, loosened) = counts(results)
    goals = {
        f"at least {LEAST_PLANNED:.1%} get a plan": planned >= LEAST_PLANNED * homeward,
        f"at least {LEAST_NEAR:.0%} are near the search": near >= LEAST_NEAR * compared,
        f"at most {MOST_DEARER:.1%} are dearer when loosened": dearer <= MOST_DEARER * loosened,
    }
    for goal, met in goals.items():
        print(f"{goal}: {'met' if met else 'NOT MET'}")
    return all(goals.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=positive_integer, default=1000)
    parser.add_argument(
        "--compared", type=int, default=100, help="how many of them go against the global search"
    )
    parser.add_argument("--seed", type=int, default=0, help="of the first start")
    parser.add_argument("--workers", type=positive_integer, help="default: all cores")
    parser.add_argument(
        "--searches",
        type=Path,
        metavar="FILE",
        help="keep the global searches here, so that a later or resumed run need not repeat them",
    )
    parser.add_argument(
        "--misses", type=Path, metavar="FOLDER", help="write the scenario of each miss here"
    )
    args = parser.parse_args()
    kept = args.searches and args.searches.exists()
    known: Searches = json.loads(args.searches.read_text()) if kept else {}
    if args.misses:
        args.misses.mkdir(parents=True, exist_ok=True)
    cases = [(args.seed + i, i < args.compared) for i in range(args.starts)]
    running = run_job(Job(known, measure, crashed, ""), cases, worker_count(args.workers), None)
    results = []
    for result in ProgressBar(running, total=len(cases), unit="start", leave=False, disable=None):
        results.append(result)
        if args.searches and result.searched is not None:
            known[digest(result.text)] = result.searched
            write_whole(args.searches, json.dumps(known))
        for name, found, text in misses(result):
            with ProgressBar.external_write_mode():
                print(f"{name} ({kind_of(result.seed)}): {found}", flush=True)
            if args.misses:
                write_whole(args.misses / name, text)
    print()
    raise SystemExit(0 if report(results) else 1)


if __name__ == "__main__":
    main()
