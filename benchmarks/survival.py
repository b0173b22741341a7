"""How many crews come home: random returns and vehicles, each flight with one or two faults.

    python benchmarks/survival.py [--seed N] [--returns 500] [--flights 20] [--workers N]
                                  [--kinds KIND ...] [--out FOLDER]

It exits 0 where no flight that could be saved meets the Moon, and 99.5% of them make the corridor.
random_faults.py states the faults' sizes and moments. The folder gets a scenario file for each
return that had a failure, and failures.txt, which also lists the flights that could not be saved.
"""

import argparse
import random
import shlex
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import tomlkit
from random_faults import BACKUP, KINDS, MAIN, random_faults, timeline_of
from random_scenarios import random_return

from flightcode import parse_scenario
from flightcode._support.files import write_whole
from flightcode._support.text import format_table
from flightsim import Fault
from flightsim.campaign.runs import Run, fly_run
from flightsim.closed_loop.faults.kinds import DELAY
from flightsim.closed_loop.flight import CORRIDOR_ONLY, LUNAR_IMPACT, ON_TARGET
from flightsim.closed_loop.loop import fly_mission
from flightsim.closed_loop.mission import Mission, prepare_mission
from flightsim.commands.flight_flags import fault_words


class Vehicle(NamedTuple):
    mass_kg: float
    propellant_kg: float
    main: tuple[float, float]  # thrust in N, and specific impulse in s
    backup: tuple[float, float]


# The first is that of the April 2024 example. The others are round figures.
VEHICLES = {
    "april-2024": Vehicle(20339.9, 8063.65, (33361.7, 326.0), (4448.0, 309.0)),
    "heavy": Vehicle(26500.0, 10500.0, (26700.0, 316.0), (3900.0, 305.0)),
    "high-thrust": Vehicle(15000.0, 5800.0, (91190.0, 314.0), (3600.0, 290.0)),
    "light": Vehicle(6000.0, 2400.0, (4000.0, 320.0), (1000.0, 300.0)),
}
GUIDANCE = {"notice_s": 600.0, "lead_s": 900.0}  # the backup engine needs ten minutes
LEAST_RESERVE = 0.1  # of the load: a return whose first plan leaves less would not be flown
LEAST_CORRIDOR_PERCENT = 99.5

_DRAWS_A_RETURN = 100
_MOST_RETURNS = 100_000


class Return(NamedTuple):
    seed: int
    vehicle: str
    text: str
    mission: Mission


@dataclass(frozen=True)
class Trial:
    vehicle: str
    kinds: tuple[str, ...]  # none for the one flight of each return that has no fault
    run: Run
    replay: str

    def __str__(self) -> str:
        lines = (
            self.run.faults or ", ".join(self.kinds) or "no fault",
            self.run.reason,
            self.run.judgement,
            self.replay,
        )
        return "\n  ".join([f"{self.run.outcome}, {self.vehicle} vehicle", *filter(None, lines)])


def scenario_text(seed: int, vehicle: Vehicle) -> str:
    scenario = tomlkit.parse(random_return(seed)).unwrap()
    scenario["vehicle"] = {"mass_kg": vehicle.mass_kg, "propellant_kg": vehicle.propellant_kg}
    scenario["engines"] = {
        name: {"thrust_n": thrust_n, "isp_s": isp_s}
        for name, (thrust_n, isp_s) in ((MAIN, vehicle.main), (BACKUP, vehicle.backup))
    }
    for burn in scenario["burns"]:
        burn["engine"] = MAIN
    return tomlkit.dumps(scenario | {"guidance": GUIDANCE})


def flyable_return(number: int, conics_only: bool = False) -> Return:
    """The first of this number's draws that has a plan with the reserve."""
    name, vehicle = list(VEHICLES.items())[number % len(VEHICLES)]
    for seed in range(number * _DRAWS_A_RETURN, (number + 1) * _DRAWS_A_RETURN):
        text = scenario_text(seed, vehicle)
        text += "\n[solver]\nconics_only = true\n" if conics_only else ""
        mission = prepare_mission(parse_scenario(text))
        plan = mission.nominal_plan
        if plan and plan.flight.propellant_kg <= (1 - LEAST_RESERVE) * vehicle.propellant_kg:
            return Return(seed, name, text, mission)
    raise RuntimeError(f"no draw of return {number} can be flown")


