"""How the time of a coast and of a solve grows with flight time, and with patch points."""

from dataclasses import replace
from functools import partial

import cases
import numpy as np
from markdown_text import figure, table
from timing import Trial, least_time, race

import flightcode
from flightcode import PatchPoint, Scenario, State, _core
from flightcode._support.constants import DAY_S
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_patches, core_problem, core_settings
from flightsim.examples import example_path

DAYS = (5, 7, 10, 14, 20)
POINTS = (4, 8, 12, 16, 22, _core.MAX_PATCH_POINTS)
ASTRAY_KM = 5.0


def _solving(scenario: Scenario, *, trim: bool) -> tuple[Trial, _core.Plan]:
    workspace, settings = _core.Workspace(), replace(core_settings(scenario.solver), trim=trim)
    posed = table_for(scenario), core_problem(scenario), settings
    begin = partial(workspace.begin, *posed)
    if scenario.patch_points:
        begin = partial(workspace.begin_correction, *posed, core_patches(scenario))

    def solve() -> None:
        begin()
        workspace.finish()

    solve()
    plan = workspace.get_plan()
    if plan.outcome != _core.Outcome.CONVERGED:
        raise RuntimeError(f"a solve of {scenario.name} did not converge")
    return lambda: least_time(solve) - least_time(begin), plan


def with_flight_time(rounds: int) -> str:
    base, flown_days = cases.impulsive_return(), {}
    trials: dict[tuple[int, str], Trial] = {}
    how = _core.Propagation(_core.Method.NYSTROM_86, 1e-11, partials=True)
    for days in DAYS:
        scenario = replace(
            base, limits=replace(base.limits, flight_time_h=24.0 * days, total_dv_m_s=None)
        )
        coast = partial(_core.propagate, table_for(scenario), base.state, days * DAY_S, how)
        trials[days, "coast"] = partial(least_time, coast)
        trials[days, "first"] = _solving(scenario, trim=False)[0]
        trials[days, "trimmed"], plan = _solving(scenario, trim=True)
        flown_days[days] = plan.flight.end.time_s / DAY_S
    times = race(trials, rounds)
    heads = ["days allowed", "coast in low lunar orbit, ms", "first plan, ms", "trimmed plan, ms"]
    rows = [
        [
            str(n),
            *(figure(1e3 * times[n, k]) for k in ("coast", "first", "trimmed")),
            f"{flown_days[n]:.1f}",
        ]
        for n in DAYS
    ]
    return table([*heads, "days flown"], rows)


def _cut_into(count: int) -> Scenario:
    """The patch-points example from a guess of this many points, each a little off its path."""
    scenario = flightcode.load_scenario(example_path("patch-points"))
    first, last = scenario.patch_points[0], scenario.patch_points[-1]
    times_s = np.linspace(first.state.time_s, last.state.time_s, count)[1:-1]
    ends = replace(scenario, patch_points=(first, last), patch_constraints=_ending_at(scenario, 1))
    rows = flightcode.sample_plan(ends, flightcode.target(ends, first=True), times_s, "moon")
    rows[:, :3] += ASTRAY_KM * np.random.default_rng(0).standard_normal((count - 2, 3))
    between = [PatchPoint(State.of(t, "moon", row)) for t, row in zip(times_s, rows, strict=True)]
    constraints = _ending_at(scenario, count - 1)
    return replace(scenario, patch_points=(first, *between, last), patch_constraints=constraints)


def _ending_at(scenario: Scenario, point: int) -> tuple[flightcode.PatchConstraint, ...]:
    return tuple(replace(constraint, point=point) for constraint in scenario.patch_constraints)


def with_patch_points(rounds: int) -> str:
    solves = {count: _solving(_cut_into(count), trim=False) for count in POINTS}
    times = race({count: trial for count, (trial, _) in solves.items()}, rounds)
    rows = []
    for count, (_, plan) in solves.items():
        passes, time_ms = len(plan.effort.history), 1e3 * times[count]
        rows.append([str(count), figure(time_ms), str(passes), figure(time_ms / passes)])
    return table(["patch points", "first plan, ms", "passes", "ms a pass"], rows)
