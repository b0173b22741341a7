"""How many TCMs to make along a trajectory, and when.

A correction cancels all of the miss that is known, so what the next one costs depends only on
the times of the two. The best schedule of a leg is therefore a shortest path through a grid of
times, whatever the number of TCMs. This takes the place of the search in Kelly (2024), section
5.5, which adds one TCM at a time.

Legs are tied by the velocity dispersion that each hands to the next. Later costs are concave in
that covariance, so pricing it at their slope overstates them, and no pass over the legs can
make the schedule worse.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from flightcode._core import Range
from flightcode._support.errors import NoSolutionError

from .covariance import SIGMAS, Assessment, Stop, assess, stops_along
from .dual import Array, Dual
from .trajectory import Trajectory

GRID_TIMES = 200  # to a coast

_WORST_CONDITION = 1e7  # past this, as at 180° from the target, a TCM cannot steer
_PASSES = 6
_FIRST_PRICES = (1.0, 0.1, 10.0)  # each starts the passes afresh, in case one stalls


@dataclass(frozen=True, eq=False)
class Grid:
    """The stops that must be made, with a TCM wherever one may be."""

    trajectory: Trajectory
    stops: list[Stop]

    @classmethod
    def along(cls, trajectory: Trajectory, count: int = GRID_TIMES) -> "Grid":
        transfer = trajectory.transfer
        shares = [_shares(trajectory, coast, count) for coast in range(len(transfer.burns))]
        stops = stops_along(trajectory, shares)
        conditions = np.linalg.cond(np.array([stop.transition.value[:3, 3:] for stop in stops]))
        usable = outside(np.array([stop.time_s for stop in stops]), transfer.no_burn_windows_s)
        usable &= conditions < _WORST_CONDITION
        return cls(
            trajectory, [s for s, ok in zip(stops, usable, strict=True) if ok or not s.is_tcm]
        )

    def chosen(self, tcms: Iterable[int]) -> list[int]:
        """The places of these TCMs and of the stops that must be made."""
        return sorted({*tcms, *(i for i, stop in enumerate(self.stops) if not stop.is_tcm)})

    def assess(self, tcms: Iterable[int]) -> Assessment:
        return assess([self.stops[i] for i in self.chosen(tcms)], self.trajectory.transfer.errors)

    def schedule(self, tcms: Iterable[int]) -> list[Array]:
        trajectory = self.trajectory
        shares: list[list[float]] = [[] for _ in trajectory.times_s]
        coast = 0
        for stop in (self.stops[i] for i in self.chosen(tcms)):
            if stop.burn is not None:
                coast = stop.burn + 1
            elif stop.is_tcm:
                left_s = float(trajectory.times_s[coast]) - stop.time_s
                shares[coast].append(1 - left_s / float(trajectory.durations_s[coast]))
        return [np.array(row) for row in shares]


def outside(times_s: Array, windows_s: Iterable[Range]) -> NDArray[np.bool_]:
    clear = np.ones(times_s.shape, bool)
    for start, end in windows_s:
        clear &= (times_s <= start) | (times_s >= end)
    return clear


def shortest_chain(costs: Array, most: int) -> list[int] | None:
    """The cheapest way from the first node to the last, through at most `most` of the others.

    `costs[j, k]` is that of going from j straight to k. Returns the nodes between, or None.
    """
    best, sources = costs[0], []
    for _ in range(most):
        through = best[:, None] + costs
        source = through.argmin(axis=0)
        cheapest = through[source, np.arange(len(best))]
        if not (cheapest < best).any():
            break
        sources.append(np.where(cheapest < best, source, -1))
        best = np.minimum(best, cheapest)
    if not np.isfinite(best[-1]):
        return None
    chain = [len(best) - 1]
    for source in reversed(sources):
        if source[chain[-1]] >= 0:
            chain.append(int(source[chain[-1]]))
    return chain[:0:-1]


def place_on_grid(grid: Grid) -> list[int]:
    """The places in the grid of the TCMs that cost least and meet every dispersion limit."""
    transfer = grid.trajectory.transfer
    openings = [i for i, stop in enumerate(grid.stops) if stop.opens_leg]
    legs = [_Leg(grid, first, last) for first, last in pairwise(openings)]

    def improved(tcms: list[int], price_share: float) -> list[int]:
        for leg in legs:
            places = grid.chosen(tcms)
            covariances = grid.assess(tcms).covariances
            arriving = covariances[places.index(leg.first)].value
            price = np.zeros((6, 6))
            if price_share:
                at = places.index(leg.last)
                leaving = Dual(covariances[at].value, np.eye(36).reshape(36, 6, 6))
                later = assess([grid.stops[i] for i in places[at:]], transfer.errors, leaving)
                price = price_share * later.total_m_s.slopes(36).reshape(6, 6)
            others = [i for i in tcms if not leg.first < i < leg.last]
            tcms = sorted(others + leg.best_tcms(arriving, price))
        return tcms

    costs: dict[tuple[int, ...], float] = {}
    unpriced = improved([], 0.0)
    for first_share in _FIRST_PRICES:
        tcms = improved(unpriced, first_share)
        for _ in range(_PASSES):
            if tuple(tcms) in costs:
                break
            charge = len(tcms) * transfer.tcms.least_saving_m_s
            costs[tuple(tcms)] = float(grid.assess(tcms).total_m_s) + charge
            tcms = improved(tcms, 1.0)
    return list(min(costs, key=costs.__getitem__))


class _Leg:
    """A leg as a graph. Its nodes are its start, each stop that corrects, and its target."""

    def __init__(self, grid: Grid, first: int, last: int) -> None:
        self.first, self.last = first, last
        self.transfer = transfer = grid.trajectory.transfer
        errors, stops = transfer.errors, grid.stops[first:last]
        self.target = transfer.burns[grid.stops[last].burn or 0]
        transitions = np.array([stop.transition.value for stop in stops])
        levers = transitions[:, :, 3:]
        variances = np.array([stop.execution_variance(errors) for stop in stops])
        executed = variances[:, None, None] * levers @ _t(levers)
        corrects = np.array([stop.correction != "none" for stop in stops])
        # What is still to come after each stop, at the target: noise, and uncorrected burns.
        unchecked = np.cumsum((executed * ~corrects[:, None, None])[::-1], axis=0)[::-1]
        ahead = errors.noise_density_km2_s3 * np.array([s.noise.value for s in stops]) + unchecked
        self.opening, self.all_ahead = transitions[0], ahead[0]

        self.places = first + np.flatnonzero(corrects)
        nodes = [grid.stops[i] for i in self.places]
        gains = -Dual(levers[corrects, :3]).inverse().value @ np.eye(3, 6)
        seen = gains @ transitions[corrects]
        misled = seen @ errors.navigation_covariance @ _t(seen)
        self.ahead = ahead[corrects]
        self.left = (
            self.ahead + executed[corrects] + levers[corrects] @ misled @ _t(levers[corrects])
        )
        self.kept = np.eye(6) + levers[corrects] @ gains
        self.nodes, self.gains, self.misled = nodes, gains, misled
        self.is_tcm = np.array([stop.is_tcm for stop in nodes], bool)
        self.floors = misled.trace(0, 1, 2) + 3 * variances[corrects] * self.is_tcm
        self.allowed = _allowed_steps(nodes, transfer.tcms.spacing_s)

    def best_tcms(self, arriving: Array, price: Array) -> list[int]:
        """`arriving` is the covariance at the start; `price`, what that at the target costs."""
        rules = self.transfer.tcms
        start = self.opening @ arriving @ self.opening.T + self.all_ahead
        left = np.concatenate([[start], self.left])

        def gathered(weights: Array, ahead: Array) -> Array:
            """The weighted covariance that builds up from each node j to each node k."""
            whole = left.reshape(-1, 36) @ weights.reshape(-1, 36).T
            return np.asarray(np.maximum(whole - _paired(weights, ahead), 0))

        variances = gathered(_t(self.gains) @ self.gains, self.ahead) + self.floors
        costs = np.full(self.allowed.shape, np.inf)
        costs[:-1, 1:-1] = 1e3 * SIGMAS * np.sqrt(variances) + rules.least_saving_m_s + 1e-9
        for k in np.flatnonzero(~self.is_tcm):
            direction = self.nodes[k].direction.value
            gain = direction @ self.gains[k]
            along = gathered(np.outer(gain, gain)[None], self.ahead[k, None])[:, 0]
            along += direction @ self.misled[k] @ direction
            costs[:-1, k + 1] = self.nodes[k].cost_m_s(Dual(variances[:, k]), Dual(along)).value
        costs[:-1, 1:-1] += gathered(_t(self.kept) @ price @ self.kept, self.ahead)
        misses_km = np.sqrt(left[:, :3, :3].trace(0, 1, 2))
        limit_km = self.target.dispersion_km or np.inf
        costs[:-1, -1] = np.where(misses_km <= limit_km, _paired(left, price[None]), np.inf)
        costs[~self.allowed] = np.inf
        chain = shortest_chain(costs, rules.most + int((~self.is_tcm).sum()))
        if chain is None:
            ends = self.allowed[:-1, -1] & (np.append(False, self.is_tcm) <= (rules.most > 0))
            raise NoSolutionError(
                f"no TCM schedule holds the dispersion at {self.target.name} to {limit_km:g} km; "
                f"the least is {misses_km[ends].min():.4g} km"
            )
        return [int(self.places[k - 1]) for k in chain if self.is_tcm[k - 1]]


def _allowed_steps(nodes: Sequence[Stop], spacing_s: float) -> NDArray[np.bool_]:
    """Which node may follow which: forward, past no burn that corrects, and not too soon."""
    times_s = np.array([-np.inf, *(stop.time_s for stop in nodes), np.inf])
    is_tcm = np.array([False, *(stop.is_tcm for stop in nodes), False])
    burns_so_far = np.cumsum(~is_tcm)
    allowed = np.triu(np.append(0, burns_so_far[:-1]) == burns_so_far[:, None], 1)
    return np.asarray(
        allowed & ~(np.outer(is_tcm, is_tcm) & (times_s < times_s[:, None] + spacing_s))
    )


def _shares(trajectory: Trajectory, coast: int, count: int) -> Array:
    """Where to try TCMs: crowded where motion is quick, at both ends, and beside windows."""
    transfer, duration_s = trajectory.transfer, float(trajectory.durations_s[coast])
    spacing_s = transfer.tcms.spacing_s
    if coast < transfer.first_coast or duration_s < 1e-3 or transfer.tcms.most == 0:
        return np.empty(0)
    state, start = trajectory.coast_start(coast)
    start_s, end_s = float(start), float(start) + duration_s
    earliest_s, latest_s = start_s + spacing_s * (coast > 0), end_s - max(spacing_s, 1e-4)
    near_s = duration_s * np.geomspace(1e-4, 0.5, count // 5)
    spread_s = transfer.dynamics.spread_times(state.value, start_s, end_s, 3 * count // 5)
    edges_s = np.ravel([(low - 1e-3, high + 1e-3) for low, high in transfer.no_burn_windows_s])
    times_s = np.concatenate(
        [[earliest_s], spread_s[:-1], start_s + near_s, end_s - near_s, edges_s]
    )
    times_s = np.unique(times_s[(times_s >= earliest_s) & (times_s <= latest_s)])
    return np.asarray((times_s - start_s) / duration_s)


def _t(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def _paired(ones: Array, others: Array) -> Array:
    """The trace of each product of symmetric matrices."""
    return np.asarray((ones * others).sum(axis=(1, 2)))
