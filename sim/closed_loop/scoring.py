"""How a flight that reached entry is scored."""

import math
from collections.abc import Mapping
from dataclasses import replace

from flightcode._core import guidance
from flightcode.plan.parts import EntryValues
from flightcode.scenario.entry_quantities import BY_KEY, FLIGHT_PATH_ANGLE, QUANTITIES, Role
from flightcode.scenario.records import Entry, corridor_deg, targets_of

from .flight import CORRIDOR_ONLY, MISSED_CORRIDOR, ON_TARGET
from .landing import Landing
from .settings import GuidanceRules


def entry_errors(targets: Entry, flown: EntryValues) -> dict[str, float]:
    """How far each value that has a target lies beyond it: zero anywhere inside a range."""
    asked = {FLIGHT_PATH_ANGLE: corridor_deg(targets, flown.speed_km_s), **targets_of(targets)}
    return {
        quantity.key: quantity.error(getattr(flown, quantity.key), target)
        for quantity, target in asked.items()
        if quantity.role is not Role.INTERFACE
    }


def scored_limits(rules: GuidanceRules) -> dict[str, float]:
    """The largest error that is on target, for each quantity that bears on the outcome."""
    core = replace(
        guidance.default_rules(),
        corridor_rad=math.radians(rules.corridor_deg),
        site_rad=math.radians(rules.site_deg),
    )
    return {
        q.key: q.from_core(q.tolerance(core)) for q in QUANTITIES if q.role is not Role.INTERFACE
    }


def score_entry(
    errors: Mapping[str, float], rules: GuidanceRules, landing: Landing | None = None
) -> tuple[str, str]:
    """The outcome, and the reason where it is not on target."""
    limits = scored_limits(rules)
    missed = [key for key in limits if not abs(errors.get(key, 0.0)) <= limits[key]]
    if FLIGHT_PATH_ANGLE.key in missed:
        error_deg = errors[FLIGHT_PATH_ANGLE.key]
        return MISSED_CORRIDOR, f"the flight path angle is off by {error_deg:+.3f}°"
    reasons = [_miss_text(key, errors[key]) for key in missed]
    if landing and landing.missed:
        misses = (
            f"{abs(landing.errors_km[key]):,.1f} km of {key.removesuffix('_km')}"
            for key in landing.missed
        )
        reasons.append(f"{landing.site.name} is out of reach by {' and '.join(misses)}")
    return (CORRIDOR_ONLY if reasons else ON_TARGET), ", ".join(reasons)


def _miss_text(key: str, error: float) -> str:
    if key == "time_s":
        return f"the time is off by {error:+,.0f} s"
    if key == "speed_km_s":
        return f"the speed is off by {error * 1e3:+,.1f} m/s"
    return f"the {BY_KEY[key].name} is off by {error:+.2f}°"
