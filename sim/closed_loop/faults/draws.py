"""What goes wrong on one flight: each fault's moment, size and direction, drawn from its seed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from flightcode._core import Array, State
from flightcode._support.checked import Target, as_range
from flightcode._support.constants import HOUR_S
from flightcode._support.vectors import as_vector

from . import kinds
from .kinds import AFTER, BEFORE, KINDS, SIZES, Fault
from .wording import fault_text

# A moment drawn evenly in time would almost never fall in a burn, where a failure hurts most.
_CHANCE_BEFORE, _CHANCE_AFTER = 0.2, 0.1


@dataclass(frozen=True)
class NominalBurn:
    name: str
    engine: str | None
    ignition_s: float
    cutoff_s: float


@dataclass(frozen=True, eq=False)
class Strike:
    """A fault as drawn. It strikes at `time_s`, or at a fraction of `burn` if that comes first."""

    fault: Fault  # with nothing left to chance but its moment
    sizes: Mapping[str, float]  # those of its keys in SIZES that it has
    burn: str | None
    fraction: float
    time_s: float
    text: str

    @property
    def kind(self) -> str:
        return self.fault.kind

    def span_s(self, key: str = "duration_h", default_s: float = math.inf) -> float:
        return self.sizes[key] * HOUR_S if key in self.sizes else default_s

    def unit_direction(self, state: State) -> Array:
        """In EME2000, for a fault that strikes at this state."""
        given = self.fault.direction
        vector = np.array(state.velocity_km_s if isinstance(given, str) else given)
        sign = -1.0 if given == kinds.RETROGRADE else 1.0
        return np.asarray(sign * vector / (math.hypot(*vector) or 1.0))


@dataclass(frozen=True)
class DrawnFaults:
    delay_s: float
    strikes: tuple[Strike, ...]

    @property
    def texts(self) -> tuple[str, ...]:
        delay = [f"delayed {self.delay_s / HOUR_S:.2f} h"] if self.delay_s else []
        return (*delay, *(strike.text for strike in self.strikes))


class _Moment(NamedTuple):
    burn: str | None
    fraction: float
    time_s: float
    text: str


def longest_delay_s(faults: Iterable[Fault]) -> float:
    return HOUR_S * sum(as_range(f.delay_h)[1] for f in faults if f.delay_h is not None)


def draw_faults(
    faults: Sequence[Fault], burns: Sequence[NominalBurn], start_s: float, rng: np.random.Generator
) -> DrawnFaults:
    """The order of the draws is part of what a seed means: stored campaigns replay by it."""
    struck = [fault for fault in faults if rng.random() < fault.probability]
    delay_s = HOUR_S * sum(_draw(f.delay_h, rng) for f in struck if f.delay_h is not None)
    strikes = []
    for fault in (fault for fault in struck if fault.kind != kinds.DELAY):
        sizes = {}
        if fault.engine is not None:
            sizes["thrust_percent"] = _draw(fault.thrust_percent or 0.0, rng)
        burn, fraction, time_s, when = _draw_moment(fault, burns, start_s, delay_s, rng)
        for key in SIZES:
            if key not in sizes and (size := getattr(fault, key)) is not None:
                sizes[key] = _draw(size, rng)
        drawn = _with_choices_made(fault, sizes, rng)
        text = fault_text(drawn, sizes, when, time_s)
        strikes.append(Strike(drawn, sizes, burn, fraction, time_s, text))
    return DrawnFaults(delay_s, tuple(strikes))


def _draw(value: Target, rng: np.random.Generator) -> float:
    return float(rng.uniform(*as_range(value)))


def _with_choices_made(fault: Fault, sizes: dict[str, float], rng: np.random.Generator) -> Fault:
    """Draws the direction or the bit that a fault leaves open. A bit's place goes in `sizes`."""
    if "direction" in KINDS[fault.kind].keys and fault.direction is None:
        return replace(fault, direction=as_vector(rng.standard_normal(3)))
    if fault.kind == kinds.BIT_FLIP:
        memory = (kinds.GUIDANCE_MEMORY, kinds.TABLE_MEMORY)[int(rng.integers(2))]
        bit = int(rng.integers(8))
        sizes.setdefault("place", float(rng.random()))
        return replace(
            fault, memory=fault.memory or memory, bit=bit if fault.bit is None else fault.bit
        )
    return fault


def _draw_moment(
    fault: Fault,
    burns: Sequence[NominalBurn],
    start_s: float,
    delay_s: float,
    rng: np.random.Generator,
) -> _Moment:
    whole_burn = KINDS[fault.kind].moment == kinds.WHOLE_BURN
    if fault.time_h is not None:
        time_h = _draw(fault.time_h, rng)
        text = f"the first burn after {time_h:.2f} h" if whole_burn else f"at {time_h:.2f} h"
        return _Moment(None, 0.0, time_h * HOUR_S, text)
    choices = [burn for burn in burns if fault.engine and burn.engine == fault.engine] or burns
    name = fault.burn or choices[int(rng.integers(len(choices)))].name
    if whole_burn:
        return _Moment(name, 0.0, math.inf, name)
    moment = fault.fraction
    if moment is None:
        chance = rng.random()
        moment = BEFORE if chance < _CHANCE_BEFORE else (0.0, 1.0)
        moment = AFTER if chance > 1 - _CHANCE_AFTER else moment
    if moment == BEFORE:
        time_s = delay_s + _time_before(name, burns, start_s, rng)
        return _Moment(name, 0.0, time_s, f"before {name}")
    if isinstance(moment, str) or (fraction := _draw(moment, rng)) == 1:
        return _Moment(name, 1.0, math.inf, f"after {name}")
    text = f"{fraction:.0%} into {name}" if fraction else f"at {name}'s ignition"
    return _Moment(name, fraction, math.inf, text)


def _time_before(
    name: str, burns: Sequence[NominalBurn], start_s: float, rng: np.random.Generator
) -> float:
    """A time in the nominal coast that leads to a burn. A TCM has none, so its ignition serves."""
    for burn in burns:
        if burn.name == name:
            return float(rng.uniform(start_s, max(start_s, burn.ignition_s)))
        start_s = burn.cutoff_s
    return math.inf
