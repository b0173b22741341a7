"""The abort map: the cheapest return from each point of a path, under each flight-time limit."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from flightcode import Epoch, InputError, NoSolutionError, Scenario, State, Vehicle, target
from flightcode._support.constants import G0_M_S2, HOUR_S
from flightcode._support.errors import blaming, notify
from flightcode._support.fields import checked_numbers
from flightcode.solving.mission_table import table_for

from ..cores import worker_count
from .reference import ROUNDING_S, Departure, ReferencePath
from .return_kinds import return_kind
from .threads import solved_in_order

MAX_CELLS = 100_000


@dataclass(frozen=True, kw_only=True)
class AbortCell:
    """The cheapest return found from one abort, within one limit. Hours count from the abort.

    It may need more than the vehicle has left; `within_limits` says whether it does not.
    """

    epoch: Epoch  # of the abort
    abort_time_h: float  # since the start of the path
    flight_time_limit_h: float
    status: str
    kind: str = ""
    total_dv_m_s: float | None = None
    flight_time_h: float | None = None
    propellant_limit_m_s: float | None = None  # what the propellant that is left can give
    dv_limit_m_s: float | None = None  # what is left of limits.total_dv_m_s
    within_limits: bool = False
    burn_dv_m_s: tuple[float, ...] = ()
    burn_time_h: tuple[float, ...] = ()
    given_up: tuple[str, ...] = ()
    blocker: str = ""
    message: str = ""
    site: str = ""  # the landing site


def abort_map(
    scenario: Scenario,
    path: ReferencePath,
    epochs: Sequence[Epoch],
    flight_times_h: Sequence[float],
    *,
    workers: int | None = None,
) -> Iterator[AbortCell]:
    """A cell for each epoch in order, and within that for each limit, from the shortest.

    Each is solved cold, so none depends on the number of workers. Where a shorter limit gave a
    cheaper return, that one is kept.
    """
    workers = worker_count(workers)
    limits_h = sorted(set(checked_numbers("flight_times_h", flight_times_h, None, above=0)))
    if not 0 < (count := len(epochs) * len(limits_h)) <= MAX_CELLS:
        raise InputError(f"that is {count:,} returns; an abort map takes 1 to {MAX_CELLS:,}")
    with blaming(scenario.source):
        if scenario.patch_constraints:
            raise InputError("has patch_constraints, which belong to no abort")
    for epoch in epochs[0], epochs[-1]:  # refuse what no abort could meet before any work
        for limit_h in limits_h[0], limits_h[-1]:
            with blaming(f"with a flight-time limit of {limit_h:g} h"):
                table_for(_posed(scenario, epoch, Departure(_at_zero(scenario)), limit_h))
    cases = [
        (_blank(scenario, epoch, since_s, departure, limit_h), departure)
        for epoch, since_s, departure in _departures(path, epochs)
        for limit_h in limits_h
    ]
    return _never_dearer(solved_in_order(lambda case: _solved(scenario, *case), cases, workers))


def _at_zero(scenario: Scenario) -> State:
    return replace(scenario.state, time_s=0.0)


def _departures(
    path: ReferencePath, epochs: Sequence[Epoch]
) -> list[tuple[Epoch, float, Departure]]:
    found = []
    for epoch in epochs:
        since_s = epoch.seconds_since(path.start)
        if not -ROUNDING_S <= since_s <= path.duration_s + ROUNDING_S:
            end = path.start.format(path.duration_s, path.start.scale)
            raise InputError(f"{epoch} is off the path, which runs from {path.start} to {end}")
        if departure := path._departure(since_s):
            found.append((epoch, since_s, departure))
    if not found:
        raise InputError("every abort time falls in a gap between the OEM's segments")
    if gaps := len(epochs) - len(found):
        notify(f"{gaps} abort time(s) fall in gaps between the OEM's segments, and are left out")
    return found


def _posed(scenario: Scenario, epoch: Epoch, departure: Departure, limit_h: float) -> Scenario:
    """The nominal timeline is dropped, and so are the limits on what the return may spend."""
    assert scenario.entry
    shift_s = epoch.seconds_since(scenario.epoch)
    windows_s = [(a - shift_s, b - shift_s) for a, b in scenario.limits.no_burn_windows_s]
    return replace(
        scenario,
        epoch=epoch,
        state=departure.state,
        covariance=None,
        vehicle=scenario.vehicle and Vehicle(scenario.vehicle.mass_kg - departure.spent_kg),
        burns=tuple(replace(burn, time_s=None, guess_m_s=None) for burn in scenario.burns),
        entry=replace(scenario.entry, time_s=None),
        limits=replace(
            scenario.limits,
            total_dv_m_s=None,
            flight_time_h=limit_h,
            no_burn_windows_s=tuple(window for window in windows_s if window[1] > 0),
        ),
        patch_points=(),
        source="",
    )


def _blank(
    scenario: Scenario, epoch: Epoch, since_s: float, departure: Departure, limit_h: float
) -> AbortCell:
    total_m_s = scenario.limits.total_dv_m_s
    return AbortCell(
        epoch=epoch,
        abort_time_h=round(since_s / HOUR_S, 6) + 0.0,
        flight_time_limit_h=limit_h,
        status="infeasible",
        propellant_limit_m_s=_propellant_limit_m_s(scenario, departure),
        dv_limit_m_s=None if total_m_s is None else max(total_m_s - departure.spent_m_s, 0.0),
    )


def _propellant_limit_m_s(scenario: Scenario, departure: Departure) -> float | None:
    """By the rocket equation, on the least efficient of the burns' engines."""
    vehicle = scenario.vehicle
    isps_s = [scenario.engine(burn.engine).isp_s for burn in scenario.burns if burn.engine]
    if not (vehicle and isps_s) or vehicle.propellant_kg is None:
        return None
    ratio = (vehicle.mass_kg - departure.spent_kg) / (vehicle.mass_kg - vehicle.propellant_kg)
    return min(isps_s) * G0_M_S2 * math.log(max(ratio, 1.0))


