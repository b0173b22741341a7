"""A scenario in the core's terms: km, s and radians, and burns known by their place."""

from collections.abc import Sequence
from dataclasses import replace

from flightcode import _core
from flightcode._support.checked import as_range
from flightcode._support.constants import HOUR_S
from flightcode.scenario.concessions import CONCESSIONS
from flightcode.scenario.entry_quantities import QUANTITIES
from flightcode.scenario.patches import CONSTRAINT_KINDS, PatchConstraint, PatchPoint
from flightcode.scenario.records import BurnRequest, Entry, Scenario, Solver, targets_of
from flightcode.scenario.sites import core_line, core_site


def core_problem(scenario: Scenario) -> _core.Problem:
    """The scenario as an fc_problem. A burn's id is its place in the scenario, from 0."""
    limits, vehicle = scenario.limits, scenario.vehicle
    return _core.Problem(
        state=scenario.state,
        mass_kg=vehicle.mass_kg if vehicle else 0.0,
        burns=tuple(_core_burn(scenario, i, burn) for i, burn in enumerate(scenario.burns)),
        entry=core_entry(scenario.entry),
        limits=_core.Limits(
            total_dv_km_s=_scaled(limits.total_dv_m_s, 1e-3),
            propellant_kg=vehicle.propellant_kg if vehicle else None,
            latest_entry_s=_scaled(limits.flight_time_h, HOUR_S),
            earliest_ignition_s=limits.earliest_ignition_s,
            lunar_altitude_km=limits.lunar_altitude_km,
            burn_spacing_s=limits.burn_spacing_s,
            no_burn_windows=tuple(_core.Window(*pair) for pair in limits.no_burn_windows_s),
            missed_burn_altitude_km=limits.missed_burn_altitude_km,
            missed_burn_coast_s=limits.missed_burn_coast_h * HOUR_S,
        ),
    )


def core_entry(entry: Entry | None) -> _core.Entry:
    if entry is None:
        return _core.Entry()
    given = targets_of(entry)
    targets = tuple(q.core_range(given[q]) if q in given else None for q in QUANTITIES)
    line, sites = core_line(entry.target_line), tuple(map(core_site, entry.sites))
    return _core.Entry(targets, entry.velocity == "earth-relative", line, sites)


def core_settings(solver: Solver, entry: Entry | None = None) -> _core.Settings:
    """Each landing site has a search of its own, so the default step limit is for each."""
    default, searches = _core.default_settings(), max(len(entry.sites), 1) if entry else 1
    return replace(
        default,
        trim=solver.trim,
        steer=solver.steer,
        conics_only=solver.conics_only,
        step_limit=solver.step_limit or default.step_limit * searches,
        candidates=solver.candidates or default.candidates,
        may_give_up=sum(CONCESSIONS[name] for name in solver.concessions),
        extra_flight_time_s=solver.extra_flight_time_h * HOUR_S,
    )


def core_patches(scenario: Scenario) -> _core.PatchProblem:
    names = [burn.name for burn in scenario.burns]
    return _core.PatchProblem(
        tuple(core_patch_point(point, names) for point in scenario.patch_points),
        tuple(map(_core_constraint, scenario.patch_constraints)),
    )


def core_patch_point(point: PatchPoint, burn_names: Sequence[str]) -> _core.PatchPoint:
    place = _core.NO_BURN if point.burn is None else burn_names.index(point.burn)
    return _core.PatchPoint(point.state, place, point.free_time)


def _core_burn(scenario: Scenario, place: int, burn: BurnRequest) -> _core.BurnRequest:
    request = _core.BurnRequest(
        place, time_s=burn.time_s, max_dv_km_s=_scaled(burn.max_dv_m_s, 1e-3)
    )
    if burn.engine is None:
        return request
    engine = scenario.engine(burn.engine)
    core_engine = _core.Engine(engine.thrust_n, engine.isp_s, engine.min_throttle)
    return replace(request, finite=True, engine=core_engine)


def _core_constraint(constraint: PatchConstraint) -> _core.PatchConstraint:
    kind, key = CONSTRAINT_KINDS[constraint.kind]
    bare = _core.PatchConstraint(kind, constraint.point or 0)
    if key is None:
        return bare
    if key in ("position_km", "velocity_km_s"):
        return replace(bare, vector=getattr(constraint, key))
    low, high = as_range(getattr(constraint, key))
    scale = 1e-3 if key == "dv_m_s" else 1.0
    return replace(bare, range=(low * scale, high * scale))


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
