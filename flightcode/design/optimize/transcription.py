"""A return as a nonlinear program: all that shooting and collocation have in common.

The variables are the time and state at each ignition, each cut-off and entry, and for each burn a
size and a unit vector, which keep the cost linear and smooth down to a burn of nothing. A method
supplies the constraints that join those nodes.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from flightcode import _core
from flightcode._core import Array, Body, EntryQuantity, State
from flightcode._core.ground import missed_coasts
from flightcode._support.constants import HOUR_S, MOON_RADIUS_KM, MU_KM3_S2
from flightcode.solving.entry_measures import MEASURES, EntryMeasures
from flightcode.solving.propagation import TIGHTEST

from ..motion import about, rate_of, time_scale_s
from ..nlp import Indices, SparseProgram, TermFunction
from .draft import Draft, DraftBurn, Setting
from .flight import first_coast, term
from .orbit_bounds import perilune_and_energy

# Kept from each limit, so that a flight in one piece is inside it too.
_FLOOR_MARGIN_KM, _TIME_MARGIN_S, _RELATIVE_MARGIN = 2e-3, 0.05, 1e-8
_GAP_S = 1e-3
# These differ, so that only one row binds where the burn that never lights is also the lowest.
_UNLIT_MARGIN_KM, _STOPPED_MARGIN_KM = 0.03, 0.02
_TABLE_MARGIN_S = 1200.0
_STEADYING = 1e-7  # the cost of a large rate of turn, which settles that of a short burn

_ITERATIONS = 40
_NEAR_START = {
    "mu_init": 1e-4,
    "theta_max_fact": 1.0,
    "constr_mult_init_max": 1e12,  # a small burn makes large multipliers
    "mumps_pivtol": 1e-2,  # the default miscounts the inertia of a collocation matrix
    "bound_mult_init_method": "mu-based",
    "bound_push": 1e-5,
    "bound_frac": 1e-5,
    "slack_bound_push": 1e-5,
    "slack_bound_frac": 1e-5,
    "acceptable_tol": 1e-4,
    "acceptable_constr_viol_tol": 1e-7,
    "acceptable_compl_inf_tol": 1e-6,
    "acceptable_iter": 3,
}


@dataclass(frozen=True)
class Node:
    """Seven variables: a time, then a state about a centre that does not change."""

    columns: Indices
    guess: State

    @property
    def center(self) -> Body:
        return self.guess.center

    def state(self, values: Array) -> State:
        return State.of(values[0], self.center, values[1:7])


@dataclass(frozen=True)
class BurnVariables:
    guess: DraftBurn
    ignition: Node
    cutoff: Node
    size: Indices
    direction: Indices
    rate: Indices  # these two are empty for an impulse
    log_mass: Indices  # at ignition, over the mass at the start

    def at(self, x: Array) -> DraftBurn:
        return replace(
            self.guess,
            ignition=self.ignition.state(x[self.ignition.columns]),
            size_km_s=float(x[self.size][0]),
            direction=x[self.direction] / np.linalg.norm(x[self.direction]),
            rate_1_s=x[self.rate] if self.rate.size else np.zeros(3),
        )


@dataclass(frozen=True)
class Attempt:
    """Where one solve stopped. `violation` is that of the worst constraint, in its own scale."""

    draft: Draft
    optimal: bool
    violation: float
    iterations: int
    mesh_points: int = 0


def state_scales(state: State) -> Array:
    radius = float(np.linalg.norm(state.position_km))
    return np.repeat([radius, radius / time_scale_s(state)], 3)


class Transcription(ABC):
    def __init__(self, setting: Setting, draft: Draft) -> None:
        self.setting, self.table = setting, setting.table
        self.speed = max(draft.total_km_s, 0.01)
        self.program = SparseProgram(0.1 * self.speed)
        self.floor_km = setting.problem.limits.lunar_altitude_km + _FLOOR_MARGIN_KM
        self._start = draft
        self.burns: list[BurnVariables] = []
        room_s = [0.0]  # that must pass before each burn, and before entry
        for guess, mass_kg in zip(draft.burns, draft.masses_kg(setting), strict=True):
            if not guess.left_out:
                self.burns.append(self._add_burn(guess, mass_kg, room_s[0]))
                room_s.append(0.0)
            room_s[-1] += setting.problem.limits.burn_spacing_s + _GAP_S
        room_s[-1] -= setting.problem.limits.burn_spacing_s
        self.entry = self._add_entry(about(self.table, draft.entry, "earth"))
        self._add_first_coast(self.burns[0].ignition)
        self._add_propellant_limit()
        arrivals = [burn.ignition for burn in self.burns[1:]] + [self.entry]
        for burn, arrival, least_s in zip(self.burns, arrivals, room_s[1:], strict=True):
            times = np.array([burn.cutoff.columns[0], arrival.columns[0]])
            self.program.add_linear(self.program.rows(1e3, least_s, np.inf), times, [-1, 1])
            if burn.guess.request.finite:
                self.join_burn(burn)
            self.join_coast(burn.cutoff, arrival)
            self._add_missed_burn_floor(burn)
            if burn.cutoff.center == arrival.center == "moon":
                self._add_orbit_bounds(burn.cutoff)

    @abstractmethod
    def join_coast(self, start: Node, end: Node) -> None:
        """Add the constraints that make a coast above the lunar floor of two nodes."""

    @abstractmethod
    def join_burn(self, burn: BurnVariables) -> None:
        """The same from a finite burn's ignition to its cut-off."""

    def solve(self) -> tuple[Attempt, Array]:
        """By IPOPT, from a barrier low enough to stay in the start's family of paths."""
        from ..ipopt import solve_sparse  # CasADi loads only where it is needed

        found = solve_sparse(self.program, tolerance=1e-7, iterations=_ITERATIONS, **_NEAR_START)
        return Attempt(
            self.draft(found.x), found.optimal, found.violation, found.iterations
        ), found.x

    def draft(self, x: Array) -> Draft:
        """A burn that was left out goes back in as soon as it may."""
        burns, posed = [], iter(self.burns)
        cutoff: State | None = None
        for guess in self._start.burns:
            if guess.left_out:
                cutoff = self._next_opening(cutoff)
                burns.append(replace(guess, ignition=cutoff))
                continue
            burn = next(posed)
            cutoff = burn.cutoff.state(x[burn.cutoff.columns])
            burns.append(burn.at(x))
        return Draft(tuple(burns), self.entry.state(x[self.entry.columns]))

    def _next_opening(self, cutoff: State | None) -> State:
        spacing_s = self.setting.problem.limits.burn_spacing_s
        after_s = -np.inf if cutoff is None else cutoff.time_s + spacing_s + _GAP_S / 2
        opens = [max(after_s, low) for low, high in self._open_spans() if high >= after_s]
        start = cutoff or self.setting.problem.state
        return _core.propagate(self.table, start, min(opens, default=after_s), TIGHTEST).end

    def _add_node(self, guess: State, low_s: float, high_s: float) -> Node:
        scale_s = time_scale_s(guess) if guess.center == "moon" else 3 * HOUR_S
        time = self.program.variables(np.clip(guess.time_s, low_s, high_s), scale_s, low_s, high_s)
        return Node(np.r_[time, self.program.variables(guess.vector, state_scales(guess))], guess)

    def _open_spans(self, wait_s: float = 0.0) -> list[tuple[float, float]]:
        """The stretches between no-burn windows."""
        problem, spans = self.setting.problem, []
        opens = self.setting.earliest_s + wait_s
        for window in problem.limits.no_burn_windows:
            spans.append((opens, window.start_s))
            opens = max(opens, window.end_s)
        spans.append((opens, max(opens, self.table.end_s - _TABLE_MARGIN_S)))
        return [(low, high) for low, high in spans if low <= high]

    def _add_burn(self, burn: DraftBurn, mass_kg: float, wait_s: float) -> BurnVariables:
        program, request = self.program, burn.request
        duration_s, set_s = burn.duration_s(mass_kg), request.time_s
        time_s = burn.ignition.time_s if set_s is None else set_s
        opens, closes = min(
            self._open_spans(wait_s),
            key=lambda span: max(span[0] - time_s, time_s + duration_s - span[1], 0.0),
        )
        span = opens, max(opens, closes - _GAP_S)
        ignition = self._add_node(burn.ignition, *(span if set_s is None else (set_s, set_s)))
        most = (request.max_dv_km_s or np.inf) * (1 - _RELATIVE_MARGIN)
        if burn.resting:
            size = program.variables(0.0, 1.0, 0.0, 0.0)
            direction = program.variables(burn.direction, 1.0, burn.direction, burn.direction)
        else:
            size = program.variables(min(burn.size_km_s, most), self.speed, 0.0, most)
            direction = program.variables(burn.direction, 1.0)
            program.add_linear(program.COST, size, 1.0)
            program.add_term(program.rows(2.0, 1.0, 1.0), direction, squared(1.0))
        if not request.finite:
            none = np.empty(0, np.intp)
            cutoff = self._add_impulse(burn, ignition, np.r_[size, direction])
            return BurnVariables(burn, ignition, cutoff, size, direction, none, none)

        how = replace(TIGHTEST, thrust=burn.thrust(mass_kg, duration_s))
        end = _core.propagate(self.table, burn.ignition, burn.ignition.time_s + duration_s, how).end
        cutoff = self._add_node(about(self.table, end, ignition.center), *span)
        turn, steer = 1 / max(duration_s, 1000.0), self.setting.scenario.solver.steer
        most = 3 * turn if steer and not burn.resting else 0.0
        rate = program.variables(np.clip(burn.rate_1_s, -most, most), turn, -most, most)
        program.add_term(program.COST, rate, squared(_STEADYING * self.speed / turn**2))
        log_mass = program.variables(math.log(mass_kg / self.setting.problem.mass_kg), 1.0)
        sizes, drains = self._drains()
        program.add_linear(program.rows(1.0), np.r_[log_mass, sizes], [1.0, *drains])
        variables = BurnVariables(burn, ignition, cutoff, size, direction, rate, log_mass)
        self._add_rocket_equation(variables)
        return variables

    def _drains(self) -> tuple[Indices, list[float]]:
        """The sizes of the burns so far, and the fall in the log of the mass for each km/s."""
        sizes = np.array([burn.size[0] for burn in self.burns], np.intp)
        return sizes, [1 / burn.guess.exhaust_km_s for burn in self.burns]

    def _add_impulse(self, burn: DraftBurn, ignition: Node, kick: Indices) -> Node:
        """The node after it shares its time and position."""
        program, before = self.program, burn.ignition
        velocity = before.velocity_km_s + burn.size_km_s * burn.direction
        guess = State.of(before.time_s, before.center, [*before.position_km, *velocity])
        after = program.variables(velocity, state_scales(guess)[3:])
        rows = program.rows(state_scales(guess)[3:])
        program.add_linear(rows, np.r_[ignition.columns[4:], after], np.c_[np.eye(3), -np.eye(3)])
        program.add_term(rows, kick, term(lambda x: (x[0] * x[1:], np.c_[x[1:], x[0] * np.eye(3)])))
        return Node(np.r_[ignition.columns[:4], after], guess)

    def _add_rocket_equation(self, burn: BurnVariables) -> None:
        exhaust = burn.guess.exhaust_km_s
        whole_s = self.setting.problem.mass_kg * exhaust * 1e3 / burn.guess.request.engine.thrust_n

        def duration(x: Array) -> tuple[Array, Array]:
            before_s = whole_s * math.exp(x[1])
            value = -before_s * math.expm1(-x[0] / exhaust)
            return np.array([value]), np.array([[(before_s - value) / exhaust, value]])

        row = self.program.rows(whole_s * self.speed / exhaust)
        self.program.add_term(row, np.r_[burn.size, burn.log_mass], term(duration))
        self.program.add_linear(
            row, np.r_[burn.ignition.columns[0], burn.cutoff.columns[0]], [1, -1]
        )

    def _add_propellant_limit(self) -> None:
        problem, (sizes, drains) = self.setting.problem, self._drains()
        if problem.limits.propellant_kg is not None and any(drains):
            most = -math.log1p(-problem.limits.propellant_kg / problem.mass_kg)
            row = self.program.rows(1.0, -np.inf, most * (1 - _RELATIVE_MARGIN))
            self.program.add_linear(row, sizes, drains)

    def _add_first_coast(self, ignition: Node) -> None:
        def coasted(x: Array) -> tuple[Array, Array]:
            state = first_coast(self.setting, x[0], ignition.center)
            return state.vector, rate_of(self.table, state)[:, None]

        rows = self.program.rows(state_scales(ignition.guess))
        self.program.add_term(rows, ignition.columns[:1], term(coasted))
        self.program.add_linear(rows, ignition.columns[1:], -np.eye(6))

    def _add_entry(self, guess: State) -> Node:
        problem = self.setting.problem
        latest_s = min(problem.limits.latest_entry_s or np.inf, self.table.end_s - _TABLE_MARGIN_S)
        low_s, high_s = problem.entry.target[EntryQuantity.TIME] or (problem.state.time_s, np.inf)
        high_s = min(high_s, latest_s - _TIME_MARGIN_S)
        node = self._add_node(guess, min(low_s, high_s), high_s)
        measures = EntryMeasures(problem.entry)
        ranges = {
            quantity: target
            for quantity, target in enumerate(measures.targets)
            if target and quantity != EntryQuantity.TIME
        }
        asked, (low, high) = list(ranges), np.array(list(ranges.values())).T
        middle, wraps = (low + high) / 2, np.array([bool(MEASURES[q].wraps) for q in asked])

        def measured(x: Array) -> tuple[Array, Array]:
            found = measures.at(self.table, node.state(x))
            off = found.value[asked] - middle
            off[wraps] = (off[wraps] + math.pi) % math.tau - math.pi
            return off, np.roll(found.partials[asked], 1, axis=1)

        scales = [MEASURES[quantity].large_miss for quantity in asked]
        rows = self.program.rows(scales, (low - high) / 2, (high - low) / 2)
        self.program.add_term(rows, node.columns, term(measured))
        return node

    def _add_missed_burn_floor(self, burn: BurnVariables) -> None:
        """By the core's own search for the worst point at which the burn could stop."""
        problem, request = self.setting.problem, burn.guess.request
        if problem.limits.missed_burn_altitude_km is None:
            return
        columns = np.r_[burn.ignition.columns, burn.size, burn.direction, burn.rate, burn.log_mass]

        def lowest(x: Array) -> tuple[Array, Array]:
            state, size, direction = burn.ignition.state(x), x[7], x[8:11]
            how = (
                (problem.mass_kg * math.exp(x[14]), size * direction, x[11:14])
                if request.finite
                else ()
            )
            found = missed_coasts(self.table, problem.limits, request, state, *how)
            value, by_state, by_kick, by_rate, by_push, by_time = np.split(
                found, [1, 7, 10, 13, 14], axis=1
            )
            by_time = by_time - by_state @ rate_of(self.table, state)[:, None]
            slopes = np.c_[
                by_time, by_state, by_kick @ direction, size * by_kick, by_rate, -by_push
            ]
            return value[:, 0], slopes[:, : x.size]

        margins_km = _UNLIT_MARGIN_KM, _STOPPED_MARGIN_KM
        floors_km = problem.limits.missed_burn_altitude_km + np.array(margins_km)
        rows = self.program.rows(np.full(2, MOON_RADIUS_KM), floors_km, np.inf)
        self.program.add_term(rows, columns, term(lowest))

    def _add_orbit_bounds(self, cutoff: Node) -> None:
        bounds, mu = self.setting.bounds, MU_KM3_S2["moon"]
        if bounds.min_perilune_km is None and bounds.max_period_h is None:
            return
        lowest, most = -np.inf, np.inf
        if bounds.min_perilune_km is not None:
            lowest = MOON_RADIUS_KM + bounds.min_perilune_km + _FLOOR_MARGIN_KM
        if bounds.max_period_h is not None:
            most = -((math.tau * mu / (bounds.max_period_h * HOUR_S - 1.0)) ** (2 / 3)) / 2
        rows = self.program.rows([MOON_RADIUS_KM, 1.0], [lowest, -np.inf], [np.inf, most])
        self.program.add_term(rows, cutoff.columns[1:], term(perilune_and_energy))


def squared(weight: float) -> TermFunction:
    return lambda x: (weight * (x * x).sum(axis=1, keepdims=True), 2 * weight * x[:, None, :])
