"""Minimisation over points that meet some equalities, such that every iterate meets them.

Shooting constraints bend too sharply for a solver that steps off them. So SLSQP works in a chart:
its variables span the plane that touches the constraints, and Newton's method brings each trial
back onto them. The chart is scaled by the cost's curvature, and is drawn afresh each round.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from ..nlp import Evaluation, solve_dense
from .dual import Array, Dual
from .newton import RANK_TOLERANCE, Gaps, close

_ITERATIONS = 30  # of SLSQP in a round
_REACH = 0.5  # how far a round may go, in large changes
_DIFFERENCE_STEP = 1e-5
_SETTLED_M_S, _SETTLED_SHARE = 1e-4, 2e-6  # of the cost: a round that gains less has stalled
_LEAST_PENALTY_M_S = 1e3  # for each unit by which a margin is broken
_MOST_PENALTY_M_S = 1e8
_BROKEN, _NEAR = -5e-8, 1e-2  # margins


@dataclass(frozen=True)
class Program:
    scales: Callable[[Array], Array]  # the size of a large change in each variable; zero holds it
    gaps: Gaps | None
    judge: Callable[[Dual], tuple[Dual, Dual]]  # the cost, and margins that must not be negative


def descend(
    program: Program, start: Array, rounds: int, tick: Callable[[float], None]
) -> tuple[Array, bool]:
    """The best point found from one that closes the gaps, and whether the descent settled."""
    point, reach, penalty = start, _REACH, _LEAST_PENALTY_M_S
    for _ in range(rounds):
        try:
            chart = _Chart(program, point, reach, penalty)
        except ArithmeticError:
            return point, False
        before = chart.merit
        optimal = chart.search()
        point = chart.best
        tick(chart.cost)
        stalled = before - chart.merit < _SETTLED_M_S + _SETTLED_SHARE * chart.cost
        if chart.least_margin < _BROKEN and (stalled or chart.cost < chart.first.cost):
            if penalty >= _MOST_PENALTY_M_S and stalled:
                break
            penalty = min(10 * penalty, _MOST_PENALTY_M_S)
        elif stalled and (optimal or reach < _REACH / 100):
            return point, True
        elif stalled:
            reach /= 5
    return point, False


class _Chart:
    def __init__(self, program: Program, origin: Array, reach: float, penalty: float) -> None:
        self.program, self.reach, self.penalty = program, reach, penalty
        scales = program.scales(origin)
        self.along = np.diag(scales)[scales > 0]
        self.across = self.along[:0]
        if program.gaps:
            jacobian = program.gaps(Dual(origin, self.along)).slopes(len(self.along))
            axes, sizes, _ = np.linalg.svd(jacobian)
            rank = int((sizes > RANK_TOLERANCE * sizes[0]).sum())
            self.across, self.along = np.split(axes.T @ self.along, [rank])
        self.best, self.merit, self.cost, self.least_margin = origin, np.inf, np.inf, 0.0
        self._last = (np.zeros(len(self.along)), Dual(origin, self.along))
        self.first = self._evaluate(np.zeros(len(self.along)))

    def search(self) -> bool:
        """Run one round, and keep its best point. Returns whether it ended at an optimum."""
        count = len(self.along)
        if count == 0:
            return True
        curvatures, axes = np.linalg.eigh(self._hessian())
        sizes = 1 / np.sqrt(np.maximum(np.abs(curvatures), self.reach**-2))
        basis, level = axes * sizes, self.cost
        # One more variable buys slack in the margins, so that a round can always meet them.
        broken = -self.least_margin
        slack = np.sqrt(broken / self.penalty)

        def scaled(x: Array) -> Evaluation:
            at = self._evaluate(basis @ x[:-1])
            normals = at.inequality_jacobian @ basis
            return Evaluation(
                at.cost - level + self.penalty * slack * x[-1],
                np.append(at.gradient @ basis, self.penalty * slack),
                np.empty(0),
                np.empty((0, count + 1)),
                at.inequalities + slack * x[-1],
                np.column_stack([normals, np.full(len(normals), slack)]),
            )

        start = np.append(np.zeros(count), np.sqrt(broken * self.penalty))
        low, high = np.append(-self.reach / sizes, 0), np.append(self.reach / sizes, np.inf)
        return solve_dense(scaled, start, low, high, tolerance=1e-6, iterations=_ITERATIONS).optimal

    def _hessian(self) -> Array:
        """Of the Lagrangian, from differences of its exact gradient."""
        near = self.first.inequalities < _NEAR
        normals = self.first.inequality_jacobian[near]
        multipliers = nnls(normals.T, self.first.gradient)[0] if near.any() else np.empty(0)

        def slope(at: Evaluation) -> Array:
            return at.gradient - multipliers @ at.inequality_jacobian[near]

        rows = []
        for step in _DIFFERENCE_STEP * np.eye(len(self.along)):
            try:
                rows.append((slope(self._evaluate(step)) - slope(self.first)) / _DIFFERENCE_STEP)
            except ArithmeticError:
                rows.append(1e12 * step / _DIFFERENCE_STEP)  # no way through: hold it still
        return np.asarray((np.array(rows) + np.array(rows).T) / 2)

    def _evaluate(self, place: Array) -> Evaluation:
        count = len(place)
        point = self._restored(place)
        cost, margins = self.program.judge(point)
        least_margin = float(margins.value.min(initial=0.0))
        merit = float(cost) - self.penalty * least_margin
        if not np.isfinite(merit + cost.slopes(count).sum() + margins.slopes(count).sum()):
            raise ArithmeticError("the cost is not finite")
        if merit < self.merit:
            self.best, self.merit, self.cost = point.value, merit, float(cost)
            self.least_margin = least_margin
            self._last = (place, point)
        none = np.empty(0), np.empty((0, count))
        return Evaluation(
            float(cost), cost.slopes(count), *none, margins.value, margins.slopes(count).T
        )

    def _restored(self, place: Array) -> Dual:
        """The point over a place in the chart, with its slopes by that place."""
        gaps, count = self.program.gaps, len(place)
        known_place, known = self._last
        point = known.value + (place - known_place) @ known.slopes(count)
        if gaps is None:
            return Dual(point, self.along)
        point = close(gaps, point, self.across, iterations=12)
        both = np.vstack([self.along, self.across])
        by_along, by_across = np.split(gaps(Dual(point, both)).slopes(len(both)), [count])
        pull = by_along @ np.linalg.pinv(by_across, RANK_TOLERANCE)
        return Dual(point, self.along - pull @ self.across)
