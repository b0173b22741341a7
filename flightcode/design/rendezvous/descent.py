"""The nearest local optimum with a given number of impulses, by SLSQP with analytic gradients.

An impulse is a size and two angles in the orbit's local axes. So the cost is linear, an impulse
that is not needed goes exactly to zero, and one that is moved in time turns with the orbit. The
rendezvous is posed in the constants of the orbit and its phase, which stay nearly linear over many
revolutions.
"""

import math

import numpy as np

from .. import kepler
from ..kepler import Array
from ..nlp import Evaluation, nearest_feasible, solve_dense
from .transfer import Task, Transfer, cross, length, local_axes, swept_angle

_FLOOR_MARGIN = 2e-10
_NEGLIGIBLE = 1e-6  # of the cost
_SAME_TIME = 1e-6
_ROUNDS, _ITERATIONS = 6, 70
_REACH = 1.5  # the most that one round moves a time or an angle, in radians
# Besides its lowest point, a coast is held up at these parts of its angle. The lowest point of a
# near circle jumps about, and these keep the solver steady as a coast settles on to the floor.
_PROPS = (0.25, 0.5, 0.75)


def descend(start: Transfer, bar: float = math.inf) -> Transfer | None:
    """A transfer that flies, without its idle impulses, or None. `start` need not fly.

    A descent that is still dearer than `bar` after a round is not pressed further.
    """
    best = None
    try:
        for attempt in range(_ROUNDS):
            found, settled = _Program(start).solve()
            start = _tidied(found)
            stalled = best is not None and abs(start.cost - best.cost) < 1e-5 * best.cost
            if start.flies and (best is None or start.cost <= best.cost * (1 + _NEGLIGIBLE)):
                best = start
            hopeless = start.cost > bar or (best is None and attempt > 1)
            if start.count < 2 or hopeless or ((settled or stalled) and start.count == found.count):
                break
    except ArithmeticError:
        pass
    return best


def _tidied(transfer: Transfer) -> Transfer:
    """With impulses at one time joined, and those of no size left out."""
    first = np.flatnonzero(np.diff(transfer.times, prepend=-1.0) > _SAME_TIME)
    impulses = np.add.reduceat(transfer.impulses, first)
    keep = np.linalg.norm(impulses, axis=1) > _NEGLIGIBLE * transfer.cost
    times = np.where(transfer.times < 1e-13, 0.0, transfer.times)
    return Transfer(transfer.task, times[first][keep], impulses[keep])


def _skew(vector: Array) -> Array:
    x, y, z = vector.tolist()
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def _match(task: Task, state: Array, time: float) -> tuple[Array, Array, Array]:
    """Six differences from the target, with their derivatives by the state and the time."""
    axes, other = task.target_axes, kepler.coast(task.target, time)
    both = []
    for each in other, state:
        r, v = each.reshape(2, 3) @ axes.T
        radius, momentum = length(r), cross(r, v)
        both.append([*momentum, *(cross(v, momentum) - r / radius)[:2], math.atan2(r[1], r[0])])
    values = np.subtract(both[1], both[0])
    values[5] = math.remainder(values[5], math.tau)
    by_state = np.zeros((6, 6))
    by_state[:3, :3], by_state[:3, 3:] = -_skew(v), _skew(r)
    shape = _skew(v) @ by_state[:3]
    shape[:, :3] += (np.outer(r, r) / radius**2 - np.eye(3)) / radius
    shape[:, 3:] -= _skew(momentum)
    by_state[3:5] = shape[:2]
    by_state[5, :2] = np.array([-r[1], r[0]]) / (r[:2] @ r[:2])
    by_time = np.zeros(6)
    by_time[5] = -both[0][2] / (other[:3] @ other[:3])
    rows = slice(2, 6) if task.planar else slice(6)
    return values[rows], (by_state.reshape(6, 2, 3) @ axes).reshape(6, 6)[rows], by_time[rows]


def _nearness(start: Array, end: Array, duration: float) -> tuple[Array, Array, Array]:
    """1/radius at a coast's lowest point, props and end, with derivatives by its end states."""
    r, v = start.reshape(2, 3)
    radius, (outward, along, _) = length(r), local_axes(start)
    climb, across = v @ outward, v @ along
    momentum = radius * across
    # Along a conic, 1/radius = mean + a cos(angle) + b sin(angle).
    mean = 1 / momentum**2
    a, b = 1 / radius - mean, -climb / momentum
    d_momentum = np.concatenate([across * outward - climb * along, radius * along])
    d_mean = -2 * mean / momentum * d_momentum
    d_a = np.concatenate([-outward / radius**2, np.zeros(3)]) - d_mean
    d_b = -(np.concatenate([across / radius * along, outward]) + b * d_momentum) / momentum

    swept = swept_angle(start, end, duration)
    span, lowest = min(swept, math.tau), math.atan2(b, a) % math.tau
    parts = np.array([0.0, *_PROPS, 1.0])
    angles = parts * span
    if lowest <= span:
        angles[0] = lowest
    elif a * math.cos(span) + b * math.sin(span) > a:
        angles[0], parts[0] = span, 1.0
    cos, sin = np.cos(angles), np.sin(angles)
    by_start = d_mean + np.outer(cos, d_a) + np.outer(sin, d_b)
    by_swept = (b * cos - a * sin) * parts * (swept < math.tau)
    by_start[:, :3] -= np.outer(by_swept, along / radius)
    by_end = np.outer(by_swept, local_axes(end)[1] / length(end[:3]))
    return mean + a * cos + b * sin, by_start, by_end


