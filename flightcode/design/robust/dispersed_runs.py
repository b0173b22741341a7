"""A nonlinear Monte Carlo of a design, with the same errors (Kelly 2024, section 7.1).

Each correction is solved by Newton's method through the full dynamics, and process noise comes as
kicks to the velocity. Nothing is taken from the linear covariance but each solve's first guess.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from flightcode._core import ground
from flightcode._support.errors import NoSolutionError

from .covariance import SIGMAS, Stop
from .design import Design
from .dual import Array
from .history import state_after

PERCENTILE = 99.73  # what 3σ holds of a normal error

_KICKS = 12  # from each stop to the next
_NEWTON_ITERATIONS = 12
_SOLVED_KM_S = 1e-6  # of a step, after which the next would be lost in rounding
_BATCH = 500


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """Arrays have a row for each run, and a column for each of the design's stops."""

    extra_dv_m_s: Array  # over the nominal burn's size, as commanded
    misses_km: Array  # of position, just before the stop
    unsolved: int  # runs in which some correction did not converge; they are counted as flown

    @property
    def corrections_m_s(self) -> Array:
        return np.percentile(np.abs(self.extra_dv_m_s), PERCENTILE, axis=0)

    @property
    def total_m_s(self) -> float:
        """The percentile of a whole flight's corrections, which is under the sum of each one's."""
        return float(np.percentile(self.extra_dv_m_s.sum(axis=1), PERCENTILE))

    @property
    def dispersions_3sigma_km(self) -> Array:
        return np.asarray(SIGMAS * np.sqrt((self.misses_km**2).mean(axis=0)))

    def to_json(self, design: Design) -> dict[str, Any]:
        figures = self.corrections_m_s.tolist(), self.dispersions_3sigma_km.tolist()
        return {
            "runs": len(self.misses_km),
            "unsolved": self.unsolved,
            "total_m_s": self.total_m_s,
            "stops": [
                {"name": name, "correction_m_s": size, "dispersion_3sigma_km": miss}
                for name, size, miss in zip(design.names, *figures, strict=True)
            ],
        }


def monte_carlo(
    design: Design, runs: int, seed: int = 0, tick: Callable[[int], object] = int
) -> MonteCarlo:
    """Fly `runs` dispersed copies of a design. `tick` is told of each batch's size."""
    random, batches = np.random.default_rng(seed), []
    for done in range(0, runs, _BATCH):
        try:
            batches.append(_Batch(design, min(_BATCH, runs - done), random).fly())
        except ArithmeticError as error:
            raise NoSolutionError(f"a dispersed run cannot be flown: {error}") from None
        tick(len(batches[-1].misses_km))
    return MonteCarlo(
        np.vstack([batch.extra_dv_m_s for batch in batches]),
        np.vstack([batch.misses_km for batch in batches]),
        sum(batch.unsolved for batch in batches),
    )


