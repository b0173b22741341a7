"""The faults that the search moves: each of the harness's kinds, at one size."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from flightcode._support.errors import InputError
from flightcode._support.fields import checked_choice

from ..closed_loop.faults import kinds
from ..closed_loop.faults.kinds import KINDS, Fault
from ..closed_loop.flight import Flight
from ..closed_loop.mission import Mission

LONGEST_DELAY_H = 24.0
_LEAKED_SHARE = 0.5  # of the propellant that the reference flight has left at entry
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2

# Severe, yet such as a vehicle should survive. docs/faults.md gives the reason for each.
_SIZES: dict[str, dict[str, Any]] = {
    kinds.ENGINE_FAILURE: {},
    kinds.LOW_THRUST: {"thrust_percent": 60},
    kinds.MISSED_BURN: {},
    kinds.OVERBURN: {"excess_percent": 10},
    kinds.LEAK: {"duration_h": 1},
    kinds.VENT: {"dv_m_s": 3, "duration_h": 0.5, "direction": kinds.RETROGRADE},
    kinds.DELAY: {"delay_h": LONGEST_DELAY_H},
    kinds.BAD_NAVIGATION: {"duration_h": 1},
    kinds.NAVIGATION_BIAS: {
        "position_km": 10,
        "velocity_m_s": 0.2,
        "duration_h": 1,
        "direction": kinds.PROGRADE,
    },
    kinds.BIT_FLIP: {"bit": 6},
    kinds.RESET: {"down_s": 60},
    kinds.LOST_CAMERA: {"duration_h": 2},
    kinds.FALSE_SIGHTINGS: {"error_deg": 0.1, "duration_h": 1},
}


@dataclass(frozen=True)
class Hazard:
    """A fault with everything settled but its moment."""

    fault: Fault

    @property
    def kind(self) -> str:
        return self.fault.kind

    @property
    def name(self) -> str:
        part = self.fault.engine or self.fault.memory
        return f"{self.kind} ({part})" if part else self.kind

    @property
    def takes_a_whole_burn(self) -> bool:
        return KINDS[self.kind].moment == kinds.WHOLE_BURN

    @property
    def duration_h(self) -> float:
        duration_h = self.fault.duration_h
        return duration_h if isinstance(duration_h, float) else 0.0

    def at(self, time_h: float) -> Fault:
        """The moment of a delay is its length: guidance starts then."""
        if self.kind == kinds.DELAY:
            return replace(self.fault, delay_h=time_h)
        if self.kind == kinds.BIT_FLIP:
            # One byte would say little, so each moment takes another, spread over the memory.
            place = round(time_h * 1e4 * _GOLDEN_RATIO * 1e6) % 10**6 / 1e6
            return replace(self.fault, time_h=time_h, place=place)
        return replace(self.fault, time_h=time_h)


def checked_kinds(names: Iterable[str]) -> tuple[str, ...]:
    """In the harness's order, each once."""
    asked = {checked_choice("a kind", name, KINDS) for name in names}
    return tuple(kind for kind in KINDS if kind in asked)


def hazards_of(kind: str, mission: Mission, reference: Flight) -> list[Hazard]:
    """One for each part that this kind can strike, the most important first.

    Raises InputError where the scenario has no such part.
    """
    faults = [Fault(kind, **_SIZES[kind], **part) for part in _parts(kind, mission, reference)]
    faults = [f for f in faults if mission.navigation.is_optical or not f.needs_the_filter]
    if not faults:
        raise InputError("it needs --navigation optical")
    return [Hazard(fault) for fault in faults]


def _parts(kind: str, mission: Mission, reference: Flight) -> Iterator[dict[str, Any]]:
    if "engine" in KINDS[kind].needs:
        by_use = sorted(reference.burns, key=lambda burn: -burn.dv_m_s)
        if not (engines := dict.fromkeys(burn.engine for burn in by_use if burn.engine)):
            raise InputError("no burn uses an engine")
        yield from ({"engine": engine} for engine in engines)
    elif kind == kinds.LEAK:
        if reference.propellant_left_kg is None or not mission.engines:
            raise InputError("it needs an engine and vehicle.propellant_kg")
        yield {"propellant_kg": round(_LEAKED_SHARE * reference.propellant_left_kg)}
    elif kind == kinds.BIT_FLIP:
        memories = kinds.GUIDANCE_MEMORY, kinds.TABLE_MEMORY, kinds.FILTER_MEMORY
        yield from ({"memory": name} for name in memories)
    else:
        yield {}