def _solved(scenario: Scenario, blank: AbortCell, departure: Departure) -> AbortCell:
    try:
        posed = _posed(scenario, blank.epoch, departure, blank.flight_time_limit_h)
        plan = target(posed)
    except (InputError, NoSolutionError) as error:  # the path is in the atmosphere by now, say
        return replace(blank, blocker="state", message=str(error))
    cell = replace(blank, status=plan.status, given_up=plan.given_up)
    if plan.blocker:
        cell = replace(cell, blocker=plan.blocker.constraint, message=plan.blocker.message)
    if not plan.flies or plan.end_time_s is None:
        return cell
    tank_kg = scenario.vehicle.propellant_kg if scenario.vehicle else None
    has_propellant = tank_kg is None or departure.spent_kg + plan.propellant_kg <= tank_kg
    has_dv = cell.dv_limit_m_s is None or plan.total_dv_m_s <= cell.dv_limit_m_s
    return replace(
        cell,
        site=(plan.entry and plan.entry.site) or "",
        kind=return_kind(posed, plan),
        total_dv_m_s=plan.total_dv_m_s,
        flight_time_h=plan.end_time_s / HOUR_S,
        within_limits=has_propellant and has_dv,
        burn_dv_m_s=tuple(burn.dv_m_s for burn in plan.burns),
        burn_time_h=tuple(burn.time_s / HOUR_S for burn in plan.burns),
    )


def _never_dearer(cells: Iterable[AbortCell]) -> Iterator[AbortCell]:
    """A return that keeps a short limit keeps every longer one. An abort's limits rise in turn."""
    last: AbortCell | None = None
    for cell in cells:
        same_abort = last and last.flight_time_limit_h < cell.flight_time_limit_h
        if last and same_abort and last.status == "converged" and _dearer(cell, last):
            cell = replace(last, flight_time_limit_h=cell.flight_time_limit_h)
        yield (last := cell)


def _dearer(cell: AbortCell, other: AbortCell) -> bool:
    return cell.status != "converged" or (cell.total_dv_m_s or 0.0) > (other.total_dv_m_s or 0.0)
