"""The figures of docs/sites.md: the choice among landing sites, and flights to them.

    python benchmarks/sites.py [--share 0.1] [--first-seed N] [--workers N] [STUDY ...]

Exits 1 where a figure misses its requirement.
"""

import argparse
import math
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import median

from random_scenarios import random_return
from tqdm import tqdm

import flightcode
import flightsim
from flightcode import Entry, Limits, Plan, Scenario, Site
from flightsim.examples import example_path

RETURNS, MOST_EXCESS_PERCENT = 500, 1.0
DISPERSED_RUNS, LEAST_DISPERSED_PERCENT = 1000, 99.9
FAILURE_RUNS, LEAST_FAILURE_PERCENT = 500, 99.0


def random_site(draw: random.Random, name: str) -> Site:
    """Anywhere within 40° of the equator, for a direct entry or for a skip."""
    near_km = draw.uniform(2000, 2600)
    return Site(
        name=name,
        geodetic_latitude_deg=math.degrees(math.asin(draw.uniform(-0.64, 0.64))),
        longitude_deg=draw.uniform(-180, 180),
        downrange_km=(near_km, near_km + draw.choice([1500, 3500, 6500])),
        crossrange_km=draw.uniform(40, 150),
    )


def return_with_sites(seed: int) -> Scenario:
    """A random return's date, orbit, vehicle and forces. Every other one has a target line."""
    scenario, draw = flightcode.parse_scenario(random_return(seed)), random.Random(f"sites {seed}")
    angle_deg = scenario.entry.flight_path_angle_deg
    line = ((10.0, angle_deg + 0.55), (11.0, angle_deg), (11.6, angle_deg - 0.25))
    entry = Entry(
        geodetic_altitude_km=scenario.entry.geodetic_altitude_km,
        sites=tuple(random_site(draw, name) for name in "ABC"),
        **({"target_line": line} if seed % 2 else {"flight_path_angle_deg": angle_deg}),
    )
    return replace(scenario, entry=entry)


def together_and_alone(seed: int) -> tuple[Plan, list[Plan]]:
    scenario = return_with_sites(seed)
    return flightcode.target(scenario), list(flightcode.target_each_site(scenario).values())


def study_choice(args: argparse.Namespace) -> bool:
    seeds = range(args.first_seed, args.first_seed + max(1, round(RETURNS * args.share)))
    with ThreadPoolExecutor(args.workers) as pool:
        solved = list(tqdm(pool.map(together_and_alone, seeds), "choice", len(seeds), disable=None))
    excesses = {}
    for seed, (plan, alone) in zip(seeds, solved, strict=True):
        if costs := [each.total_dv_m_s for each in alone if each.converged]:
            cost = plan.total_dv_m_s if plan.converged else math.inf
            excesses[seed] = 100 * (cost / min(costs) - 1)
    plans = [plan for plan, _ in solved if plan.converged]
    singles = [each for _, alone in solved for each in alone]
    print(f"choice: {len(plans)} of {len(seeds)} returns have a plan")
    print(f"  {len(excesses)} have a plan to some site alone")
    print(f"  {sum(each.converged for each in singles)} of {len(singles)} sites are within reach")
    if not (plans and excesses):
        return not excesses
    worst = max(excesses, key=excesses.get)
    steps = [plan.effort.steps for plan in plans]
    print(f"  over the best site alone: at most {excesses[worst]:+.4f}% (seed {worst})")
    print(f"  steps: median {median(steps):g}, most {max(steps)}")
    return excesses[worst] <= MOST_EXCESS_PERCENT


def san_diego(further_sites: bool) -> Scenario:
    """The packaged example at one flight path angle, with no floor for a missed burn."""
    scenario = flightcode.load_scenario(example_path("recovery-ships"))
    sites = scenario.entry.sites if further_sites else scenario.entry.sites[:1]
    entry = replace(scenario.entry, target_line=None, flight_path_angle_deg=-5.86, sites=sites)
    return replace(scenario, entry=entry, limits=Limits(flight_time_h=150, lunar_altitude_km=80))


def fly_campaign(
    name: str, scenario: Scenario, runs: int, args: argparse.Namespace, **options: object
) -> flightsim.Campaign:
    runs = max(1, round(runs * args.share))
    campaign = flightsim.run_campaign(
        scenario, runs=runs, seed=args.first_seed, workers=args.workers, **options
    )
    reached = ", ".join(f"{site} {count}" for site, count in campaign.sites.items())
    tcms = campaign.columns["tcm_dv_m_s"]
    print(f"{name}: of {runs} flights, {campaign.corridor.count} make the corridor")
    print(f"  {campaign.on_target.count} can reach a site ({reached})")
    print(f"  {campaign.diverted.count} divert")
    print(f"  TCMs: median {median(tcms):.2f} m/s, most {max(tcms):.2f}")
    return campaign


def study_dispersed(args: argparse.Namespace) -> bool:
    campaign = fly_campaign("dispersed", san_diego(further_sites=False), DISPERSED_RUNS, args)
    return campaign.on_target.percent >= LEAST_DISPERSED_PERCENT


def study_engine_failure(args: argparse.Namespace) -> bool:
    scenario, faults = (
        san_diego(further_sites=True),
        [flightsim.Fault("engine-failure", engine="main")],
    )
    campaign = fly_campaign("engine-failure", scenario, FAILURE_RUNS, args, faults=faults)
    all_home = campaign.corridor.count == campaign.runs
    return all_home and campaign.on_target.percent >= LEAST_FAILURE_PERCENT


STUDIES = {
    "choice": study_choice,
    "dispersed": study_dispersed,
    "engine-failure": study_engine_failure,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES), metavar="STUDY")
    parser.add_argument("--share", type=float, default=1.0, help="of the returns and the flights")
    parser.add_argument("--first-seed", type=int, default=50_000)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    if unknown := set(args.studies) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()}; try {', '.join(STUDIES)}")
    verdicts = [STUDIES[name](args) for name in args.studies]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