def _turning(state: Array, axes: Array, impulse: Array) -> Array:
    """The derivative by the state of an impulse that is fixed in the local axes."""
    outward, along, pole = axes
    radius, climb, across = length(state[:3]), state[3:] @ outward, state[3:] @ along
    turn = np.zeros((3, 6))  # of the axes, about each of themselves
    turn[0, :3], turn[0, 3:] = -climb / (radius * across) * pole, pole / across
    turn[1, :3], turn[2, :3] = -pole / radius, along / radius
    return np.asarray(-_skew(impulse) @ axes.T @ turn)


class _Program:
    """For each impulse: its time, its size, and one angle, or two out of the plane."""

    def __init__(self, start: Transfer) -> None:
        task = self.task = start.task
        self.count, self.width = start.count, 3 if task.planar else 4
        self.speed = max(start.cost, 1e-9)
        self.charts = np.empty((self.count, 3, 3))
        x = np.zeros((self.count, self.width))
        self.scale = np.ones_like(x)
        for i, (coast, impulse) in enumerate(zip(start.coasts, start.impulses, strict=True)):
            size = length(impulse)
            ahead = local_axes(coast[2]) @ impulse / size
            bearing = math.atan2(ahead[1], ahead[0])
            aside = np.array([-math.sin(bearing), math.cos(bearing), 0.0])
            self.charts[i] = ahead, aside, cross(ahead, aside)
            x[i, :2] = start.times[i], size
            self.scale[i, :2] = length(coast[2][:3]) ** 1.5, self.speed
        self.start = (x / self.scale).ravel()
        order = np.zeros((self.count - 1, *x.shape))
        for i in range(self.count - 1):
            order[i, i : i + 2, 0] = -self.scale[i, 0], self.scale[i + 1, 0]
        self.order = order.reshape(-1, x.size)
        # An orbit that lies on the floor leaves no room for a margin.
        lows = [kepler.periapsis_radius(state) for state in (task.chaser, task.target)]
        tight = any(abs(low - task.floor) < 1e-8 for low in (*lows, 1.0))
        self.floor = task.floor * (1 if tight else 1 + _FLOOR_MARGIN)
        self.first_coast_is_safe = lows[0] >= task.floor * (1 - 1e-12)

    def solve(self) -> tuple[Transfer, bool]:
        start = self.start.reshape(self.scale.shape)
        low, high = start - _REACH, start + _REACH
        low[:, :2] = np.maximum(low[:, :2], 0.0)
        high[:, 0] = np.minimum(high[:, 0], self.task.time_limit / self.scale[:, 0])
        low, high = low.ravel(), high.ravel()
        tolerance = max(1e-12, 1e-14 * self.task.time_limit / self.speed)
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            found = solve_dense(
                self.evaluate, self.start, low, high, tolerance=tolerance, iterations=_ITERATIONS
            )
            within_reach = np.abs(found.x - self.start).max() < 0.999 * _REACH
            x = found.x
            if 1e-11 < found.violation < 1e-2:
                x = nearest_feasible(self.evaluate, x, low, high).x
            return self._fly(x)[0], found.optimal and bool(within_reach)

    def evaluate(self, x: Array) -> Evaluation:
        transfer, state, by_x, clearances, slopes = self._fly(x)
        values, by_state, by_time = _match(self.task, state, transfer.times[-1])
        jacobian = by_state @ by_x
        jacobian[:, -self.width] += by_time
        scale, gradient = self.scale.ravel() / self.speed, np.zeros(x.size)
        gradient[1 :: self.width] = 1.0
        return Evaluation(
            float(gradient @ x),
            gradient,
            values / self.speed,
            jacobian * scale,
            np.concatenate([self.order @ x, *(each / self.speed for each in clearances)]),
            np.vstack([self.order, *(each * scale for each in slopes)]),
        )

    def _fly(self, x: Array) -> tuple[Transfer, Array, Array, list[Array], list[Array]]:
        """The transfer; its end state and its clearances of the floor, each with derivatives."""
        values = x.reshape(self.scale.shape) * self.scale
        times, impulses = np.minimum(values[:, 0], self.task.time_limit), np.empty((self.count, 3))
        state, by_x, now = self.task.chaser, np.zeros((6, x.size)), 0.0
        clearances, slopes = [], []
        for i, (_, size, *angles) in enumerate(values.tolist()):
            column, duration = i * self.width, times[i] - now
            end, transition = kepler.coast_with_transition(state, duration)
            end_by_x, rate = transition @ by_x, kepler.rate(end)
            end_by_x[:, column] += rate
            if i:
                end_by_x[:, column - self.width] -= rate
            if self.floor and (i or not self.first_coast_is_safe):
                nearness, by_start, by_end = _nearness(state, end, max(duration, 0.0))
                clearances.append(1 / self.floor - nearness)
                slopes.append(-by_start @ by_x - by_end @ end_by_x[:3])

            axes = local_axes(end)
            pointing = _pointing(*angles) @ self.charts[i] @ axes
            impulses[i] = size * pointing[0]
            end_by_x[3:] += _turning(end, axes, impulses[i]) @ end_by_x
            pointing[1:] *= size
            end_by_x[3:, column + 1 : column + self.width] += pointing[: self.width - 1].T
            end[3:] += impulses[i]
            state, by_x, now = end, end_by_x, times[i]
        return Transfer(self.task, times, impulses), state, by_x, clearances, slopes


def _pointing(bearing: float, elevation: float = 0.0) -> Array:
    """Rows: a unit vector, and its derivative by each angle."""
    cb, sb, ce, se = math.cos(bearing), math.sin(bearing), math.cos(elevation), math.sin(elevation)
    return np.array([[ce * cb, ce * sb, se], [-ce * sb, ce * cb, 0.0], [-se * cb, -se * sb, ce]])
