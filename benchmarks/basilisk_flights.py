"""The figures of docs/basilisk.md. It needs flightcode[basilisk].

    python benchmarks/basilisk_flights.py [--runs 50]

Each dispersed return is steered in closed loop on the filter's navigation, and flown in both
simulators from one seed. In full it takes about 3 minutes.
"""

import argparse
import math
import time
from dataclasses import replace

import numpy as np

import flightcode
from flightcode._support.text import format_table
from flightsim import Flight
from flightsim.closed_loop.loop import fly_mission
from flightsim.closed_loop.mission import Mission, prepare_mission
from flightsim.closed_loop.optical.settings import with_navigation
from flightsim.closed_loop.settings import CLOSED_LOOP, SIMULATORS
from flightsim.closed_loop.world import World
from flightsim.examples import example_path

ANGLE = "flight_path_angle_deg"
HEADER = ["simulator", "flights", "on target", "corridor only", "entry angle error, rms", "worst"]
HEADER += ["worst other angle", "m/s, median", "most", "CPU s each"]


def row(mission: Mission, runs: int) -> list[str]:
    started_s = time.process_time()
    flights = [replace(fly_mission(mission, seed), legs=()) for seed in range(runs)]
    each_s = (time.process_time() - started_s) / runs
    for flight in flights:
        if flight.reason:
            print(f"{mission.simulator}, seed {flight.seed}: {flight.outcome}: {flight.reason}")
    outcomes = [flight.outcome for flight in flights]
    errors = np.array([flight.entry_error.get(ANGLE, math.inf) for flight in flights])
    others = [abs(e) for f in flights for key, e in f.entry_error.items() if key != ANGLE]
    dv_m_s = [flight.total_dv_m_s for flight in flights]
    return [
        *(mission.simulator, str(runs)),
        *(str(outcomes.count(outcome)) for outcome in ("on-target", "corridor-only")),
        *(f"{deg:.3f}°" for deg in (np.sqrt(np.mean(errors**2)), max(abs(errors)), max(others))),
        *(f"{np.median(dv_m_s):,.1f}", f"{max(dv_m_s):,.1f}", f"{each_s:.2f}"),
    ]


def coast_home_text(mission: Mission, flight: Flight) -> str:
    """The two truths alone: one state, coasted with no errors and no correction."""
    after_s = flight.burns[2].ignition.time_s + flight.burns[2].duration_s
    start = next(leg.start for leg in flight.legs if leg.start.time_s > after_s)
    calm = replace(
        mission,
        scenario=replace(mission.scenario, state=start),
        dispersions=mission.dispersions.scaled(0),
    )
    ours, theirs = (World(replace(calm, simulator=name), 0) for name in SIMULATORS)
    for world in (ours, theirs):
        world.coast(math.inf)
    apart_m = 1e3 * math.dist(ours.state.position_km, theirs.state.position_km)
    return (
        f"After a coast of {(ours.time_s - start.time_s) / 3600:.0f} h, the two enter "
        f"{apart_m:.0f} m and {abs(ours.time_s - theirs.time_s):.3f} s apart."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    runs = parser.parse_args().runs
    if runs < 1:
        parser.error("--runs is 1 or more")
    scenario = flightcode.load_scenario(example_path("april-2024"))
    mission = prepare_mission(with_navigation(scenario, "optical"))
    mission = replace(mission, rules=replace(mission.rules, steering=CLOSED_LOOP))
    print(coast_home_text(mission, fly_mission(mission, 0)))
    print(format_table(HEADER, [row(replace(mission, simulator=s), runs) for s in SIMULATORS]))


if __name__ == "__main__":
    main()
