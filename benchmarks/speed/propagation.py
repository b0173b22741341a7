"""The race of propagators: state and transition matrix, to a metre."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import cases
import numpy as np
import scipy_peer
from coast import ALLOWED_KM, TOLERANCES, Coast, loosest
from markdown_text import figure, table
from scipy.optimize import brentq
from timing import Trial, least_time, race

import flightcode
from flightcode import Scenario, State, _core
from flightcode._core._native import ffi, lib
from flightcode._core.table import state_to_c
from flightcode._support.constants import MOON_SPHERE_KM, MU_KM3_S2
from flightcode.replay.trajectory import legs_of
from flightcode.solving.mission_table import table_for
from flightcode.solving.propagation import TIGHTEST

OURS = {
    "flightcode, Nyström 8(6)": _core.Method.NYSTROM_86,
    "flightcode, Dormand-Prince 5(4)": _core.Method.DORMAND_PRINCE_54,
}
SHORTEST_S = 60.0  # a burn at once leaves no coast before it


@dataclass(frozen=True)
class Leg:
    table: _core.Table
    start: State
    end_s: float

    def state_at(self, time_s: float) -> State:
        return _core.propagate(self.table, self.start, time_s, TIGHTEST).end

    def coast(self, degrees: tuple[int, ...] = (cases.EXACT_DEGREE,) * 3) -> Coast:
        km = float(np.linalg.norm(self.start.position_km))
        seconds = (km**3 / MU_KM3_S2[self.start.center]) ** 0.5
        span_s = self.start.time_s, self.end_s
        sky = cases.fitted_sky(self.table, self.start.center, span_s, km, seconds, degrees)
        start = (self.start.vector / np.repeat([km, km / seconds], 3)).tolist()
        end, transition = scipy_peer.fly(sky, start)
        return Coast(km, seconds, start, sky, end.tolist(), transition.tolist())


def legs(scenario: Scenario) -> Iterator[Leg]:
    """The plan's coasts, cut where the centre changes: the peers then need no events."""
    plan, world = flightcode.target(scenario), table_for(scenario)
    assert plan.end_time_s is not None
    for whole in legs_of(scenario, world, plan.burns, plan.end_time_s):
        leg = Leg(world, whole.start, whole.end_time_s)
        if leg.state_at(leg.end_s).center != leg.start.center:
            crossing_s = brentq(partial(_beyond_sphere_km, leg), leg.start.time_s, leg.end_s)
            yield replace(leg, end_s=crossing_s - 1.0)
            yield replace(leg, start=leg.state_at(crossing_s + 1.0))
        elif leg.end_s - leg.start.time_s > SHORTEST_S:
            yield leg


def _beyond_sphere_km(leg: Leg, time_s: float) -> float:
    lunar = _core.recenter(leg.table, leg.state_at(time_s), "moon")
    return float(np.linalg.norm(lunar.position_km)) - MOON_SPHERE_KM


def cheapest_coast(leg: Leg, exact: Coast) -> Coast:
    """With fits of the lowest degrees that keep the end within a metre of the exact one."""

    def moves_km(degrees: list[int]) -> float:
        coast = leg.coast(tuple(degrees))
        return exact.error_km(np.array(coast.end), np.array(coast.transition))

    degrees = [
        next(n for n in range(cases.EXACT_DEGREE + 1) if moves_km([n] * 3) <= ALLOWED_KM)
    ] * 3
    for i in range(3):
        while degrees[i] and moves_km([n - (j == i) for j, n in enumerate(degrees)]) <= ALLOWED_KM:
            degrees[i] -= 1
    return leg.coast(tuple(degrees))


def prepare_ours(leg: Leg, exact: Coast, method: _core.Method) -> Trial:
    def error_km(how: _core.Propagation) -> float:
        arc, units = _core.propagate(leg.table, leg.start, leg.end_s, how), exact.units
        return exact.error_km(arc.end.vector / units, arc.transition * units / units[:, None])

    choices = (_core.Propagation(method, tolerance, partials=True) for tolerance in TOLERANCES)
    how = loosest(choices, error_km, run=3)  # only the peers may be lucky
    arguments = leg.table.pointer, how.pointer, state_to_c(leg.start), leg.end_s
    call = partial(lib.fc_propagate, *arguments, ffi.new("fc_propagation_result *"))
    return partial(least_time, call)


def measure(peers: dict[str, Callable[[Coast], Trial]], rounds: int) -> str:
    arcs = {"course correction": cases.course_correction, "April 2024": cases.impulsive_return}
    trials: dict[tuple[str, str, int], Trial] = {}
    for arc, scenario in arcs.items():
        for number, leg in enumerate(legs(scenario())):
            exact = leg.coast()
            cheapest = cheapest_coast(leg, exact)
            for name, method in OURS.items():
                trials[name, arc, number] = prepare_ours(leg, exact, method)
            for name, prepare in peers.items():
                trials[name, arc, number] = prepare(cheapest)
    times = race(trials, rounds)

    def total_us(name: str, arc: str) -> float:
        return 1e6 * sum(time_s for key, time_s in times.items() if key[:2] == (name, arc))

    def cells(name: str, arc: str) -> list[str]:
        ratio = total_us(name, arc) / total_us(next(iter(OURS)), arc)
        return [figure(total_us(name, arc)), figure(ratio, 2)]

    heads = ["propagator", *(head for arc in arcs for head in (f"{arc}, µs", "ratio"))]
    names = [*OURS, *peers]
    return table(heads, [[name, *(c for arc in arcs for c in cells(name, arc))] for name in names])
