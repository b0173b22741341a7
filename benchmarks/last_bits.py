"""How far a plan's delta-v moves when the starting state changes in its last bits.

Exits 1 where a return's cost spreads by more than 0.5%, or its verdict changes.
"""

import argparse
import math
import random
import sys
from dataclasses import replace

from random_scenarios import random_return

from flightcode import Scenario, load_scenario, parse_scenario, target
from flightsim.examples import example_path

EXAMPLES = (
    *("april-2024", "apollo-12", "apollo-15", "artemis-1", "crew-sleep", "engine-failure"),
    *("landing-site", "distant-retrograde", "near-rectilinear-halo"),
)
MOST_ULPS = 4
MOST_SPREAD = 0.005


def jittered(scenario: Scenario, seed: int) -> Scenario:
    """With each component of the state moved by up to MOST_ULPS units in its last place."""
    draw = random.Random(seed)

    def moved(vector: tuple[float, float, float]) -> tuple[float, float, float]:
        x, y, z = (v + draw.randint(-MOST_ULPS, MOST_ULPS) * math.ulp(v) for v in vector)
        return x, y, z

    state = scenario.state
    position_km, velocity_km_s = moved(state.position_km), moved(state.velocity_km_s)
    return replace(
        scenario, state=replace(state, position_km=position_km, velocity_km_s=velocity_km_s)
    )


def spread(scenario: Scenario, trials: int) -> float:
    """The dearest plan over the cheapest, less one. Infinite where only some trials converge."""
    plans = [target(scenario), *(target(jittered(scenario, seed)) for seed in range(trials))]
    costs_m_s = [plan.total_dv_m_s for plan in plans if plan.converged]
    if len(costs_m_s) < len(plans):
        return math.inf if costs_m_s else 0.0
    return max(costs_m_s) / min(costs_m_s) - 1.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="random returns, after the examples")
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--trials", type=int, default=8, help="changed states for each return")
    args = parser.parse_args()

    scenarios = {name: load_scenario(example_path(name)) for name in EXAMPLES}
    for seed in range(args.first_seed, args.first_seed + args.count):
        scenarios[f"seed {seed}"] = parse_scenario(random_return(seed))
    spreads = {name: spread(scenario, args.trials) for name, scenario in scenarios.items()}
    print(f"{len(spreads)} returns, each solved {args.trials + 1} times. The widest spreads:")
    for name in sorted(spreads, key=spreads.__getitem__, reverse=True)[:5]:
        print(f"{name}: {100 * spreads[name]:.2g}%")
    return int(max(spreads.values()) > MOST_SPREAD)


if __name__ == "__main__":
    sys.exit(main())
