"""A plan as a person reads it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flightcode._support.checked import Target
from flightcode._support.constants import HOUR_S
from flightcode._support.text import format_table, printable

if TYPE_CHECKING:
    from .records import Burn, Plan

_ENTRY_ROWS = {
    "geodetic_altitude_km": "geodetic altitude, km",
    "radius_km": "radius, km",
    "flight_path_angle_deg": "flight path angle, deg",
    "longitude_deg": "longitude, deg",
    "geodetic_latitude_deg": "geodetic latitude, deg",
    "geocentric_latitude_deg": "geocentric latitude, deg",
    "azimuth_deg": "azimuth, deg",
    "speed_km_s": "speed, km/s",
    "time_s": "time after epoch, s",
}
_ONLY_WHERE_TARGETED = ("radius_km", "geocentric_latitude_deg", "time_s")


def plan_text(plan: Plan) -> str:
    heading = [printable(plan.name)] if plan.name else []
    parts = (
        "\n".join([*heading, printable(verdict(plan))]),
        _burn_table(plan) if plan.burns else "",
        _entry_table(plan),
        "\n".join(_closing_lines(plan)),
    )
    return "\n\n".join(part for part in parts if part)


def verdict(plan: Plan) -> str:
    """The outcome in one line."""
    cause = f": {plan.blocker.message}" if plan.blocker else ""
    if plan.converged:
        return f"converged: {plan.total_dv_m_s:,.2f} m/s"
    if plan.flies:
        return f"fallback: {plan.total_dv_m_s:,.2f} m/s; gave up {', '.join(plan.given_up)}{cause}"
    return f"no plan ({plan.status}){cause}"


def _burn_table(plan: Plan) -> str:
    any_finite = any(burn.finite for burn in plan.burns)
    header = ["burn", "ignition, UTC", "after epoch, h", "delta-v, m/s"]
    rows = [
        [burn.name, _utc(plan, burn.time_s), f"{burn.time_s / HOUR_S:.4f}", f"{burn.dv_m_s:.3f}"]
        for burn in plan.burns
    ]
    total = ["total", "", "", f"{plan.total_dv_m_s:.3f}"]
    if any_finite:
        header += ["engine", "duration, s", "propellant, kg"]
        total += ["", "", f"{plan.propellant_kg:.1f}"]
    else:
        header += ["x, m/s", "y, m/s", "z, m/s"]
        total += ["", "", ""]
    for row, burn in zip(rows, plan.burns, strict=True):
        row += _engine_cells(burn) if any_finite else [f"{dv:z.4f}" for dv in burn.delta_v_m_s]
    return format_table(header, [*rows, total] if len(rows) > 1 else rows, align="<<")


def _engine_cells(burn: Burn) -> list[str]:
    if not burn.finite:
        return ["impulse", "", ""]
    throttle = f" at {burn.throttle:.0%}" if burn.throttle < 0.995 else ""
    return [f"{burn.engine or ''}{throttle}", f"{burn.duration_s:.2f}", f"{burn.propellant_kg:.1f}"]


def _entry_table(plan: Plan) -> str:
    if plan.entry is None:
        return ""
    rows = []
    for key, label in _ENTRY_ROWS.items():
        target = getattr(plan.targets, key, None)
        if target is not None or key not in _ONLY_WHERE_TARGETED:
            rows.append([label, f"{getattr(plan.entry, key):z.4f}", _target_cell(target)])
    relative = plan.targets is not None and plan.targets.velocity == "earth-relative"
    title = "entry (Earth-relative)" if relative else "entry (inertial)"
    return format_table([title, "flown", "target"], rows)


def _target_cell(target: Target | None) -> str:
    if isinstance(target, tuple):
        return f"{target[0]:.10g} to {target[1]:.10g}"
    return "" if target is None else f"{target:z.4f}"


def _closing_lines(plan: Plan) -> list[str]:
    lines, effort = [], plan.effort
    if plan.end_time_s is not None:
        event = "entry" if plan.entry or not plan.end else "ends"
        date = f"{_utc(plan, plan.end_time_s)} UTC, " if plan.epoch else ""
        lines.append(f"{event} at {date}{plan.end_time_s / HOUR_S:.2f} h after the epoch")
    if plan.lowest_lunar_altitude_km is not None:
        lines.append(f"lowest over the Moon: {plan.lowest_lunar_altitude_km:,.1f} km")
    if effort.steps:
        counts = f"{effort.level_two_iterations} Level II, {effort.level_one_iterations} Level I"
        first = f" to a first plan of {effort.first_plan_dv_km_s * 1e3:,.2f} m/s" * plan.flies
        trim = f"; {effort.trim_iterations} to trim" if effort.trim_iterations else ""
        lines.append(f"iterations: {counts}{first}{trim}{' (warm start)' * effort.warm}")
    return lines


def _utc(plan: Plan, time_s: float) -> str:
    return plan.epoch.format(time_s, "UTC", 1).replace("T", " ") if plan.epoch else ""
