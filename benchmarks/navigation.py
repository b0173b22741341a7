"""How well random returns are flown on sightings alone, and whether the filter knows it.

Exits 1 where the entry angle errs by over 0.07° rms, under 99.9% of the flights are within 0.25°,
or the mean normalised error squared is outside 3 to 9.
"""

import argparse
import math
import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np
from linear_covariance import angle_partials, known_angles_deg
from random_scenarios import random_return
from tqdm import tqdm

from flightcode import parse_scenario
from flightcode._core import Array
from flightcode._support.constants import HOUR_S
from flightcode._support.text import format_table
from flightsim import Flight
from flightsim.closed_loop.loop import fly_mission
from flightsim.closed_loop.mission import Mission, prepare_mission
from flightsim.closed_loop.optical.settings import with_navigation

LARGEST_RMS_DEG, WIDEST_DEG, LEAST_SHARE = 0.07, 0.25, 0.999
CONSISTENT = 3.0, 9.0
_HOURS_TO_GO = 5.0, 2.0


def rms(values: Array | list[float]) -> float:
    return math.sqrt(np.mean(np.square(values)))


def report_nearest(flight: Flight, hours_to_go: float) -> int:
    assert flight.navigation and flight.entry
    to_go_h = (flight.entry.time_s - flight.navigation.times_s) / HOUR_S
    return int(np.abs(to_go_h - hours_to_go).argmin())


def knowledge(mission: Mission, flights: list[Flight]) -> list[list[float]]:
    """For each time to go: the hours at the nearest report, and in degrees the filter's error, its
    own standard error, and the linear analysis's for the best estimator and a plain one."""
    nominal = fly_mission(replace(mission, dispersions=mission.dispersions.scaled(0)), 0)
    assert nominal.navigation and nominal.entry
    times_s = [float(nominal.navigation.times_s[report_nearest(nominal, h)]) for h in _HOURS_TO_GO]
    linear = known_angles_deg(mission, nominal, times_s)
    passes_s = [nominal.entry.time_s - hours * HOUR_S for hours in _HOURS_TO_GO]
    plain = known_angles_deg(mission, nominal, passes_s, plain=True)
    rows = []
    for place, hours in enumerate(_HOURS_TO_GO):
        for flight in flights:
            if (record := flight.navigation) and flight.made_corridor and flight.entry:
                i = report_nearest(flight, hours)
                row = angle_partials(mission, record.truths[i])
                claimed = math.sqrt(row @ record.covariances[i] @ row)
                to_go_h = (flight.entry.time_s - record.times_s[i]) / HOUR_S
                figures = row @ record.errors[i], claimed, linear[place], plain[place]
                rows.append([hours, to_go_h, *figures])
    return rows


def knowledge_table(rows: Array) -> str:
    cells = []
    for hours in _HOURS_TO_GO:
        chosen = rows[rows[:, 0] == hours]
        figures = [f"{rms(column):.4f}" for column in chosen[:, 2:].T]
        cells.append([f"{chosen[:, 1].mean():.1f}", str(len(chosen)), *figures])
    header = ["h to entry", "flights", "filter's error", "its own sigma", "linear", "linear, plain"]
    return format_table(header, cells)


def mission_of(seed: int, args: argparse.Namespace) -> Mission:
    start = {"start_error_km": args.start_error_km, "start_error_m_s": args.start_error_m_s}
    scenario = parse_scenario(random_return(seed))
    scenario = replace(scenario, tool_tables={**scenario.tool_tables, "navigation": start})
    return prepare_mission(with_navigation(scenario, "optical"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--returns", type=int, default=100)
    parser.add_argument("--flights", type=int, default=20, help="of each return")
    parser.add_argument("--first-seed", type=int, default=70_000)
    parser.add_argument("--analysed", type=int, default=20, help="returns, by linear covariance")
    parser.add_argument("--start-error-km", type=float, default=0.0)
    parser.add_argument("--start-error-m-s", type=float, default=0.0)
    args = parser.parse_args()

    errors, squares, extra_m_s, rows = [], [], [], list[list[float]]()
    outcomes, counts = Counter[str](), Counter[str]()
    seed, flying_s = args.first_seed - 1, 0.0
    for place in tqdm(range(args.returns), unit="return", disable=None):
        while not (plan := (mission := mission_of(seed := seed + 1, args)).nominal_plan):
            print(f"return {seed} has no plan, so the next is flown")
        started_s = time.process_time()
        flights = [fly_mission(mission, 1000 * seed + i) for i in range(args.flights)]
        flying_s += time.process_time() - started_s
        for flight in flights:
            assert flight.navigation
            record = flight.navigation
            errors.append(flight.entry_error.get("flight_path_angle_deg", math.inf))
            squares.append(record.mean_normalised_error_squared)
            extra_m_s.append(flight.total_dv_m_s - plan.flight.total_dv_km_s * 1e3)
            outcomes[flight.outcome] += 1
            counts.update(
                taken=record.accepted, rejected=record.rejected, reopened=record.reopenings
            )
            if flight.reason:
                print(f"return {seed}, seed {flight.seed}: {flight.outcome}: {flight.reason}")
        if place < args.analysed:
            rows += knowledge(mission, flights)

    share, mean_square = np.mean(np.abs(errors) <= WIDEST_DEG), np.mean(squares)
    by_return = np.reshape(squares, (args.returns, -1)).mean(axis=1)
    print(f"{len(errors):,} flights of {args.returns} returns: {dict(outcomes)}")
    print(f"entry angle: {rms(errors):.4f}° rms, {np.abs(errors).max():.4f}° at worst")
    print(f"within {WIDEST_DEG}°: {share:.2%}")
    print(f"mean normalised error squared: {mean_square:.2f}", end="; ")
    print(f"of one return, {by_return.min():.2f} to {by_return.max():.2f}")
    print("m/s over the nominal plan, median, 99% and most:", end=" ")
    print(", ".join(f"{value:.1f}" for value in np.percentile(extra_m_s, (50, 99, 100))))
    print(f"sightings: {dict(counts)}; flights a CPU second: {len(errors) / flying_s:.1f}")
    if rows:
        print(f"\nThe entry angle as it is known, degrees rms:\n{knowledge_table(np.array(rows))}")
    consistent = CONSISTENT[0] <= mean_square <= CONSISTENT[1]
    return 0 if rms(errors) <= LARGEST_RMS_DEG and share >= LEAST_SHARE and consistent else 1


if __name__ == "__main__":
    sys.exit(main())
