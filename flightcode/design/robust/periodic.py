"""Periodic orbits of the CR3BP, by single and multiple shooting (Kelly 2024, section 3.1)."""

from dataclasses import dataclass

import numpy as np

from flightcode._core import ground
from flightcode._support.errors import NoSolutionError

from .dual import Array, Dual, joined
from .dynamics import Dynamics
from .newton import Gaps, close

_ACROSS = [1, 3, 5]  # y, and the x and z velocities: zero at a square crossing of the x-z plane
_WITHIN = [0, 2, 4]


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    state: Array
    period_s: float
    monodromy: Array

    @property
    def stability_index(self) -> float:
        """Half the sum of the largest eigenvalue's size and its reciprocal: 1 is stable."""
        largest = float(np.abs(np.linalg.eigvals(self.monodromy)).max())
        return (largest + 1 / largest) / 2


def correct_symmetric_orbit(dynamics: Dynamics, guess: Array, period_s: float) -> PeriodicOrbit:
    """Single shooting over half a period, from a guess of where it crosses the x-z plane."""
    scales = dynamics.scales(guess, 0.0)
    start = np.array(guess, float)
    start[_ACROSS] = 0

    def gaps(state: Dual) -> Dual:
        return (dynamics.coast(state, 0.0, period_s / 2) / scales)[_ACROSS]

    return _orbit(dynamics, gaps, start, np.diag(scales)[_WITHIN], period_s)


def correct_periodic_orbit(
    dynamics: Dynamics, guess: Array, period_s: float, segments: int = 8
) -> PeriodicOrbit:
    """Multiple shooting, from a guess of any state on the orbit. It needs no symmetry."""
    times_s = np.linspace(0, period_s, segments + 1)
    # Flown half a period each way, a guess strays less than flown a whole one.
    offsets_s = np.where(times_s > period_s / 2, times_s - period_s, times_s)[:-1]
    try:
        nodes = [dynamics.coast(guess, 0.0, offset).value for offset in offsets_s]
    except ArithmeticError as error:
        raise NoSolutionError(f"the guess of a periodic orbit cannot be flown: {error}") from None
    scales = np.concatenate([dynamics.scales(node, 0.0) for node in nodes])
    heading = dynamics.field.rates(0.0, guess)[0] / scales[:6]

    def gaps(point: Dual) -> Dual:
        ends = [dynamics.coast(point[6 * i : 6 * i + 6], *times_s[:2]) for i in range(segments)]
        slide = (point[:6] - guess) / scales[:6] @ (heading / np.linalg.norm(heading))
        # The Jacobi constant holds along a coast, so one gap follows from the others. That of the
        # fastest velocity component at the first node is left out.
        spare = 3 + int(np.argmax(np.abs(guess[3:])))
        misses = (joined([ends[-1], *ends[:-1]]) - point) / scales
        return joined([misses[:spare], misses[spare + 1 :], slide])

    return _orbit(dynamics, gaps, np.concatenate(nodes), np.diag(scales), period_s)


def _orbit(
    dynamics: Dynamics, gaps: Gaps, start: Array, directions: Array, period_s: float
) -> PeriodicOrbit:
    try:
        state = close(gaps, start, directions)[:6]
        arcs = dynamics.field.coast(state, [0.0, period_s], ground.TRANSITION)
        if np.abs((arcs.states[0] - state) / dynamics.scales(state, 0.0)).max() < 1e-5:
            return PeriodicOrbit(state, period_s, arcs.transitions[0])
    except ArithmeticError:
        pass
    raise NoSolutionError(f"no orbit with a period of {period_s:g} s was found near the guess")
