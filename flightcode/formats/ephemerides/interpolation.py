"""A state between those of one unbroken run of an ephemeris, and how far to trust it."""

import numpy as np
from numpy.polynomial import chebyshev

from flightcode._core import Array

MOST_POINTS = 16

_DEFAULT_POINTS = 4
_SLOPE_POINTS = 9


def interpolate(
    times_s: Array, states: Array, method: tuple[str, int] | None
) -> tuple[Array, Array]:
    """The state at time 0, and an estimate of its error. Times rise, and lie on both sides of 0.

    `method` is the file's own, with its degree. With none, the fit is Hermite's through the four
    smoothest states around, which keeps clear of a burn that the file does not mark.
    """
    name, degree = method or ("", 0)
    after = int(np.searchsorted(times_s, 0.0))
    best, error = _smoothest(times_s, states, after)
    # Where positions jump, as from one navigation solution to the next, Hermite's fit swings
    # wide. A fit of the velocities alone does not.
    near = _centered(after, 2 * _DEFAULT_POINTS, len(times_s))
    error[3:] = np.maximum(error, abs(best - _lagrange(times_s[near], states[near])))[3:]
    if name in ("LAGRANGE", "LINEAR"):
        near = _centered(after, 2 if name == "LINEAR" else degree + 1, len(times_s))
        state = _lagrange(times_s[near], states[near])
    elif name == "HERMITE":
        near = _centered(after, degree // 2 + 1, len(times_s))
        state = _hermite(times_s[near], states[near])[0]
    else:
        state = best
    return state, np.maximum(abs(state - best), error)


def _centered(after: int, points: int, available: int) -> slice:
    points = min(max(points, 2), MOST_POINTS, available)
    first = min(max(after - points // 2, 0), available - points)
    return slice(first, first + points)


def _smoothest(times_s: Array, states: Array, after: int) -> tuple[Array, Array]:
    points = min(_DEFAULT_POINTS, len(times_s))
    firsts = range(max(after + 1 - points, 0), min(after - 1, len(times_s) - points) + 1)
    fits = [_hermite(times_s[i : i + points], states[i : i + points]) for i in firsts]
    return min(fits, key=lambda fit: float(np.linalg.norm(fit[1][:3])))


def _on_unit_span(times_s: Array) -> tuple[Array, float, float]:
    """The times and time 0 mapped onto [-1, 1], and the seconds in one unit of that."""
    middle, half = (times_s[-1] + times_s[0]) / 2, (times_s[-1] - times_s[0]) / 2
    return (times_s - middle) / half, -middle / half, half


def _lagrange(times_s: Array, states: Array) -> Array:
    nodes, now, _ = _on_unit_span(times_s)
    terms = np.linalg.solve(chebyshev.chebvander(nodes, len(nodes) - 1), states)
    return np.asarray(chebyshev.chebval(now, terms))


def _hermite(times_s: Array, states: Array) -> tuple[Array, Array]:
    """The state, and how much it changes without the farthest state."""
    nodes, now, half_s = _on_unit_span(times_s)
    nearest_first = np.argsort(abs(times_s))
    basis = np.eye(2 * len(nodes))

    def rows(x: float) -> Array:
        return np.array(
            [chebyshev.chebval(x, basis), chebyshev.chebval(x, chebyshev.chebder(basis))]
        )

    conditions = np.vstack([rows(x) for x in nodes[nearest_first]])
    values = (states[nearest_first].reshape(-1, 2, 3) * [[1.0], [half_s]]).reshape(-1, 3)

    def fit(count: int) -> Array:
        terms = np.linalg.solve(conditions[:count, :count], values[:count])
        return np.asarray(rows(now)[:, :count] @ terms / [[1.0], [half_s]]).ravel()

    # One term less can change nothing, as about an impulse midway between two states.
    state = fit(len(basis))
    return state, np.maximum(*(abs(state - fit(len(basis) - fewer)) for fewer in (1, 2)))


def with_velocities(times_s: Array, positions: Array) -> tuple[Array, Array]:
    """States from positions alone, by the slope of Lagrange's fit, and each velocity's doubt."""

    def slope(place: int, points: int) -> Array:
        near = _centered(place, points, len(times_s))
        nodes, now, half_s = _on_unit_span(times_s[near] - times_s[place])
        terms = np.linalg.solve(chebyshev.chebvander(nodes, len(nodes) - 1), positions[near])
        return np.asarray(chebyshev.chebval(now, chebyshev.chebder(terms)) / half_s)

    most = min(_SLOPE_POINTS, len(times_s))
    fine, coarse = (np.array([slope(i, n) for i in range(len(times_s))]) for n in (most, most - 2))
    return np.hstack([positions, fine]), np.linalg.norm(fine - coarse, axis=1)
