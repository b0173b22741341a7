"""Faults: as a scenario's [[faults]] or a flag states them, and as drawn for one flight."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from flightcode import Scenario
from flightcode._support.checked import (
    Checked,
    Target,
    as_range,
    checked_target,
    read_record,
    refuse,
)
from flightcode._support.constants import HOUR_S
from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import checked_choice

ENGINE_FAILURE, LOW_THRUST, MISSED_BURN = "engine-failure", "low-thrust", "missed-burn"
DELAY, BAD_NAVIGATION = "delay", "bad-navigation"
BEFORE, AFTER, RANDOM = "before", "after", "random"

# For each kind, the keys that it needs and those that it may have.
_MOMENT = ("burn", "fraction", "time_h")
_KEYS = {
    ENGINE_FAILURE: (("engine",), _MOMENT),
    LOW_THRUST: (("engine", "thrust_percent"), _MOMENT),
    MISSED_BURN: ((), ("burn",)),
    DELAY: (("delay_h",), ()),
    BAD_NAVIGATION: (("time_h", "duration_h"), ()),
}
_LONGEST_H = 24.0 * 30

# A moment drawn evenly in time would almost never fall in a burn, where a failure hurts most.
_CHANCE_BEFORE, _CHANCE_AFTER = 0.2, 0.1


@dataclass(frozen=True)
class Fault(Checked):
    """Something that goes wrong. A [low, high] range is drawn from evenly for each flight."""

    kind: str
    engine: str | None = None
    burn: str | None = None  # None: any of the scenario's, at random
    fraction: Target | str | None = None  # of the burn, or "before" or "after"; None: at random
    time_h: Target | None = None  # after the epoch, in place of a burn
    thrust_percent: Target | None = None
    delay_h: Target | None = None
    duration_h: Target | None = None
    probability: float = 1.0

    def __post_init__(self) -> None:
        self._keep("kind", checked_choice("kind", self.kind, _KEYS))
        needed, allowed = _KEYS[self.kind]
        for name in (member.name for member in fields(self)[1:-1]):
            value = getattr(self, name)
            if value is None and name in needed:
                raise InputError(f"{name} is missing; a fault of the kind {self.kind} needs it")
            if value is not None and name not in needed + allowed:
                refuse(name, value, f"it does not apply to a fault of the kind {self.kind}")
        for name in ("engine", "burn"):
            if getattr(self, name) is not None:
                self._word(name)
        if isinstance(self.fraction, str):
            word = checked_choice("fraction", self.fraction, (BEFORE, AFTER, RANDOM))
            self._keep("fraction", None if word == RANDOM else word)
        else:
            self._range("fraction", 0, 1)
        self._range("thrust_percent", 1, 100)
        for name in ("time_h", "delay_h", "duration_h"):
            self._range(name, 0, _LONGEST_H)
        self._number("probability", at_least=0, at_most=1)
        if self.time_h is not None and (self.burn is not None or self.fraction is not None):
            refuse("time_h", self.time_h, "give it, or a burn and a fraction, not both")

    def _range(self, name: str, low: float, high: float) -> None:
        if (value := getattr(self, name)) is not None:
            self._keep(name, checked_target(name, value, at_least=low, at_most=high))


def read_faults(scenario: Scenario) -> tuple[Fault, ...]:
    tables = scenario.tool_fields().tables("faults", required=False)
    return tuple(read_record(Fault, table) for table in tables)


def checked_faults(
    faults: Iterable[Fault], engines: Sequence[str], burns: Sequence[str]
) -> tuple[Fault, ...]:
    """The faults, with engines and burns spelled as the scenario spells them."""
    checked = []
    for fault in faults:
        engine, burn = fault.engine, fault.burn
        with blaming(f"the {fault.kind} fault"):
            if engine is not None:
                engine = checked_choice("engine", engine, engines)
            if burn is not None:
                burn = checked_choice("burn", burn, burns)
        checked.append(replace(fault, engine=engine, burn=burn))
    return tuple(checked)


def longest_delay_s(faults: Iterable[Fault]) -> float:
    return HOUR_S * sum(as_range(f.delay_h)[1] for f in faults if f.delay_h is not None)


@dataclass(frozen=True)
class NominalBurn:
    name: str
    engine: str | None
    ignition_s: float
    cutoff_s: float


@dataclass(frozen=True)
class EngineFault:
    """It strikes at `time_s`, or at a fraction of `burn`, whichever comes first."""

    engine: str
    thrust_share: float  # zero: lost for good
    burn: str | None
    fraction: float
    time_s: float
    text: str


@dataclass(frozen=True)
class DrawnFaults:
    delay_s: float
    engine_faults: tuple[EngineFault, ...]
    missed_burns: tuple[str, ...]
    outages_s: tuple[tuple[float, float], ...]
    texts: tuple[str, ...]


def draw_faults(
    faults: Sequence[Fault], burns: Sequence[NominalBurn], start_s: float, rng: np.random.Generator
) -> DrawnFaults:
    """What goes wrong on one flight."""
    struck = [fault for fault in faults if rng.random() < fault.probability]
    delay_s = HOUR_S * sum(_draw(f.delay_h, rng) for f in struck if f.kind == DELAY)
    texts = [f"delayed {delay_s / HOUR_S:.2f} h"] if delay_s else []
    engine_faults, missed, outages = [], [], []
    for fault in struck:
        if fault.engine is not None:
            engine_faults.append(_draw_engine_fault(fault, burns, start_s, delay_s, rng))
            texts.append(engine_faults[-1].text)
        elif fault.kind == MISSED_BURN:
            missed.append(fault.burn or burns[int(rng.integers(len(burns)))].name)
            texts.append(f"{missed[-1]} missed")
        elif fault.kind == BAD_NAVIGATION:
            from_h, span_h = _draw(fault.time_h, rng), _draw(fault.duration_h, rng)
            outages.append((from_h * HOUR_S, (from_h + span_h) * HOUR_S))
            texts.append(f"bad navigation from {from_h:.2f} to {from_h + span_h:.2f} h")
    return DrawnFaults(delay_s, tuple(engine_faults), tuple(missed), tuple(outages), tuple(texts))


def _draw(value: Target | None, rng: np.random.Generator) -> float:
    assert value is not None
    return float(rng.uniform(*as_range(value)))


def _draw_engine_fault(
    fault: Fault,
    burns: Sequence[NominalBurn],
    start_s: float,
    delay_s: float,
    rng: np.random.Generator,
) -> EngineFault:
    assert fault.engine is not None
    share = _draw(fault.thrust_percent or 0.0, rng) / 100
    what = f"{fault.engine} down to {share:.0%} thrust" if share else f"{fault.engine} lost"
    if fault.time_h is not None:
        time_h = _draw(fault.time_h, rng)
        text = f"{what} at {time_h:.2f} h"
        return EngineFault(fault.engine, share, None, 0.0, time_h * HOUR_S, text)
    choices = [burn for burn in burns if burn.engine == fault.engine] or burns
    name = fault.burn or choices[int(rng.integers(len(choices)))].name
    moment = fault.fraction
    if moment is None:
        chance = rng.random()
        moment = BEFORE if chance < _CHANCE_BEFORE else (0.0, 1.0)
        moment = AFTER if chance > 1 - _CHANCE_AFTER else moment
    if moment == BEFORE:
        time_s = delay_s + _moment_before(name, burns, start_s, rng)
        return EngineFault(fault.engine, share, name, 0.0, time_s, f"{what} before {name}")
    if isinstance(moment, str) or (fraction := _draw(moment, rng)) == 1:
        return EngineFault(fault.engine, share, name, 1.0, np.inf, f"{what} after {name}")
    text = f"{what} {fraction:.0%} into {name}" if fraction else f"{what} at {name}'s ignition"
    return EngineFault(fault.engine, share, name, fraction, np.inf, text)


def _moment_before(
    name: str, burns: Sequence[NominalBurn], start_s: float, rng: np.random.Generator
) -> float:
    """A time in the nominal coast that leads to a burn. A TCM has none, so its ignition serves."""
    for burn in burns:
        if burn.name == name:
            return float(rng.uniform(start_s, max(start_s, burn.ignition_s)))
        start_s = burn.cutoff_s
    return np.inf
