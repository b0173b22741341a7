"""Delta-v as it is sensed, made from the truth."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flightcode import _core
from flightcode._core import Array, State
from flightcode._core.navigation import NO_CHANGES
from flightcode.scenario.dispersions import Dispersions

from .truth import FlownPath

_PART_OF_A_BURN_S, _PART_OF_A_COAST_S = 10.0, 60.0
_FREE_FALL = _core.Propagation(method=_core.Method.NYSTROM_86)


class Burn(NamedTuple):
    ignition: State
    duration_s: float


class Accelerometers:
    """They feel what the vehicle gains on free fall, however that came about."""

    def __init__(
        self, table: _core.Table, sigma: Dispersions, least_m_s2: float, rng: np.random.Generator
    ) -> None:
        self._table, self._rng, self._least_km_s2 = table, rng, least_m_s2 / 1e3
        self._share = sigma.sensed_dv_percent / 100
        self._bias_km_s2 = rng.standard_normal(3) * sigma.sensed_bias_m_s2 / 1e3
        self.vents_s: list[tuple[float, float]] = []  # other coasts have nothing to feel

    def sense(
        self, path: FlownPath, burns: Sequence[Burn], after_s: float, until_s: float
    ) -> Array:
        """The rows of `Observations.changes` for a stretch of the path, with its burns."""
        parts: list[Array] = []
        for ignition, duration_s in burns:
            parts += self._coast(path, after_s, ignition.time_s)
            after_s = ignition.time_s + duration_s
            parts.append(self._parts(path, ignition, after_s, _PART_OF_A_BURN_S))
        parts += self._coast(path, after_s, until_s)
        return np.vstack(parts) if parts else NO_CHANGES

    def _coast(self, path: FlownPath, after_s: float, until_s: float) -> Iterator[Array]:
        for start_s, end_s in self.vents_s:
            start_s, end_s = max(start_s, after_s), min(end_s, until_s)
            if start_s < end_s:
                # An impulse at the end is the burn's, so this stops just short of it.
                last_s = math.nextafter(end_s, start_s)
                rows = self._parts(path, path.state_at(start_s), last_s, _PART_OF_A_COAST_S)
                least_km_s = self._least_km_s2 * (rows[:, 1] - rows[:, 0])
                yield rows[np.linalg.norm(rows[:, 2:], axis=1) > least_km_s]
                after_s = end_s

    def _parts(self, path: FlownPath, first: State, end_s: float, longest_s: float) -> Array:
        count = max(math.ceil((end_s - first.time_s) / longest_s), 1)
        times_s = np.linspace(first.time_s, end_s, count + 1).tolist()
        states = [first, *map(path.state_at, times_s[1:])]
        rows = np.array([self._gain(start, end) for start, end in pairwise(states)])
        error_share = self._share * self._rng.standard_normal(3)
        rows[:, 2:] += np.linalg.norm(rows[:, 2:], axis=1, keepdims=True) * error_share
        rows[:, 2:] += (rows[:, 1:2] - rows[:, :1]) * self._bias_km_s2
        return rows

    def _gain(self, start: State, end: State) -> tuple[float, ...]:
        fallen = _core.propagate(self._table, start, end.time_s, _FREE_FALL).end
        if fallen.center != end.center:
            fallen = _core.recenter(self._table, fallen, end.center)
        gained = (a - b for a, b in zip(end.velocity_km_s, fallen.velocity_km_s, strict=True))
        return start.time_s, end.time_s, *gained
