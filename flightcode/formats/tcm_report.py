"""A lone impulse about the Earth, with the orbits before it, after it and at entry."""

import math
from typing import Any

import numpy as np

from flightcode._core import Array, State
from flightcode._support.constants import DAY_S, MU_KM3_S2
from flightcode._support.text import format_table
from flightcode.plan.records import Plan
from flightcode.sky.elements import elements_from_state
from flightcode.sky.epoch import Epoch

from .tcm_input import PROGRAM_LEAP_SECONDS

_COLUMNS = ("before", "after", "entry")
_ROWS = {
    "semi_major_axis_km": ("semi-major axis, km", 6),
    "eccentricity": ("eccentricity", 12),
    "inclination_deg": ("inclination, deg", 9),
    "arg_periapsis_deg": ("argument of perigee, deg", 9),
    "raan_deg": ("RAAN, deg", 9),
    "true_anomaly_deg": ("true anomaly, deg", 9),
    "arg_latitude_deg": ("argument of latitude, deg", 9),
    "period_min": ("period, min", 6),
}


def tcm_report(plan: Plan) -> dict[str, Any] | None:
    """The report as a JSON object, or None for any other kind of plan."""
    if len(plan.burns) != 1 or not (plan.epoch and plan.end and plan.entry and plan.targets):
        return None
    burn = plan.burns[0]
    if burn.finite or burn.ignition.center != "earth":
        return None
    kick_km_s = np.array(burn.delta_v_m_s) / 1e3
    after = State.of(burn.time_s, "earth", burn.ignition.vector + np.r_[0, 0, 0, kick_km_s])
    pitch_deg, yaw_deg = _pitch_and_yaw_deg(after, kick_km_s)
    old_clock = plan.targets.frame == "j2000-equator"
    states = zip(_COLUMNS, (burn.ignition, after, plan.end), strict=True)
    orbits = {name: _orbit(plan.epoch, state, old_clock) for name, state in states}
    return {"pitch_deg": pitch_deg, "yaw_deg": yaw_deg} | orbits


def tcm_report_text(report: dict[str, Any]) -> str:
    orbits = [report[name] for name in _COLUMNS]

    def row(label: str, values: list[float | None], digits: int) -> list[str]:
        return [label, *("" if x is None else f"{x:z.{digits}f}" for x in values)]

    rows = []
    for key, label in (
        ("utc", "UTC"),
        ("program_utc", f"UTC at {PROGRAM_LEAP_SECONDS} leap seconds"),
    ):
        if key in orbits[0]:
            rows.append([label, *(orbit[key].replace("T", " ") for orbit in orbits)])
    rows.append(row("TDB Julian date", [orbit["tdb_julian_date"] for orbit in orbits], 8))
    rows += [row(label, [o[key] for o in orbits], digits) for key, (label, digits) in _ROWS.items()]
    for key, unit, digits in (("position_km", "km", 6), ("velocity_km_s", "km/s", 9)):
        name = key.split("_")[0]
        for i, axis in enumerate("xyz"):
            rows.append(row(f"{name} {axis}, {unit}", [o[key][i] for o in orbits], digits))
        rows.append(row(f"{name} size, {unit}", [math.hypot(*o[key]) for o in orbits], digits))
    table = format_table(["geocentric, EME2000", "before the burn", "after it", "at entry"], rows)
    return f"pitch {report['pitch_deg']:z.4f} deg, yaw {report['yaw_deg']:.4f} deg\n\n{table}"


def _pitch_and_yaw_deg(after: State, kick: Array) -> tuple[float, float]:
    """Pitch is above the horizon; yaw is from the along-track axis toward the orbit normal."""
    up = np.array(after.position_km) / math.hypot(*after.position_km)
    normal = np.cross(up, after.velocity_km_s)
    yaw = math.atan2(kick @ normal, kick @ np.cross(normal, up))
    pitch = math.atan2(kick @ up, np.linalg.norm(np.cross(kick, up)))
    return math.degrees(pitch), math.degrees(yaw) % 360


def _orbit(epoch: Epoch, state: State, old_clock: bool) -> dict[str, Any]:
    mu = MU_KM3_S2["earth"]
    axis_km, eccentricity, *angles = elements_from_state(mu, state.vector)
    inclination, raan, argument, anomaly = (math.degrees(angle) for angle in angles)
    clocks = {"utc": epoch.format(state.time_s, "UTC", 3)}
    if old_clock:
        clocks["program_utc"] = epoch.format(state.time_s - PROGRAM_LEAP_SECONDS, "TAI", 3)
    is_ellipse = 0 < axis_km < math.inf
    return clocks | {
        "tdb_julian_date": sum(epoch.tdb) + state.time_s / DAY_S,
        "semi_major_axis_km": axis_km if math.isfinite(axis_km) else None,
        "eccentricity": eccentricity,
        "inclination_deg": inclination,
        "arg_periapsis_deg": argument,
        "raan_deg": raan,
        "true_anomaly_deg": anomaly,
        "arg_latitude_deg": (argument + anomaly) % 360,
        "period_min": math.tau * math.sqrt(axis_km**3 / mu) / 60 if is_ellipse else None,
        "position_km": list(state.position_km),
        "velocity_km_s": list(state.velocity_km_s),
    }
