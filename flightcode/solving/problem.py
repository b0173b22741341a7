"""A scenario in the core's terms: km, s and radians, and burns known by their place."""

import math
from collections.abc import Sequence
from dataclasses import replace

from flightcode import _core
from flightcode._core import EntryQuantity, Range
from flightcode._support.checked import as_range
from flightcode._support.constants import HOUR_S
from flightcode.scenario.patches import CONSTRAINT_KINDS, PatchConstraint, PatchPoint
from flightcode.scenario.records import CONCESSIONS, BurnRequest, Entry, Scenario, Solver

ENTRY_KEYS = {
    EntryQuantity.ALTITUDE: "geodetic_altitude_km",
    EntryQuantity.RADIUS: "radius_km",
    EntryQuantity.FLIGHT_PATH_ANGLE: "flight_path_angle_deg",
    EntryQuantity.LONGITUDE: "longitude_deg",
    EntryQuantity.GEODETIC_LATITUDE: "geodetic_latitude_deg",
    EntryQuantity.GEOCENTRIC_LATITUDE: "geocentric_latitude_deg",
    EntryQuantity.AZIMUTH: "azimuth_deg",
    EntryQuantity.SPEED: "speed_km_s",
    EntryQuantity.TIME: "time_s",
}
WRAPPING = (EntryQuantity.LONGITUDE, EntryQuantity.AZIMUTH)
WRAPPING_KEYS = tuple(ENTRY_KEYS[quantity] for quantity in WRAPPING)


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
        ),
    )


def core_entry(entry: Entry | None) -> _core.Entry:
    if entry is None:
        return _core.Entry()
    targets = tuple(_core_target(entry, key) for key in ENTRY_KEYS.values())
    return _core.Entry(targets, entry.velocity == "earth-relative")


def core_settings(solver: Solver) -> _core.Settings:
    default = _core.default_settings()
    return replace(
        default,
        trim=solver.trim,
        steer=solver.steer,
        step_limit=solver.step_limit or default.step_limit,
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


def in_scenario_units(key: str, value: float) -> float:
    """One of the core's entry values, as the key of that name gives it."""
    return math.degrees(value) if key.endswith("_deg") else value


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


def _core_target(entry: Entry, key: str) -> Range | None:
    if getattr(entry, key) is None:
        return None
    low, high = as_range(getattr(entry, key))
    if key in WRAPPING_KEYS:
        width = (high - low) % 360
        low = math.remainder(low, 360)
        high = low + width
    return (math.radians(low), math.radians(high)) if key.endswith("_deg") else (low, high)


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
