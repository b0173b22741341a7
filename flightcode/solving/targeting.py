"""Planning a return, correcting a path, and checking that burns fly."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flightcode import _core
from flightcode._support.errors import InputError
from flightcode._support.fields import shown
from flightcode.plan.parts import Burn
from flightcode.plan.records import Plan
from flightcode.scenario.patches import PatchConstraint, PatchPoint
from flightcode.scenario.records import BurnRequest, Scenario, Solver

from .blockers import blocker_of
from .core_plan import burn_to_core, burns_from_core, plan_from_core, with_flight
from .given_guess import candidate_for
from .mission_table import table_for
from .problem import core_patches, core_problem, core_settings
from .propagation import core_errors
from .reasons import explained

_AT_ENTRY_KM = 0.01


def target(
    scenario: Scenario,
    *,
    first: bool = False,
    fallback: bool | Sequence[str] | None = None,
    previous: Plan | None = None,
) -> Plan:
    """Plan the scenario's burns, from its own patch points if it has any.

    `first` stops at the first plan that flies. `fallback` overrides the scenario's
    `solver.fallback`. `previous` is an earlier plan, of any epoch. It is tried first, as one
    more candidate.

    Raises InputError for a scenario that cannot be posed. One that has no solution returns a plan
    with no burns, whose `blocker` says why.
    """
    solver = replace(scenario.solver, trim=False) if first else scenario.solver
    if fallback is not None:
        solver = replace(solver, fallback=fallback)
    with core_errors(scenario.source):
        check_solvable(scenario)
        if scenario.patch_points and previous is not None:
            raise InputError("has its own patch_points, so it cannot start from another plan")
        plan = _solve(scenario, previous, solver)
        if plan.status != "infeasible" or plan.blocker is None:
            return plan
        return replace(plan, blocker=explained(scenario, plan.blocker, _solve))


def _solve(scenario: Scenario, previous: Plan | None = None, solver: Solver | None = None) -> Plan:
    workspace, table = _core.Workspace(), table_for(scenario)
    posed = table, core_problem(scenario), core_settings(solver or scenario.solver, scenario.entry)
    if scenario.patch_points:
        workspace.begin_correction(*posed, core_patches(scenario))
    elif candidate := candidate_for(scenario, table, previous):
        workspace.begin_replan(*posed, candidate)
    else:
        workspace.begin(*posed)
    workspace.finish()
    return plan_from_core(scenario, workspace.get_plan())


def correct(
    scenario: Scenario,
    patch_points: Iterable[PatchPoint],
    constraints: Iterable[PatchConstraint] = (),
    *,
    first: bool = False,
) -> Plan:
    """Join your own patch points into one path, under the scenario's constraints and these.

    The scenario may have no entry targets, and no burns. Answers as `target` does.
    """
    points = tuple(patch_points)
    if not points:
        raise InputError("patch_points is empty; it needs at least 2 points")
    posed = replace(scenario, patch_points=points, patch_constraints=tuple(constraints))
    return target(posed, first=first)


def check_burns(scenario: Scenario, burns: Sequence[Burn]) -> Plan:
    """The closing check: fly burns in one piece, and test every target and limit.

    Of a burn's ignition state only the time is read. Returns a "converged" plan of the burns as
    flown, or a "missed" one with no burns, the worst miss, and the entry values if it got there.
    """
    with core_errors(scenario.source):
        scenario = _with_requests_for(scenario, burns)
        check_solvable(scenario, needs_burns=False)
        table, problem = table_for(scenario), core_problem(scenario)
        given = [burn_to_core(burn, i) for i, burn in enumerate(burns)]
        flight, miss = _core.check_burns(table, problem, given)
    blocker = blocker_of(scenario, miss)
    plan = Plan(
        status="missed" if blocker else "converged",
        name=scenario.name,
        epoch=scenario.epoch,
        targets=scenario.entry,
        blocker=blocker,
    )
    if flight.entry[_core.EntryQuantity.RADIUS] > 0:
        plan = with_flight(scenario, plan, flight)
        if blocker and not _is_at_entry(plan):
            plan = replace(plan, entry=None)
    if blocker:
        return plan
    flown = zip(burns_from_core(scenario, flight.burns), burns, strict=True)
    return replace(plan, burns=tuple(replace(burn, added=asked.added) for burn, asked in flown))


def _is_at_entry(plan: Plan) -> bool:
    """The core measures whatever state a flight ends at."""
    for key in ("geodetic_altitude_km", "radius_km"):
        if (level_km := getattr(plan.targets, key, None)) is not None:
            return bool(abs(getattr(plan.entry, key) - level_km) < _AT_ENTRY_KM)
    return False


def check_solvable(scenario: Scenario, *, needs_burns: bool = True) -> None:
    """Refuse a scenario that is fit to propagate, but asks nothing of the targeter."""
    if scenario.patch_points:
        return
    if scenario.entry is None:
        raise InputError("entry is missing; a return needs its targets, in a table headed [entry]")
    if needs_burns and not scenario.burns:
        raise InputError("burns is missing; a return needs at least one, each headed [[burns]]")


def _with_requests_for(scenario: Scenario, burns: Sequence[Burn]) -> Scenario:
    """The scenario with a request for each added impulse."""
    asked = {request.name: request for request in scenario.burns}
    names = [burn.name for burn in burns if not burn.added]
    if names != list(asked):
        raise InputError(f"asks for the burns {shown(list(asked))}; the plan has {shown(names)}")
    requests = [BurnRequest(burn.name) if burn.added else asked[burn.name] for burn in burns]
    for request, burn in zip(requests, burns, strict=True):
        if burn.finite != (request.engine is not None):
            kind = "an impulse" if burn.finite else "a finite burn"
            raise InputError(f"asks for {burn.name} as {kind}; in the plan it is not")
    return replace(scenario, burns=tuple(requests), patch_points=(), patch_constraints=())
