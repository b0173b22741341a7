"""The three fields that the robust tools fly in, behind one interface.

A state is position and velocity, in km and km/s. Two-body and ephemeris states are inertial and
geocentric. CR3BP states are in the frame that turns with the Moon about the barycentre.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from flightcode import _core
from flightcode._core import Body, ground
from flightcode._support.constants import MU_KM3_S2

from .dual import Array, Dual, Operand, dual, joined, slope_count

LUNAR_DISTANCE_KM = 384400.0

_VELOCITY = np.diag([0.0, 0, 0, 1, 1, 1])
_MOON_REACH_S = 10.0  # of the central difference that gives the Moon's acceleration


@dataclass(frozen=True)
class Dynamics:
    """A field. A coast that cannot be flown in it raises ArithmeticError."""

    field: ground.Field
    bodies: tuple[Body, ...]

    @classmethod
    def two_body(cls) -> Self:
        return cls(ground.Field((MU_KM3_S2["earth"], 0.0)), ("earth",))

    @classmethod
    def cr3bp(cls) -> Self:
        """The circular restricted three-body problem of Earth and Moon."""
        earth, moon = MU_KM3_S2["earth"], MU_KM3_S2["moon"]
        earth_x_km = -LUNAR_DISTANCE_KM * moon / (earth + moon)
        turn_rad_s = math.sqrt((earth + moon) / LUNAR_DISTANCE_KM**3)
        field = ground.Field(
            (earth, moon), (earth_x_km, earth_x_km + LUNAR_DISTANCE_KM), turn_rad_s
        )
        return cls(field, ("earth", "moon"))

    @classmethod
    def ephemeris(cls, table: _core.Table) -> Self:
        """The flight core's Earth, Moon and Sun."""
        return cls(ground.Field(table=table), ("earth", "moon"))

    @property
    def turns(self) -> bool:
        return self.field.turn_rad_s != 0

    @property
    def steady(self) -> bool:
        """Whether the field is the same at all times."""
        return self.field.table is None

    @property
    def state_units(self) -> Array:
        """The CR3BP's units of length and speed, for each entry of a state."""
        return np.repeat([LUNAR_DISTANCE_KM, LUNAR_DISTANCE_KM * self.field.turn_rad_s], 3)

    def coast(self, state: Operand, start_s: Operand, end_s: Operand) -> Dual:
        state, start, end = dual(state), dual(start_s), dual(end_s)
        count = slope_count(state, start, end)
        times_s = [float(start), float(end)]
        if count is None:
            return Dual(self.field.coast(state.value, times_s).states[0])
        arcs = self.field.coast(state.value, times_s, ground.TRANSITION)
        moved = state.slopes(count)
        if start.slope is not None:
            moved = moved - np.outer(start.slope, self.field.rates(times_s[0], state.value)[0])
        slope = moved @ arcs.transitions[0].T
        if end.slope is not None:
            slope += np.outer(end.slope, self.field.rates(times_s[1], arcs.states[0])[0])
        return Dual(arcs.states[0], slope)

    def linearise(self, state: Dual, times_s: Sequence[Dual]) -> list[tuple[Dual, Dual]]:
        """Each interval's transition matrix, and the covariance that unit process noise adds."""
        count = slope_count(state, *times_s)
        size = ground.NOISE if count is None else ground.TENSORS
        arcs = self.field.coast(state.value, [float(time) for time in times_s], size)
        if count is None:
            return [(Dual(a), Dual(b)) for a, b in zip(arcs.transitions, arcs.noises, strict=True)]
        rate, earlier = self.field.rates(float(times_s[0]), state.value)
        # What moves the path itself, as against what slides the start along it.
        moved = state.slopes(count) - np.outer(times_s[0].slopes(count), rate)
        pairs = []
        for i, (transition, noise) in enumerate(zip(arcs.transitions, arcs.noises, strict=True)):
            later = self.field.rates(float(times_s[i + 1]), arcs.states[i])[1]
            start, end = (time.slopes(count)[:, None, None] for time in times_s[i : i + 2])
            transition_slope = (
                (arcs.transition_tensors[i] @ moved.T).transpose(2, 0, 1)
                + end * (later @ transition)
                - start * (transition @ earlier)
            )
            noise_slope = (
                (arcs.noise_tensors[i] @ moved.T).transpose(2, 0, 1)
                + end * (later @ noise + noise @ later.T + _VELOCITY)
                - start * (transition @ _VELOCITY @ transition.T)
            )
            pairs.append((Dual(transition, transition_slope), Dual(noise, noise_slope)))
            moved, earlier = moved @ transition.T, later
        return pairs

    def body_state(self, body: Body, time_s: float) -> Array:
        if self.field.table is None or body == "earth":
            return np.array([self.field.x_km[self.bodies.index(body)], 0, 0, 0, 0, 0])
        with ground.flying():
            return _core.moon_state(self.field.table, time_s).vector

    def about(self, body: Body, state: Operand, time_s: Operand) -> Dual:
        """A state relative to a body, with the velocity that an inertial observer sees."""
        time = dual(time_s)
        origin = Dual(self.body_state(body, float(time)))
        if time.slope is not None and not self.steady:
            late, early = (self.body_state(body, float(time) + s * _MOON_REACH_S) for s in (1, -1))
            rate = np.append(origin.value[3:], (late - early)[3:] / (2 * _MOON_REACH_S))
            origin.slope = np.outer(time.slope, rate)
        return self._to_inertial(1.0) @ (dual(state) - origin)

    def placed(self, body: Body, relative: Array, time_s: float) -> Array:
        """The inverse of `about`."""
        return self._to_inertial(-1.0).value @ relative + self.body_state(body, time_s)

    def nearest(self, state: Array, time_s: float) -> tuple[Body, float, float]:
        """The body that sets the pace at a state, its distance, and the circular speed there."""
        distances = {b: math.dist(state[:3], self.body_state(b, time_s)[:3]) for b in self.bodies}
        body = max(self.bodies, key=lambda b: MU_KM3_S2[b] / distances[b] ** 3)
        return body, distances[body], math.sqrt(MU_KM3_S2[body] / distances[body])

    def scales(self, state: Array, time_s: float) -> Array:
        """The size of a large change in each entry of a state."""
        return np.repeat(self.nearest(state, time_s)[1:], 3)

    def spread_times(self, state: Array, start_s: float, end_s: float, count: int) -> Array:
        """Times along a coast, both ends included, crowded where the motion is quick."""
        steps = self.field.steps(state, start_s, end_s)[:, 0]
        return np.interp(np.linspace(0, len(steps) - 1, count), np.arange(len(steps)), steps)

    def sample(self, state: Array, times_s: Array) -> Array:
        """The states at some times, of which the first is that of `state`."""
        return np.vstack([state, self.field.coast(state, times_s).states])

    def _to_inertial(self, sense: float) -> Dual:
        matrix = np.eye(6)
        matrix[4, 0] = sense * self.field.turn_rad_s
        matrix[3, 1] = -matrix[4, 0]
        return Dual(matrix)


def kicked(state: Dual, delta_v_km_s: Dual) -> Dual:
    return state + joined([np.zeros(3), delta_v_km_s])
