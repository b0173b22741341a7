"""The path of a design, and the dispersion along it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flightcode._core import ground

from .covariance import Stop
from .design import Design
from .dual import Array, Dual


@dataclass(frozen=True, eq=False)
class History:
    """Samples in time order. A manoeuvre has two: one before it, and one after."""

    times_s: Array
    states: Array
    covariances: Array

    @property
    def position_km(self) -> Array:
        """The 1σ root sum square."""
        return Dual(self.covariances[:, :3, :3]).trace().root().value

    @property
    def velocity_m_s(self) -> Array:
        return 1e3 * Dual(self.covariances[:, 3:, 3:]).trace().root().value


def state_after(design: Design, stop: Stop, before: Array | None) -> Array:
    """The nominal state as it leaves a stop. `before` is needed only for a TCM."""
    if stop.burn is not None:
        return design.trajectory.after(stop.burn).value
    return design.trajectory.coast_start(0)[0].value if before is None else before


def history(design: Design, samples: int = 40) -> History:
    """`samples` is how many to take from each stop to the next."""
    dynamics, errors = design.transfer.dynamics, design.transfer.errors
    covariance, state = errors.initial_covariance, None
    rows = []
    for stop, following in pairwise(design.stops):
        state = state_after(design, stop, state)
        covariance = covariance.copy()
        if stop.correction != "none":
            gain = stop.steering().value @ stop.transition.value[:3]
            kept = np.eye(6) + np.eye(6, 3, -3) @ gain
            covariance = kept @ covariance @ kept.T
            covariance[3:, 3:] += gain @ errors.navigation_covariance @ gain.T
        covariance[3:, 3:] += stop.execution_variance(errors) * np.eye(3)
        times_s = dynamics.spread_times(state, stop.time_s, following.time_s, samples)
        arcs = dynamics.field.coast(state, times_s, ground.NOISE)
        rows.append((stop.time_s, state, covariance))
        for i, (step, noise) in enumerate(zip(arcs.transitions, arcs.noises, strict=True)):
            covariance = step @ covariance @ step.T + errors.noise_density_km2_s3 * noise
            rows.append((times_s[i + 1], arcs.states[i], covariance))
        state = arcs.states[-1]
    return History(*(np.array(column) for column in zip(*rows, strict=True)))