class _Batch:
    def __init__(self, design: Design, runs: int, random: np.random.Generator) -> None:
        self.design, self.runs, self.random = design, runs, random
        self.field, self.errors = design.transfer.dynamics.field, design.transfer.errors
        self.unsolved = np.zeros(runs, bool)

    def fly(self) -> MonteCarlo:
        design, stops = self.design, self.design.stops
        nominal = state_after(design, stops[0], None) - self._impulse(stops[0])
        states = nominal + self._drawn(self.errors.initial_covariance)
        extras, misses = [], []
        for i, stop in enumerate(stops):
            misses.append(np.linalg.norm((states - nominal)[:, :3], axis=1))
            impulse = self._impulse(stop)
            nominal, states = nominal + impulse, states + impulse
            sensed = states + self._drawn(self.errors.navigation_covariance)
            correction = self._correction(i, sensed, nominal)
            error = np.sqrt(stop.execution_variance(self.errors)) * self._normal(3)
            extras.append(self._cost_m_s(stop, correction + error * stop.is_tcm))
            states[:, 3:] += correction + error
            if i + 1 < len(stops):
                end_s = stops[i + 1].time_s
                states = self._coast_with_noise(states, nominal, stop.time_s, end_s)
                nominal = self.field.coast(nominal, [stop.time_s, end_s]).states[0]
        return MonteCarlo(np.transpose(extras), np.transpose(misses), int(self.unsolved.sum()))

    def _cost_m_s(self, stop: Stop, correction: Array) -> Array:
        impulse = self._impulse(stop)[3:] * (stop.correction != "separate")
        sizes = np.linalg.norm(impulse + correction, axis=1)
        return np.asarray(1e3 * (sizes - np.linalg.norm(impulse)))

    def _correction(self, i: int, sensed: Array, nominal: Array) -> Array:
        stop, later = self.design.stops[i], self.design.stops[i + 1 :]
        if stop.correction == "none":
            return np.zeros((self.runs, 3))
        if not later:
            return np.asarray((nominal - sensed)[:, 3:])
        ends = next(k for k, other in enumerate(later) if other.opens_leg)
        leg = [stop, *(other for other in later[: ends + 1] if other.burn is not None)]
        goal = self.design.trajectory.before(leg[-1].burn or 0).value
        # The unknowns are the correction, and the velocity on reaching the target.
        transition, offsets = stop.transition.value, sensed - nominal
        change = offsets @ (stop.steering().value @ transition[:3]).T
        starts = sensed + _as_states(change)
        arrivals = goal + _as_states((starts - nominal) @ transition[3:].T)
        open_runs = np.arange(self.runs)
        for _ in range(_NEWTON_ITERATIONS):
            gaps, jacobians = self._gaps(starts[open_runs], arrivals[open_runs], leg)
            steps = -np.linalg.solve(jacobians, gaps[:, :, None])[:, :, 0]
            starts[open_runs, 3:] += steps[:, :3]
            arrivals[open_runs, 3:] += steps[:, 3:]
            open_runs = open_runs[np.linalg.norm(steps, axis=1) > _SOLVED_KM_S]
            if not open_runs.size:
                break
        self.unsolved[open_runs] = True
        return np.asarray((starts - sensed)[:, 3:])

    def _gaps(self, starts: Array, arrivals: Array, leg: list[Stop]) -> tuple[Array, Array]:
        """Gaps in the middle of a leg's last coast, and their Jacobians by the two velocities."""
        middle_s, levers = (leg[-2].time_s + leg[-1].time_s) / 2, np.eye(6)[:, 3:]
        for start, end in pairwise(leg):
            end_s, impulse = (middle_s, 0.0) if end is leg[-1] else (end.time_s, self._impulse(end))
            arcs = self.field.coast(starts, [start.time_s, end_s], ground.TRANSITION)
            starts, levers = arcs.states[:, 0] + impulse, arcs.transitions[:, 0] @ levers
        back = self.field.coast(arrivals, [leg[-1].time_s, middle_s], ground.TRANSITION)
        jacobians = np.concatenate([levers, -back.transitions[:, 0, :, 3:]], axis=2)
        return starts - back.states[:, 0], jacobians

    def _coast_with_noise(
        self, states: Array, nominal: Array, start_s: float, end_s: float
    ) -> Array:
        density = self.errors.noise_density_km2_s3
        count = _KICKS + 1 if density else 1
        edges_s = self.design.transfer.dynamics.spread_times(nominal, start_s, end_s, count)
        for early_s, late_s in pairwise(edges_s):
            middle_s = (early_s + late_s) / 2
            states = self.field.coast(states, [start_s, middle_s]).states[:, 0]
            states[:, 3:] += np.sqrt(density * abs(late_s - early_s)) * self._normal(3)
            start_s = middle_s
        return self.field.coast(states, [start_s, end_s]).states[:, 0]

    def _impulse(self, stop: Stop) -> Array:
        impulse = np.zeros(3) if stop.impulse_km_s is None else stop.impulse_km_s.value
        return np.append(np.zeros(3), impulse)

    def _drawn(self, diagonal_covariance: Array) -> Array:
        return np.asarray(np.sqrt(np.diag(diagonal_covariance)) * self._normal(6))

    def _normal(self, width: int) -> Array:
        return self.random.standard_normal((self.runs, width))


def _as_states(velocities: Array) -> Array:
    return np.pad(velocities, ((0, 0), (3, 0)))
