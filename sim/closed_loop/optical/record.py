"""How well the filter knew where it was, at each report of a flight."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flightcode._core import Array, State
from flightcode._core.navigation import LOWER_TRIANGLE, Solution
from flightcode._support.constants import HOUR_S

AXES = "radial", "along the track", "across the track"
HISTORY_COLUMNS = 13


@dataclass(frozen=True)
class NavigationRecord:
    """The arrays have a row for each report."""

    solutions: tuple[Solution, ...]
    truths: tuple[State, ...]  # each about the centre of its solution

    @property
    def accepted(self) -> int:
        return self.solutions[-1].accepted

    @property
    def rejected(self) -> int:
        return self.solutions[-1].rejected

    @property
    def reopenings(self) -> int:
        """How many reports found that the filter had reopened since the last."""
        return len({solution.quality.reopened_s for solution in self.solutions} - {None})

    @cached_property
    def times_s(self) -> Array:
        return np.array([state.time_s for state in self.truths])

    @cached_property
    def errors(self) -> Array:
        """The estimate less the truth, in EME2000, km and km/s."""
        return np.array([solution.state.vector for solution in self.solutions]) - self._vectors

    @cached_property
    def covariances(self) -> Array:
        terms = np.array([solution.quality.covariance for solution in self.solutions])
        (rows, columns), matrices = LOWER_TRIANGLE, np.empty((len(terms), 6, 6))
        matrices[:, rows, columns] = matrices[:, columns, rows] = terms
        return matrices

    @cached_property
    def normalised_errors_squared(self) -> Array:
        """Their mean is six where the covariance tells the truth about the errors."""
        sigmas = np.sqrt(np.diagonal(self.covariances, axis1=1, axis2=2))
        correlations = self.covariances / (sigmas[:, :, None] * sigmas[:, None, :])
        scaled = self.errors / sigmas
        return np.asarray(
            (scaled * np.linalg.solve(correlations, scaled[..., None])[..., 0]).sum(1)
        )

    @property
    def mean_normalised_error_squared(self) -> float:
        return float(self.normalised_errors_squared.mean())

    @cached_property
    def history(self) -> Array:
        """Hours, six errors and six standard deviations: along AXES, in km and then in m/s."""
        position, velocity = self._vectors[:, :3], self._vectors[:, 3:]
        radial, normal = _unit(position), _unit(np.cross(position, velocity))
        turns = np.zeros((len(position), 6, 6))
        turns[:, :3, :3] = np.stack([radial, np.cross(normal, radial), normal], axis=1)
        turns[:, 3:, 3:] = 1e3 * turns[:, :3, :3]
        errors = np.einsum("nij,nj->ni", turns, self.errors)
        variances = np.einsum("nij,njk,nik->ni", turns, self.covariances, turns)
        return np.column_stack([self.times_s / HOUR_S, errors, np.sqrt(variances)])

    @cached_property
    def _vectors(self) -> Array:
        return np.array([state.vector for state in self.truths])

    def __str__(self) -> str:
        return (
            f"Navigation: {self.accepted:,} sightings taken and {self.rejected:,} rejected; "
            f"mean normalised error squared {self.mean_normalised_error_squared:.1f}"
        )

    def document(self) -> dict[str, Any]:
        history = self.history
        return {
            "sightings_accepted": self.accepted,
            "sightings_rejected": self.rejected,
            "mean_normalised_error_squared": self.mean_normalised_error_squared,
            "time_s": self.times_s.tolist(),
            "position_error_km": history[:, 1:4].tolist(),
            "velocity_error_m_s": history[:, 4:7].tolist(),
            "position_sigma_km": history[:, 7:10].tolist(),
            "velocity_sigma_m_s": history[:, 10:].tolist(),
        }


def _unit(rows: Array) -> Array:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300))
