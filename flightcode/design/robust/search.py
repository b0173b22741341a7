"""A global search over TCM times, as a check on their placement (Kelly 2024, section 7.2)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

from .covariance import Stop, assess
from .design import Design
from .dual import Array, Dual
from .placement import Grid

GENERATIONS = 500

_GRID_TIMES = 1500
_POPULATION = 120
_PENALTY_M_S = 1e3


def search_tcm_times(design: Design, seed: int = 0, tick: Callable[[], object] = int) -> Design:
    """The best times that differential evolution finds for as many TCMs as the design has.

    It starts at random, on a fine grid, and knows nothing of the design's own times.
    """
    grid, count = Grid.along(design.trajectory, _GRID_TIMES), len(design.tcm_times_s)
    if count == 0:
        return design
    choices = np.flatnonzero([stop.is_tcm for stop in grid.stops])
    costs = _Costs(grid)

    def places(x: Array) -> NDArray[np.intp]:
        return np.sort(choices[np.minimum(x.astype(int), len(choices) - 1)].T, axis=-1)

    def told(intermediate_result: object) -> None:
        tick()

    found = differential_evolution(
        lambda x: costs.of(places(x)),
        [(0, len(choices))] * count,
        popsize=-(-_POPULATION // count),
        maxiter=GENERATIONS,
        recombination=0.9,
        tol=1e-7,
        seed=seed,
        callback=told,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return Design(design.trajectory, grid.schedule(places(found.x).tolist()))


class _Costs:
    """The cost of many schedules at once, with a penalty on each limit that they break."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.fixed = grid, np.array(grid.chosen([]))
        self.times_s = np.array([stop.time_s for stop in grid.stops])
        self.transitions = np.array([stop.transition.value for stop in grid.stops])
        self.noises = np.array([stop.noise.value for stop in grid.stops])

    def of(self, places: NDArray[np.intp]) -> Array:
        # Schedules with as many TCMs in each coast share one order of stops.
        patterns, kinds = np.unique(
            np.searchsorted(self.fixed, places), axis=0, return_inverse=True
        )
        costs = np.empty(len(places))
        for kind, coasts in enumerate(patterns):
            alike = kinds.ravel() == kind
            costs[alike] = self._of_alike(places[alike], coasts)
        return costs

    def _of_alike(self, places: NDArray[np.intp], coasts: NDArray[np.intp]) -> Array:
        transfer, stops = self.grid.trajectory.transfer, []
        for coast, fixed in enumerate(self.fixed):
            for column in places.T[coasts == coast]:
                stops.append(Stop(0.0, Dual(self.transitions[column]), Dual(self.noises[column])))
            stops.append(self.grid.stops[fixed])
        found = assess(stops, transfer.errors)
        broken = (np.diff(self.times_s[places]) < transfer.tcms.spacing_s).sum(axis=1) * 1.0
        for burn, dispersion in found.dispersions_km.items():
            if limit_km := transfer.burns[burn].dispersion_km:
                over = np.log(np.maximum(dispersion.value / limit_km, 1))
                broken = broken + over + 0.01 * (over > 0)
        return np.asarray(found.total_m_s.value + _PENALTY_M_S * broken)
