"""Scenarios solved on each processor: the same bits as the host, and within the budgets."""

import os
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from flightcode import load_scenario
from flightcode._core.link import Greeting
from flightsim import pil
from flightsim.examples import example_path

from .common import KIB, Finding, markdown, titles
from .stack import PROGRAM, bounds_on

FIRST_PLAN_BUDGET = 200_000_000
REPLAN_BUDGET = 20_000_000
MEMORY_BUDGET_BYTES = 256 * KIB

_EXAMPLES = ("april-2024", "apollo-12", "artemis-1", "course-correction", "landing-site")


@dataclass(frozen=True)
class _Runs:
    processor: str
    greeting: Greeting
    by_case: dict[str, pil.Measurement]


def measure(options: Namespace) -> Finding:
    cases = options.cases or [example_path(name) for name in _EXAMPLES]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        ports = list(pool.map(lambda name: _solve_all(name, cases), options.processors))
    failures = [failure for runs in ports for failure in _failures(runs)]
    names = titles(options.processors)
    rows = [[case, *(_counts(runs.by_case[case]) for runs in ports)] for case in ports[0].by_case]
    summaries = [_summary(runs) for runs in ports]
    totals = [[label, *(summary[label] for summary in summaries)] for label in summaries[0]]
    tables = (
        markdown(["over all cases", *names], totals),
        markdown(["first plan / warm replan / whole solve, millions", *names], rows),
    )
    return Finding("\n\n".join(tables), failures)


def _solve_all(processor: str, cases: list[Path]) -> _Runs:
    with pil.connect(processor, timeout_s=120) as target:
        by_case = {path.stem: pil.measure(load_scenario(path), target) for path in cases}
    return _Runs(processor, target.greeting, by_case)


def _millions(count: int | None) -> str:
    return f"{count / 1e6:.1f}" if count else "none"


def _counts(run: pil.Measurement) -> str:
    replan = run.replan_cost.total if run.replan_cost else None
    return " / ".join(map(_millions, (run.cost.first_plan, replan, run.cost.total)))


def _summary(runs: _Runs) -> dict[str, object]:
    results = runs.by_case.values()
    replans = [run.replan_cost for run in results if run.replan_cost]
    costs = [run.cost for run in results] + replans
    return {
        "plans that are the host's, bit for bit": (
            f"{sum(run.identical_to_host for run in results)} of {len(results)}"
        ),
        "longest first plan, millions": _millions(max(run.cost.first_plan for run in results)),
        "longest warm replan, millions": _millions(max((c.total for c in replans), default=0)),
        "longest step, millions": _millions(max(cost.longest_step for cost in costs)),
        "stack high-water mark, bytes": max(cost.stack_bytes for cost in costs),
        "`fc_workspace`, bytes": runs.greeting.workspace_bytes,
        "`fc_table`, bytes": runs.greeting.table_bytes,
        "`fc_guidance`, bytes": runs.greeting.guidance_bytes,
        "`fc_link` (those three, and its buffers), bytes": runs.greeting.link_bytes,
    }


def _failures(runs: _Runs) -> list[str]:
    found = []
    if runs.greeting.workspace_bytes + runs.greeting.table_bytes > MEMORY_BUDGET_BYTES:
        found.append(f"workspace and table are over {MEMORY_BUDGET_BYTES} bytes")
    stack_bound = bounds_on(runs.processor)[PROGRAM]
    for case, run in runs.by_case.items():
        if not run.identical_to_host:
            found.append(f"{case}: the plan differs from the host's")
        if not 0 < run.cost.first_plan <= FIRST_PLAN_BUDGET:
            found.append(f"{case}: first plan, millions: {_millions(run.cost.first_plan)}")
        replan = run.replan_cost.total if run.replan_cost else 0
        if not 0 < replan <= REPLAN_BUDGET:
            found.append(f"{case}: warm replan, millions: {_millions(replan)}")
        if (run.replan_cost or run.cost).stack_bytes > stack_bound:
            found.append(f"{case}: the stack went past its static bound, so that is wrong")
    return [f"{runs.processor}: {failure}" for failure in found]
