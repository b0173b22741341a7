"""The navigation states that guidance is given: the truth, with noise, biases and outages."""

import math
from typing import NamedTuple

import numpy as np

from flightcode._core import Array, State
from flightcode._support.vectors import moved
from flightcode.scenario.dispersions import Dispersions

from .faults.draws import Strike

_DRAWS_AT_ONCE = 64  # a call into NumPy costs more than the draws of one report
_WILD_SIGMAS = np.repeat((2e4, 1.0), 3)  # km and km/s


class _Bias(NamedTuple):
    start_s: float
    end_s: float
    growth_s: float
    full: Array  # position and velocity

    def at(self, time_s: float) -> Array:
        elapsed_s = time_s - self.start_s
        return self.full if elapsed_s >= self.growth_s else self.full * (elapsed_s / self.growth_s)


class Navigation:
    def __init__(self, dispersions: Dispersions, start: State, rng: np.random.Generator) -> None:
        self._dispersions, self._rng = dispersions, rng
        turns = dispersions.navigation_covariance and dispersions.covariance_frame != "eme2000"
        self._fixed_factor = None if turns else dispersions.navigation_factor(start)
        self._drawn_ahead: list[Array] = []
        self._biases: list[_Bias] = []
        self.outages_s: list[tuple[float, float]] = []

    def add_outage(self, strike: Strike, state: State) -> None:
        self.outages_s.append((state.time_s, state.time_s + strike.span_s()))

    def add_bias(self, strike: Strike, state: State) -> None:
        km, m_s = (strike.sizes.get(key, 0.0) for key in ("position_km", "velocity_m_s"))
        full = np.outer((km, m_s / 1e3), strike.unit_direction(state)).ravel()
        end_s, growth_s = state.time_s + strike.span_s(), strike.span_s("growth_h", 0.0)
        self._biases.append(_Bias(state.time_s, end_s, growth_s, full))

    def estimate(self, truth: State) -> State:
        """With a fresh error."""
        return self._spoilt(truth, self._noise(truth))

    def with_faults(self, estimate: State) -> State:
        """A filter's state, as biases and outages leave it on its way to guidance."""
        return self._spoilt(estimate, np.zeros(6)) if self._biases or self.outages_s else estimate

    def _spoilt(self, state: State, error: Array) -> State:
        time_s = state.time_s
        for bias in self._biases:
            if time_s <= bias.end_s:
                error += bias.at(time_s)
        if self.outages_s and any(time_s <= end_s for _, end_s in self.outages_s):
            error = self._unusable_error()
        return moved(state, error)

    def _noise(self, truth: State) -> Array:
        if self._fixed_factor is None:
            return self._dispersions.navigation_factor(truth) @ self._rng.standard_normal(6)
        if not self._drawn_ahead:
            draws = self._rng.standard_normal((_DRAWS_AT_ONCE, 6))
            self._drawn_ahead = list(draws @ self._fixed_factor.T)[::-1]
        return self._drawn_ahead.pop()

    def _unusable_error(self) -> Array:
        """A filter that has diverged gives either no numbers or wild ones."""
        if self._rng.random() < 0.5:
            return np.full(6, math.nan)
        return np.asarray(self._rng.standard_normal(6) * _WILD_SIGMAS)
