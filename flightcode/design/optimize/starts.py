"""Starts for the optimisers: what the core makes of each guess of every family.

The conic guesses are also made under varied limits. Waiting longer, or entering sooner, leads to
ones that the core would rank too low to try.
"""

from collections.abc import Iterator
from dataclasses import replace

from flightcode import _core
from flightcode._support.constants import HOUR_S, MU_KM3_S2
from flightcode.solving.problem import core_settings

from .. import kepler
from ..motion import time_scale_s
from .draft import Draft, Setting

_WAITS = (0.0, 0.02, 0.05, 0.1, 0.17, 0.25, 0.35)  # in parts of the time allowed
_HASTES = (0.08, 0.16, 0.3)
_GUESSES = 8  # of each problem
_GUESSES_OF_ALL = 16
_ALL = 1000
_STEP_LIMIT = 1500


def starts(setting: Setting) -> list[Draft]:
    """Unlike paths that fly, but for the delta-v limit, cheapest first; or else guesses."""
    workspace, guesses = _core.Workspace(), []
    settings = replace(
        core_settings(setting.scenario.solver),
        trim=True,
        candidates=1,
        step_limit=_STEP_LIMIT,
        may_give_up=0,
    )
    flown = list(_from_every_family(setting, workspace, settings))
    for problem in _varied(setting):
        for rank in range(_GUESSES):
            try:
                workspace.begin(setting.table, problem, replace(settings, skip_candidates=rank))
            except _core.CoreError:  # the varied limit is at odds with a set time
                break
            workspace.finish()
            plan, guess = workspace.get_plan(), workspace.get_guess(rank)
            if guess:
                guesses.append(Draft.of(setting, guess.flight))
            if plan.outcome != _core.Outcome.CONVERGED:
                break  # it has tried every later guess too
            flown.append(Draft.of(setting, plan.flight))
    unlike: list[Draft] = []
    for draft in sorted(flown, key=lambda each: each.total_km_s) or guesses:
        if not any(alike(draft, other) for other in unlike):
            unlike.append(draft)
    return unlike


def _from_every_family(
    setting: Setting, workspace: _core.Workspace, settings: _core.Settings
) -> Iterator[Draft]:
    """The guesses of a whole search, each corrected and trimmed on its own."""
    table, problem = setting.table, next(_varied(setting))
    whole = _core.default_settings()
    workspace.begin(table, problem, replace(whole, steer=settings.steer))
    workspace.finish()
    for guess in [workspace.get_guess(rank) for rank in range(_GUESSES_OF_ALL)]:
        if guess:
            # Passing over every other guess leaves the solve only this one.
            workspace.begin_replan(table, problem, replace(settings, skip_candidates=_ALL), guess)
            workspace.finish()
            if (plan := workspace.get_plan()).outcome == _core.Outcome.CONVERGED:
                yield Draft.of(setting, plan.flight)


def _varied(setting: Setting) -> Iterator[_core.Problem]:
    problem = setting.problem
    limits = replace(problem.limits, total_dv_km_s=None)
    first_s = setting.earliest_s
    span_s = (limits.latest_entry_s or setting.table.end_s) - first_s
    for wait in _WAITS if problem.burns[0].time_s is None else _WAITS[:1]:
        yield replace(problem, limits=replace(limits, earliest_ignition_s=first_s + wait * span_s))
    for haste in _HASTES:
        yield replace(
            problem, limits=replace(limits, latest_entry_s=first_s + (1 - haste) * span_s)
        )


def alike(one: Draft, other: Draft) -> bool:
    """Whether both would lead to one optimum: their working burns are much the same."""
    ones, others = one.working_burns, other.working_burns
    return (
        len(ones) == len(others)
        and abs(one.entry.time_s - other.entry.time_s) < 6 * HOUR_S
        and all(
            abs(a.ignition.time_s - b.ignition.time_s) < time_scale_s(a.ignition) / 2
            and a.direction @ b.direction > 0.8
            and a.request.engine == b.request.engine
            for a, b in zip(ones, others, strict=True)
        )
    )


def a_lap_away(setting: Setting, draft: Draft, laps: int) -> Draft | None:
    """With the first burn a revolution later or sooner, which no small step would find."""
    state, working = setting.problem.state, draft.working_burns
    if not working or working[0].request.time_s is not None:
        return None
    first, next_s = working[0], (working[1].ignition if working[1:] else draft.entry).time_s
    time_s = first.ignition.time_s + laps * kepler.period(state.vector, MU_KM3_S2[state.center])
    if not setting.earliest_s <= time_s < next_s:
        return None
    moved = replace(first, ignition=replace(first.ignition, time_s=time_s))
    return replace(draft, burns=tuple(moved if b is first else b for b in draft.burns)).rested()
