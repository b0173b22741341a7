"""A flight in closed loop: what happened, and how it is scored."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from flightcode import Entry, State
from flightcode._support.checked import as_range
from flightcode.plan.records import EntryValues
from flightcode.replay.trajectory import Leg
from flightcode.solving.problem import ENTRY_KEYS, WRAPPING_KEYS

from .settings import GuidanceRules

ON_TARGET, CORRIDOR_ONLY, MISSED_CORRIDOR = "on-target", "corridor-only", "missed-corridor"
LUNAR_IMPACT, OUT_OF_PROPELLANT = "lunar-impact", "out-of-propellant"
NO_PLAN, NO_ENTRY, CRASHED = "no-plan", "no-entry", "crashed"

# From best to worst.
OUTCOMES = (
    *(ON_TARGET, CORRIDOR_ONLY, MISSED_CORRIDOR, NO_PLAN, NO_ENTRY),
    *(OUT_OF_PROPELLANT, LUNAR_IMPACT, CRASHED),
)
FLIGHT_PATH_ANGLE = "flight_path_angle_deg"
TARGET_KEYS = tuple(key for key in ENTRY_KEYS.values() if not key.endswith("_km"))
SITE_KEYS = tuple(key for key in TARGET_KEYS if key.endswith("_deg") and key != FLIGHT_PATH_ANGLE)


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: str  # fault, guidance, solve, burn, skip or end
    text: str


@dataclass(frozen=True, kw_only=True)
class Solve:
    """One run of the targeter. Its cause is "nominal", "routine" or "fault"."""

    time_s: float
    cause: str
    status: str
    iterations: int
    steps: int
    warm: bool
    adopted: bool
    burn_count: int
    total_dv_m_s: float


@dataclass(frozen=True, kw_only=True)
class FlownBurn:
    name: str
    engine: str | None
    is_tcm: bool
    ignition: State
    duration_s: float
    planned_dv_m_s: float
    dv_m_s: float


@dataclass(frozen=True, kw_only=True)
class Flight:
    """What one flight came to. All figures are the truth's."""

    seed: int
    outcome: str
    reason: str  # why it is not on target; empty where it is
    faults: tuple[str, ...] = ()
    given_up: tuple[str, ...] = ()
    entry: EntryValues | None = None
    entry_error: Mapping[str, float] = field(default_factory=dict)  # past the target or its range
    propellant_left_kg: float | None = None
    lowest_lunar_altitude_km: float | None = None
    burns: tuple[FlownBurn, ...] = ()
    solves: tuple[Solve, ...] = field(default=(), repr=False)
    events: tuple[Event, ...] = field(default=(), repr=False)
    legs: tuple[Leg, ...] = field(default=(), repr=False, compare=False)

    @property
    def total_dv_m_s(self) -> float:
        return math.fsum(burn.dv_m_s for burn in self.burns)

    @property
    def tcm_dv_m_s(self) -> float:
        return math.fsum(burn.dv_m_s for burn in self.burns if burn.is_tcm)

    @property
    def made_corridor(self) -> bool:
        return self.outcome in (ON_TARGET, CORRIDOR_ONLY)

    def __str__(self) -> str:
        from .flight_text import flight_text

        return flight_text(self)


def entry_errors(targets: Entry, flown: EntryValues) -> dict[str, float]:
    """How far each value that has a target lies beyond it: zero anywhere inside a range."""
    errors = {}
    for key in TARGET_KEYS:
        if (target := getattr(targets, key)) is None:
            continue
        low, high = as_range(target)
        wraps = key in WRAPPING_KEYS
        half_width = ((high - low) % 360 if wraps else high - low) / 2
        offset = getattr(flown, key) - (low + half_width)
        offset = math.remainder(offset, 360) if wraps else offset
        errors[key] = offset - max(-half_width, min(offset, half_width))
    return errors


def score_entry(errors: Mapping[str, float], rules: GuidanceRules) -> tuple[str, str]:
    """The outcome of a flight that reached entry, and the reason where it is not on target."""
    if not abs(errors[FLIGHT_PATH_ANGLE]) <= rules.corridor_deg:
        return MISSED_CORRIDOR, f"the flight path angle is off by {errors[FLIGHT_PATH_ANGLE]:+.3f}°"
    missed = [
        f"the {key.removesuffix('_deg').replace('_', ' ')} is off by {errors[key]:+.2f}°"
        for key in SITE_KEYS
        if not abs(errors.get(key, 0.0)) <= rules.site_deg
    ]
    return (CORRIDOR_ONLY, ", ".join(missed)) if missed else (ON_TARGET, "")
