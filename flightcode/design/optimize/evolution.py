"""The global search's starts: differential evolution (Storn and Price 1997) over rough paths.

It takes no guess from the flight core, and so can judge it. The cheap ways home lie in narrow
basins, which one large population would lose to the wide ones. So many small populations each keep
to one route, and only the more promising are bred further.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, islice
from operator import attrgetter

import numpy as np

from flightcode import _core
from flightcode._core import Array, trials

from .draft import Draft, Setting
from .routes import Reach, Route, routes_of
from .starts import alike

_POPULATIONS = 24  # shared among the routes
_LEAST_OF_A_ROUTE, _MOST_OF_A_ROUTE = 2, 8
_SETTLED_KM_S = 3e-4  # a spread of costs that the local solver is left to close
_MEMBERS, _FIRST_DRAWS = 30, 300
# The spans of the first burn's time in which a route's populations begin, as parts of the whole.
_SPANS = ((0.0, 1.0), (0.0, 0.15), (0.15, 0.5), (0.5, 1.0))
# How many populations go on, and for how many generations.
_ROUNDS = ((None, 20), (10, 40), (5, 80))
_CROWDING = 0.15  # the handicap on a population for each better one of its route


@dataclass
class _Population:
    route: Route
    genes: Array  # a row for each member
    costs_km_s: Array

    @property
    def cost_km_s(self) -> float:
        return float(self.costs_km_s.min())

    def breed(self, generations: int, random: np.random.Generator) -> None:
        from scipy.optimize import differential_evolution

        found = differential_evolution(
            self.route.costs_km_s,
            [(0.0, 1.0)] * self.route.gene_count,
            strategy="randtobest1bin",
            maxiter=generations,
            init=self.genes,
            mutation=(0.4, 0.9),
            recombination=0.9,
            tol=2e-3,
            atol=_SETTLED_KM_S,
            polish=False,
            updating="deferred",
            vectorized=True,
            rng=random,
        )
        self.genes, self.costs_km_s = found.population, found.population_energies


def evolved_starts(setting: Setting, reach: Reach, progress: Callable[[], object]) -> list[Draft]:
    """The best path of each population, cheapest first. The same scenario gives the same ones."""
    random, routes = np.random.default_rng(0), routes_of(setting, reach)
    share = round(_POPULATIONS / max(len(routes), 1))
    each = min(max(share, _LEAST_OF_A_ROUTE), _MOST_OF_A_ROUTE)
    spans = list(islice(cycle(_SPANS), each))
    going = populations = [_drawn(route, span, random) for route in routes for span in spans]
    for most, generations in _ROUNDS:
        going = _promising(going)[:most]
        for population in going:
            population.breed(generations, random)
            progress()
    drafts: list[Draft] = []
    for population in sorted(populations, key=attrgetter("cost_km_s")):
        if population.cost_km_s < trials.LOST_KM_S:
            try:
                draft = population.route.draft(population.genes[population.costs_km_s.argmin()])
            except _core.CoreError:
                continue
            if not any(alike(draft, other) for other in drafts):
                drafts.append(draft)
    return drafts


def _drawn(route: Route, span: tuple[float, float], random: np.random.Generator) -> _Population:
    genes = random.random((_FIRST_DRAWS, route.gene_count))
    genes[:, 0] = random.uniform(*span, _FIRST_DRAWS)
    costs_km_s = route.costs_km_s(genes.T)
    best = np.argsort(costs_km_s, kind="stable")[:_MEMBERS]
    return _Population(route, genes[best], costs_km_s[best])


def _promising(populations: list[_Population]) -> list[_Population]:
    """Cheapest first. A route of more burns is slower to settle, so each one's best is favoured."""
    ranked = []
    seen: list[Route] = []
    for population in sorted(populations, key=attrgetter("cost_km_s")):
        ahead = sum(route is population.route for route in seen)
        ranked.append((population.cost_km_s * (1 + _CROWDING * ahead), population))
        seen.append(population.route)
    return [population for _, population in sorted(ranked, key=lambda pair: pair[0])]