def fly_return(number: int, args: argparse.Namespace) -> tuple[int, list[Trial]]:
    """How many draws were passed over, and the flights."""
    flown = flyable_return(number, args.conics_only)
    path = args.out / f"return-{flown.seed}.toml"
    timeline = timeline_of(flown.mission, fly_mission(flown.mission, 0))
    trials = []
    for seed in range(flown.seed * 1000, flown.seed * 1000 + args.flights + 1):
        draw = random.Random(seed)
        faults = random_faults(draw, timeline, args.kinds) if trials else []
        run = fly_run(_with_faults(flown.mission, faults), seed)
        words = "flightcode", "fly", str(path), "--seed", str(seed), *fault_words(faults)
        trials.append(Trial(flown.vehicle, tuple(f.kind for f in faults), run, shlex.join(words)))
    if not all(trial.run.made_corridor for trial in trials):
        write_whole(path, flown.text)
    return flown.seed % _DRAWS_A_RETURN, trials


def _with_faults(mission: Mission, faults: Sequence[Fault]) -> Mission:
    if any(fault.kind == DELAY for fault in faults):  # it needs a longer table
        return prepare_mission(mission.scenario, faults=faults)
    return replace(mission, faults=tuple(faults))


def rates_table(trials: Sequence[Trial]) -> str:
    faulted = [trial for trial in trials if trial.kinds]
    groups = {kind: [trial for trial in faulted if kind in trial.kinds] for kind in KINDS}
    groups |= {f"{name} vehicle": [t for t in faulted if t.vehicle == name] for name in VEHICLES}
    for count, name in enumerate(("no fault", "one fault", "two faults")):
        groups[name] = [trial for trial in trials if len(trial.kinds) == count]
    groups["all with a fault"] = faulted
    header = ["flights with", "flights", "on target", "corridor only", "unsavable", "lost"]
    header += ["of those, on the Moon", "savable in the corridor"]
    return format_table(header, [[name, *_counts(of)] for name, of in groups.items() if of])


def _counts(trials: Sequence[Trial]) -> list[str]:
    outcomes = Counter(trial.run.outcome for trial in trials)
    lost = [trial.run.outcome for trial in trials if trial.run.lost]
    counts = len(trials), outcomes[ON_TARGET], outcomes[CORRIDOR_ONLY]
    failures = (
        sum(trial.run.savable is False for trial in trials),
        len(lost),
        lost.count(LUNAR_IMPACT),
    )
    return [*(f"{n:,}" for n in (*counts, *failures)), f"{_corridor_percent(trials):.2f}%"]


def _corridor_percent(trials: Iterable[Trial]) -> float:
    savable = [trial.run.made_corridor for trial in trials if trial.run.savable is not False]
    return 100 * sum(savable) / len(savable) if savable else 100.0


def _results(args: argparse.Namespace) -> Iterator[tuple[int, list[Trial]]]:
    numbers = range(args.seed * _MOST_RETURNS, args.seed * _MOST_RETURNS + args.returns)
    if args.workers == 1:
        yield from (fly_return(number, args) for number in numbers)
        return
    with Pool(args.workers) as pool:
        yield from pool.imap(partial(fly_return, args=args), numbers)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="each gives other returns and faults")
    parser.add_argument("--returns", type=int, default=500)
    parser.add_argument("--flights", type=int, default=20, help="with faults, of each return")
    parser.add_argument("--workers", type=int, help="default: all cores")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND")
    parser.add_argument("--conics-only", action="store_true", help="make no numerical guesses")
    parser.add_argument("--out", type=Path, default=Path("campaigns", "survival"))
    args = parser.parse_args()
    if args.seed < 0 or not (0 < args.returns <= _MOST_RETURNS and 0 < args.flights < 1000):
        parser.error("the seed is 0 or more, with 1 to 100,000 returns of 1 to 999 flights")
    return args


def main() -> int:
    args, started_s = _arguments(), time.monotonic()
    args.out.mkdir(parents=True, exist_ok=True)
    trials: list[Trial] = []
    passed_over = 0
    for done, (skipped, more) in enumerate(_results(args), 1):
        trials += more
        passed_over += skipped
        # Printed as they come, so that a run that is stopped has still told something.
        for trial in (trial for trial in more if trial.run.lost):
            print(f"{trial}\n", flush=True)
        if done % 25 == 0:
            print(f"{done} of {args.returns} returns", file=sys.stderr, flush=True)
    failures = sorted((t for t in trials if not t.run.made_corridor), key=lambda t: not t.run.lost)
    write_whole(args.out / "failures.txt", "".join(f"{trial}\n\n" for trial in failures))
    print(rates_table(trials))
    print(
        f"\nSeed {args.seed}: {args.returns:,} returns in {time.monotonic() - started_s:,.0f} s. "
        f"{passed_over:,} other draws had no plan that leaves {LEAST_RESERVE:.0%} of the load."
    )
    on_the_moon = any(trial.run.lost and trial.run.outcome == LUNAR_IMPACT for trial in trials)
    percent = _corridor_percent(trial for trial in trials if trial.kinds)
    return int(on_the_moon or percent < LEAST_CORRIDOR_PERCENT)


if __name__ == "__main__":
    sys.exit(main())
