"""How many seeded random returns the targeter solves cold, and whether a referee agrees.

Exits 1 where under 99.9% of the possible ones converge, or where the referee fails a plan.
"""

import argparse
import os
import random
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import median

from random_scenarios import KINDS, kind_of, random_return
from tqdm import tqdm

from flightcode import Plan, Solver, parse_scenario, save_plan, target

LEAST_SHARE = 0.999
LONG_SEARCH = Solver(candidates=24, step_limit=200_000)


def solve(seed: int) -> Plan:
    return target(parse_scenario(random_return(seed)))


def search_long(seed: int) -> Plan:
    """From every candidate, and with no budget to stop at."""
    scenario = parse_scenario(random_return(seed))
    limits = replace(scenario.limits, total_dv_m_s=None)
    return target(replace(scenario, limits=limits, solver=LONG_SEARCH))


def is_possible(seed: int) -> bool:
    plan, budget_m_s = search_long(seed), parse_scenario(random_return(seed)).limits.total_dv_m_s
    return plan.converged and budget_m_s is not None and plan.total_dv_m_s <= budget_m_s


def passes(referee: str, seed: int, plan: Plan) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        scenario_path, plan_path = Path(folder, "return.toml"), Path(folder, "plan.json")
        scenario_path.write_text(random_return(seed))
        save_plan(plan, plan_path)
        command = [*shlex.split(referee), str(scenario_path), str(plan_path)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        tqdm.write(
            f"seed {seed}: {(run.stdout + run.stderr).strip().splitlines()[-1:]}", sys.stderr
        )
    return run.returncode == 0


def summary(name: str, plans: list[Plan]) -> str:
    solved = [plan for plan in plans if plan.converged]
    if not solved:
        return f"{name}: none of {len(plans)} converged"
    iterations = [plan.iterations for plan in solved]
    costs = [plan.total_dv_m_s for plan in solved]
    return (
        f"{name}: {len(solved)} of {len(plans)} converged; "
        f"iterations, median {median(iterations):g} and most {max(iterations)}; "
        f"delta-v, median {median(costs):.0f} m/s and most {max(costs):.0f}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument(
        "--referee", metavar="COMMAND", help="is given a scenario and a plan; exits 0 if it flies"
    )
    parser.add_argument("--refereed", type=int, default=100, help="how many plans it is given")
    args = parser.parse_args()

    seeds = range(args.first_seed, args.first_seed + args.count)
    with ThreadPoolExecutor(args.workers) as pool:
        solving = tqdm(pool.map(solve, seeds), "solving", len(seeds), disable=None)
        plans = dict(zip(seeds, solving, strict=True))
        for kind in KINDS:
            print(summary(kind, [plan for seed, plan in plans.items() if kind_of(seed) == kind]))
        print(summary("all", list(plans.values())))

        solved = [seed for seed in seeds if plans[seed].converged]
        missed = 0
        for seed in sorted(set(seeds) - set(solved)):
            possible, blocker = is_possible(seed), plans[seed].blocker
            missed += possible
            verdict = "a long search solves it" if possible else "a long search agrees"
            print(f"seed {seed}: {blocker.message if blocker else plans[seed].status}; {verdict}")
        sys.stdout.flush()

        verdicts: list[bool] = []
        if args.referee:
            sample = random.Random(0).sample(solved, min(args.refereed, len(solved)))
            flying = pool.map(lambda seed: passes(args.referee, seed, plans[seed]), sample)
            verdicts = list(tqdm(flying, "refereeing", len(sample), disable=None))
            print(f"the referee passed {sum(verdicts)} of {len(verdicts)}")
    return 0 if len(solved) >= LEAST_SHARE * (len(solved) + missed) and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
