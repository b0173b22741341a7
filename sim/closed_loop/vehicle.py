"""The true vehicle: its masses, its engines and its leaks."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from flightcode._support.constants import HOUR_S

from .faults.draws import Strike
from .mission import Mission

_WIDEST_DRAW = 6.0  # standard deviations: keeps each mass and thrust positive
_UNSTATED_PROPELLANT_SHARE = 0.95
_INSTANT_S = 1e-3  # a leak that is quicker than this has no rate that the clock can resolve


class Engine(NamedTuple):
    thrust_n: float  # zero once it is lost
    isp_s: float


class Leak(NamedTuple):
    rate_kg_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class TrueVehicle:
    """As it is at `time_s`. The propellant is gauged; the error is in the dry mass."""

    time_s: float
    propellant_kg: float
    dry_kg: float
    stated_dry_kg: float
    accelerometer_scale: float
    engines: tuple[Engine, ...]
    leaks: tuple[Leak, ...] = ()

    @property
    def mass_kg(self) -> float:
        return self.dry_kg + self.propellant_kg

    @property
    def leak_kg_s(self) -> float:
        return sum(leak.rate_kg_s for leak in self.leaks)

    @property
    def empty_s(self) -> float:
        """When the leaks alone will have emptied the tank, if ever."""
        vehicle = self
        while vehicle.leaks:
            change_s = min(leak.end_s for leak in vehicle.leaks)
            if (time_s := vehicle.time_s + vehicle.propellant_kg / vehicle.leak_kg_s) <= change_s:
                return time_s
            vehicle = vehicle.at(change_s)
        return math.inf

    @cached_property
    def lost_engines(self) -> int:
        """A bit for each, as a report gives them."""
        return sum(1 << i for i, engine in enumerate(self.engines) if not engine.thrust_n)

    def at(self, time_s: float, burnt_kg: float = 0.0) -> Self:
        """At a later time, less what has leaked and been burnt meanwhile."""
        leaked_kg = sum(rate * (min(end_s, time_s) - self.time_s) for rate, end_s in self.leaks)
        return replace(
            self,
            time_s=time_s,
            propellant_kg=max(self.propellant_kg - burnt_kg - leaked_kg, 0.0),
            leaks=tuple(leak for leak in self.leaks if leak.end_s > time_s),
        )

    def with_thrust_cut(self, index: int, share: float) -> Self:
        engines = list(self.engines)
        engines[index] = Engine(engines[index].thrust_n * share, engines[index].isp_s)
        return replace(self, engines=tuple(engines))

    def with_leak(self, strike: Strike) -> Self:
        """An amount with no duration goes at once, and a rate with none goes on for good."""
        if "rate_kg_h" in strike.sizes:
            leak = Leak(strike.sizes["rate_kg_h"] / HOUR_S, self.time_s + strike.span_s())
        elif (span_s := strike.span_s(default_s=0.0)) > _INSTANT_S:
            leak = Leak(strike.sizes["propellant_kg"] / span_s, self.time_s + span_s)
        else:
            return self.at(self.time_s, strike.sizes["propellant_kg"])
        return replace(self, leaks=(*self.leaks, leak)).at(self.time_s) if leak.rate_kg_s else self


def draw_vehicle(mission: Mission, rng: np.random.Generator) -> TrueVehicle:
    stated, sigma = mission.scenario.vehicle, mission.dispersions

    def scattered(value: float, percent: float) -> float:
        draw = max(-_WIDEST_DRAW, min(rng.standard_normal(), _WIDEST_DRAW))
        return value * (1 + draw * percent / 100)

    accelerometer_scale = scattered(1.0, sigma.accelerometer_percent)
    mass_kg = stated.mass_kg if stated else 0.0
    stated_kg = stated.propellant_kg if stated else None
    propellant_kg = _UNSTATED_PROPELLANT_SHARE * mass_kg if stated_kg is None else stated_kg
    stated_dry_kg = mass_kg - propellant_kg
    dry_kg = max(scattered(mass_kg, sigma.mass_percent) - propellant_kg, stated_dry_kg / 10)
    engines = tuple(
        Engine(scattered(e.thrust_n, sigma.thrust_percent), scattered(e.isp_s, sigma.isp_percent))
        for e in mission.core.engines
    )
    return TrueVehicle(
        time_s=mission.scenario.state.time_s,
        propellant_kg=propellant_kg,
        dry_kg=dry_kg,
        stated_dry_kg=stated_dry_kg,
        accelerometer_scale=accelerometer_scale,
        engines=engines,
    )
