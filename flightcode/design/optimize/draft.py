"""A path on its way to being a plan: states at the burns and at entry, which need not yet join."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np

from flightcode import _core
from flightcode._core import Array, State
from flightcode._support.constants import G0_M_S2
from flightcode.plan.parts import Burn
from flightcode.scenario.records import Scenario
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_problem

from ..plan_primer import IDLE
from .orbit_bounds import OrbitBounds


@dataclass(frozen=True)
class Setting:
    """What stays the same through one optimisation."""

    scenario: Scenario
    table: _core.Table
    problem: _core.Problem
    bounds: OrbitBounds
    checkpoints: list[State] = field(default_factory=list)  # of the coast before any burn

    @classmethod
    def of(cls, scenario: Scenario, bounds: OrbitBounds) -> Self:
        return cls(scenario, table_for(scenario), core_problem(scenario), bounds, [scenario.state])

    @property
    def earliest_s(self) -> float:
        """Of any ignition."""
        limit_s, first_s = self.problem.limits.earliest_ignition_s, self.problem.state.time_s
        return first_s if limit_s is None else max(limit_s, first_s)


@dataclass(frozen=True)
class DraftBurn:
    """A finite burn points along `direction` at its middle, and turns at `rate_1_s`."""

    request: _core.BurnRequest
    ignition: State
    size_km_s: float
    direction: Array
    rate_1_s: Array = field(default_factory=lambda: np.zeros(3))
    resting: bool = False  # held at nothing

    @property
    def left_out(self) -> bool:
        """Of the program, where nothing would settle its time."""
        return self.resting and self.request.time_s is None

    @property
    def exhaust_km_s(self) -> float:
        """Infinite for an impulse, which uses no propellant."""
        return self.request.engine.isp_s * G0_M_S2 / 1e3 if self.request.finite else math.inf

    def duration_s(self, mass_kg: float) -> float:
        if not self.request.finite:
            return 0.0
        used_kg = -mass_kg * math.expm1(-self.size_km_s / self.exhaust_km_s)
        return used_kg * self.exhaust_km_s * 1e3 / self.request.engine.thrust_n

    def thrust(self, mass_kg: float, duration_s: float) -> _core.Thrust:
        engine, first = self.request.engine, self.direction - self.rate_1_s * duration_s / 2
        vectors = tuple(first.tolist()), tuple(self.rate_1_s.tolist())
        return _core.Thrust(engine.thrust_n, engine.isp_s, mass_kg, *vectors)


#: The request of an impulse that the scenario did not ask for.
ADDED = _core.BurnRequest(-1)


@dataclass(frozen=True)
class Draft:
    burns: tuple[DraftBurn, ...]
    entry: State

    @classmethod
    def of(cls, setting: Setting, flight: _core.Flight) -> Self:
        """From one of the core's plans or guesses."""
        burns = []
        for request, burn in zip(setting.problem.burns, flight.burns, strict=True):
            change, rate = np.array(burn.delta_v_km_s), np.array(burn.direction_rate_1_s)
            size = float(np.linalg.norm(change))
            along = change if size > 0 else np.array(burn.ignition.velocity_km_s)
            if not setting.scenario.solver.steer or size < 0.01:
                rate = np.zeros(3)
            burns.append(
                DraftBurn(request, burn.ignition, size, along / np.linalg.norm(along), rate)
            )
        return cls(tuple(burns), flight.end)

    @property
    def total_km_s(self) -> float:
        return sum(burn.size_km_s for burn in self.burns)

    @property
    def working_burns(self) -> list[DraftBurn]:
        return [burn for burn in self.burns if burn.size_km_s > IDLE * self.total_km_s]

    @property
    def lunar_orbits(self) -> list[Array]:
        """The state after each burn at the Moon that another follows, as if by impulses."""
        return [
            burn.ignition.vector + np.r_[0, 0, 0, burn.size_km_s * burn.direction]
            for burn, later in pairwise(self.working_burns)
            if burn.ignition.center == later.ignition.center == "moon"
        ]

    def rested(self, part: float = IDLE) -> Self:
        """With each burn below that part of the total held at nothing, or if added, left out."""
        least = part * self.total_km_s
        burns = [
            burn if burn.size_km_s >= least else replace(burn, size_km_s=0.0, resting=True)
            for burn in self.burns
            if burn.size_km_s >= least or burn.request is not ADDED
        ]
        return replace(self, burns=tuple(burns))

    def roused(self) -> Self:
        """With each resting burn small, and free to grow."""
        size = 2 * IDLE * self.total_km_s
        burns = [replace(b, size_km_s=size, resting=False) if b.resting else b for b in self.burns]
        return replace(self, burns=tuple(burns))

    def masses_kg(self, setting: Setting) -> list[float]:
        """At each ignition."""
        masses = [setting.problem.mass_kg]
        for burn in self.burns[:-1]:
            masses.append(masses[-1] * math.exp(-burn.size_km_s / burn.exhaust_km_s))
        return masses

    def plan_burns(self, setting: Setting) -> list[Burn]:
        """As the closing check takes them."""
        asked = setting.scenario.burns
        taken = {request.name.casefold() for request in asked}
        spare = (f"added-{n}" for n in range(1, 99) if f"added-{n}" not in taken)
        burns: list[Burn] = []
        for draft, mass_kg in zip(self.burns, self.masses_kg(setting), strict=True):
            added, ignition = draft.request is ADDED, draft.ignition
            if burns:  # rounding must not start a burn before the last has ended
                earliest_s = burns[-1].time_s + burns[-1].duration_s
                ignition = replace(ignition, time_s=max(ignition.time_s, earliest_s))
            burn = Burn(
                name=next(spare) if added else asked[draft.request.id].name,
                ignition=ignition,
                delta_v_m_s=tuple((draft.direction * draft.size_km_s * 1e3).tolist()),
                added=added,
            )
            if draft.request.finite:
                duration_s = draft.duration_s(mass_kg)
                first = np.array(draft.thrust(mass_kg, duration_s).direction)
                direction, rate = (
                    np.array([first, draft.rate_1_s]) / np.linalg.norm(first)
                ).tolist()
                burn = replace(
                    burn,
                    duration_s=duration_s,
                    direction=tuple(direction),
                    direction_rate_1_s=tuple(rate),
                )
            burns.append(burn)
        return burns
