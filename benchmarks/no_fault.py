"""What flights with no fault cost: mean delta-v, and runs a CPU second.

    python benchmarks/no_fault.py [--runs 100] [--random 12] [--against PYTHON]

`--against` names the interpreter of another installed release, which flies the same seeds, and the
table then gives the ratios. Each release flies its own packaged examples, and the same random
returns. The time is that of `run_campaign` on one worker, with its nominal plan and no report.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

# Only names that every release has, since the other one runs this file too.
import flightcode
import flightsim
from flightsim.examples import example_path

EXAMPLES = ("april-2024", "apollo-12", "apollo-15", "artemis-1", "crew-sleep", "landing-site")
_RUNS_A_RANDOM_RETURN = 10


def measure(name: str, runs: int) -> dict[str, float] | None:
    """None for a return that this release cannot plan."""
    scenario = flightcode.load_scenario(example_path(name) if name in EXAMPLES else name)
    started_s = sum(os.times()[:4])
    try:
        campaign = flightsim.run_campaign(scenario, runs, workers=1)
    except flightcode.NoSolutionError:
        return None
    return {
        "runs": runs,
        "in_corridor": campaign.corridor.count,
        "dv_m_s": float(campaign.columns["total_dv_m_s"].sum()),
        "cpu_s": sum(os.times()[:4]) - started_s,
    }


def measured_by(python: str, jobs: dict[str, int], folder: str) -> dict[str, Any]:
    own = python == sys.executable
    environment = {k: v for k, v in os.environ.items() if own or k != "PYTHONPATH"}
    command = [python, str(Path(__file__).resolve()), "--measure", json.dumps(jobs)]
    output = subprocess.check_output(command, cwd=folder, env=environment)
    return dict(json.loads(output))


def row(label: str, names: list[str], releases: list[dict[str, Any]]) -> list[str]:
    cells, figures = [label], []
    for results in releases:
        total = {key: sum(results[name][key] for name in names) for key in results[names[0]]}
        figures.append((total["dv_m_s"] / total["runs"], total["runs"] / total["cpu_s"]))
        cells += [f"{total['in_corridor']} of {total['runs']}"]
        cells += [f"{figures[-1][0]:,.2f}", f"{figures[-1][1]:.1f}"]
    if len(figures) == 2:
        (dv, speed), (other_dv, other_speed) = figures
        cells += [f"{dv / other_dv - 1:+.2%}", f"{speed / other_speed:.2f}"]
    return cells


def compare(args: argparse.Namespace, folder: str) -> str:
    from random_scenarios import random_return

    from flightcode._support.text import format_table

    paths = [str(Path(folder, f"random-{seed}.toml")) for seed in range(args.random)]
    for seed, path in enumerate(paths):
        Path(path).write_text(random_return(seed), encoding="utf-8")
    jobs = dict.fromkeys(EXAMPLES, args.runs) | dict.fromkeys(paths, _RUNS_A_RANDOM_RETURN)
    pythons = [sys.executable, *([os.path.abspath(args.against)] if args.against else [])]
    releases = [measured_by(python, jobs, folder) for python in pythons]
    flown = [name for name in jobs if all(results[name] for results in releases)]
    rows = [row(name, [name], releases) for name in EXAMPLES if name in flown]
    if randoms := [name for name in flown if name in paths]:
        rows.append(row(f"{len(randoms)} random returns", randoms, releases))
        dearest = max(randoms, key=lambda n: releases[0][n]["dv_m_s"] / releases[-1][n]["dv_m_s"])
        if args.against:
            rows.append(row(f"the worst, {Path(dearest).stem}", [dearest], releases))
    header = ["return", "in the corridor", "m/s", "runs a CPU second"]
    if args.against:
        header += ["the other's", "m/s", "runs a CPU second", "delta-v", "speed"]
    return format_table(header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="of each packaged return")
    parser.add_argument("--random", type=int, default=12, help="how many random returns")
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--measure", type=json.loads, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        measure(EXAMPLES[0], 1)  # so that no figure includes the imports
        print(json.dumps({name: measure(name, runs) for name, runs in args.measure.items()}))
        return
    with tempfile.TemporaryDirectory() as folder:
        print(compare(args, folder))


if __name__ == "__main__":
    main()
