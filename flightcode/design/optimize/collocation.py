"""Direct transcription, by Legendre-Gauss-Radau collocation on a mesh that is refined.

The solver sees only gravity and its gradient at the mesh's points. The integrator gives the first
values there, and afterwards measures each interval's error.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from flightcode import _core
from flightcode._core import ZERO, Array, Body, State
from flightcode._core.ground import flying
from flightcode._support.constants import MOON_RADIUS_KM, MOON_SPHERE_KM
from flightcode.solving.propagation import TIGHTEST

from ..motion import about, time_scale_s
from ..nlp import Indices, TermFunction
from .draft import Draft, Setting
from .flight import term
from .transcription import Attempt, BurnVariables, Node, Transcription, squared, state_scales

_DEGREE = 6
_FIRST_STEP = 1.2  # an interval's length, in the time in which the path turns by a radian
_TOLERANCE = 1e-8  # of one interval, relative to the state
_DIP_KM = 0.02  # how far the path may sag below the floor between points
_REFINEMENTS = 5
_MOST_INTERVALS = 400  # on one leg, before refinement


def _radau(degree: int) -> tuple[Array, Array]:
    """Points from 0 to 1, and the matrix from values there to slopes at all but the last."""
    roots = np.sort(legendre.legroots([0] * (degree - 1) + [1, 1]).real)
    points = np.r_[0.0, (roots[1:] + 1) / 2, 1.0]
    gaps = points[:, None] - points + np.eye(degree + 1)
    slopes = gaps.prod(axis=1)[:, None] / gaps.prod(axis=1) / gaps
    return points, (slopes - np.diag(slopes.sum(axis=1)))[:-1]


_POINTS, _SLOPES = _radau(_DEGREE)


@dataclass(frozen=True)
class _Leg:
    """A coast or a burn. The mesh is in fractions of it, so it stretches with the leg's times."""

    times: Indices
    mesh: Array
    centers: list[Body]
    states: Indices  # (intervals, points, 6)
    burn: BurnVariables | None


class Collocation(Transcription):
    def __init__(self, setting: Setting, draft: Draft, meshes: Sequence[Array] = ()) -> None:
        """`meshes` has one for each leg, in order of time. Without them a first is chosen."""
        self._meshes = meshes
        self.legs: list[_Leg] = []
        super().__init__(setting, draft)

    def join_coast(self, start: Node, end: Node) -> None:
        self._add_leg(start, end, None)

    def join_burn(self, burn: BurnVariables) -> None:
        self._add_leg(burn.ignition, burn.cutoff, burn)

    def refined(self, x: Array) -> list[Array] | None:
        """Finer meshes where the solution `x` needs them, or None where it needs none."""
        meshes = []
        for leg in self.legs:
            (first_s, last_s), added = x[leg.times], []
            times_s = first_s + leg.mesh * (last_s - first_s)
            for i, center in enumerate(leg.centers):
                start, end = State.of(times_s[i], center, x[leg.states[i, 0]]), x[leg.states[i, -1]]
                how = self._how(x, leg.burn, times_s[i] - first_s)
                arc = _core.propagate(self.table, start, times_s[i + 1], how)
                error = (about(self.table, arc.end, center).vector - end) / state_scales(start)
                sag_km = self.floor_km - (arc.lowest_lunar_altitude_km or np.inf)
                if sag_km > _DIP_KM and times_s[i] < arc.lowest_time_s < times_s[i + 1]:
                    added.append((arc.lowest_time_s - first_s) / (last_s - first_s))
                elif np.abs(error).max() > _TOLERANCE:
                    added.append(leg.mesh[i : i + 2].mean())
            meshes.append(np.union1d(leg.mesh, added))
        grew = any(new.size > leg.mesh.size for new, leg in zip(meshes, self.legs, strict=True))
        return meshes if grew else None

    def _how(
        self, x: Array, variables: BurnVariables | None, elapsed_s: float = 0.0
    ) -> _core.Propagation:
        """For a coast, or for a burn from some time after its ignition."""
        if variables is None:
            return TIGHTEST
        burn = variables.at(x)
        mass_kg = self.setting.problem.mass_kg * float(np.exp(x[variables.log_mass[0]]))
        thrust = burn.thrust(mass_kg, burn.duration_s(mass_kg))
        direction = tuple((thrust.direction + burn.rate_1_s * elapsed_s).tolist())
        mass_kg -= thrust.thrust_n / (burn.exhaust_km_s * 1e3) * elapsed_s
        return replace(TIGHTEST, thrust=replace(thrust, mass_kg=mass_kg, direction=direction))

    def _first_mesh(self, start: State, end: State) -> Array:
        """Stepped in from both ends of a coast, so that it is fine at each periapsis."""
        span_s, fractions = end.time_s - start.time_s, [0.0, 0.5, 1.0]
        for state, sense in (start, 1.0), (end, -1.0):
            for _ in range(_MOST_INTERVALS // 2):
                step_s = _FIRST_STEP * time_scale_s(state)
                ahead = _core.propagate(self.table, state, state.time_s + sense * step_s / 9).end
                step_s = min(step_s, step_s * (time_scale_s(ahead) / time_scale_s(state)) ** 9)
                if sense * (start.time_s + span_s / 2 - state.time_s) < 1.2 * step_s:
                    break
                state = _core.propagate(self.table, state, state.time_s + sense * step_s).end
                fractions.append((state.time_s - start.time_s) / span_s)
        return np.unique(fractions)

    def _first_values(
        self, start: State, end: State, times_s: Array, burn: BurnVariables | None
    ) -> Array:
        """Geocentric states. A coast's second half is flown back from its end."""
        flat, table = times_s.ravel(), self.table
        order = np.argsort(flat * np.sign(end.time_s - start.time_s), kind="stable")
        cut = flat.size if burn is not None else flat.size // 2
        early, late, values = order[:cut], order[cut:][::-1], np.empty((flat.size, 6))
        values[early] = _core.sample(
            table, start, flat[early], "earth", self._how(self.program.start, burn)
        )
        values[late] = _core.sample(table, end, flat[late], "earth", TIGHTEST)
        return values.reshape(*times_s.shape, 6)

    def _add_leg(self, start: Node, end: Node, burn: BurnVariables | None) -> None:
        program, first, last = self.program, start.guess, end.guess
        if self._meshes:
            mesh = self._meshes[len(self.legs)]
        else:
            mesh = self._first_mesh(first, last) if burn is None else np.array([0.0, 1.0])
        fractions = mesh[:-1, None] + np.diff(mesh)[:, None] * _POINTS
        low_s, high_s = sorted((first.time_s, last.time_s))
        times_s = np.clip(first.time_s + fractions * (last.time_s - first.time_s), low_s, high_s)
        values = self._first_values(first, last, times_s, burn)
        centers = [self._localise(*interval) for interval in zip(times_s, values, strict=True)]
        scales = np.array(
            [
                state_scales(State.of(0, c, each[_DEGREE // 2]))
                for c, each in zip(centers, values, strict=True)
            ]
        )[:, None, :]
        times = np.array([start.columns[0], end.columns[0]])
        leg = _Leg(times, mesh, centers, program.variables(values, scales), burn)
        self.legs.append(leg)

        sides = [(start.columns[1:], start.center)]
        for states, center in zip(leg.states, centers, strict=True):
            sides += [(states[0], center), (states[-1], center)]
        sides.append((end.columns[1:], end.center))
        for fraction, before, after in zip(mesh, sides[::2], sides[1::2], strict=True):
            self._link(times, fraction, before, after)
        self._add_defects(leg, program.rows(np.repeat(scales, _DEGREE, axis=1)), fractions[:, :-1])
        self._add_floor(leg, values)

    def _localise(self, times_s: Array, values: Array) -> Body:
        """Put an interval's states about the body that is central at its middle."""
        moon = np.array([_core.moon_state(self.table, time_s).vector for time_s in times_s])
        distance_km = np.linalg.norm((values - moon)[_DEGREE // 2, :3])
        if not self.setting.scenario.forces.moon or distance_km > MOON_SPHERE_KM:
            return "earth"
        values -= moon
        return "moon"

    def _link(
        self,
        times: Indices,
        fraction: float,
        before: tuple[Indices, Body],
        after: tuple[Indices, Body],
    ) -> None:
        rows = self.program.rows(self.program.scale[after[0]])
        self.program.add_linear(rows, np.r_[before[0], after[0]], np.c_[np.eye(6), -np.eye(6)])
        if before[1] == after[1]:
            return
        sign, shares = 1.0 if before[1] == "moon" else -1.0, np.array([1 - fraction, fraction])

        def offset(x: Array) -> tuple[Array, Array]:
            early, now, late = (
                _core.moon_state(self.table, x @ shares + s).vector for s in (-9, 0, 9)
            )
            return sign * now, sign * np.outer((late - early) / 18, shares)

        self.program.add_term(rows, times, term(offset))

    def _add_defects(self, leg: _Leg, rows: Indices, fractions: Array) -> None:
        """At each point: the polynomial's slope, less the state's rate over the interval."""
        program, count = self.program, fractions.size
        by_component = rows.transpose(0, 2, 1).reshape(-1, _DEGREE)
        program.add_linear(
            by_component, leg.states.transpose(0, 2, 1).reshape(-1, _DEGREE + 1), _SLOPES
        )
        rows, states = rows.reshape(count, 6), leg.states[:, :-1].reshape(count, 6)
        widths, times = np.repeat(np.diff(leg.mesh), _DEGREE), np.tile(leg.times, (count, 1))
        fractions = fractions.ravel()
        centers = [center for center in leg.centers for _ in range(_DEGREE)]
        gravity = _gravity(self.table, fractions, centers)
        program.add_term(rows[:, :3], np.c_[times, states[:, 3:]], _stepped(_velocity, widths))
        program.add_term(rows[:, 3:], np.c_[times, states[:, :3]], _stepped(gravity, widths))
        if burn := leg.burn:
            law = np.tile(np.r_[leg.times, burn.direction, burn.rate, burn.log_mass], (count, 1))
            thrust = _thrust(burn, self.setting.problem.mass_kg, fractions)
            program.add_term(rows[:, 3:], law, _stepped(thrust, widths))

    def _add_floor(self, leg: _Leg, values: Array) -> None:
        floor_km = MOON_RADIUS_KM + self.floor_km
        near = np.linalg.norm(values[:, :-1, :3], axis=2) < 2 * floor_km
        near &= np.array([center == "moon" for center in leg.centers])[:, None]
        if near.any():
            rows = self.program.rows(np.full((near.sum(), 1), 2 * floor_km**2), floor_km**2, np.inf)
            self.program.add_term(rows, leg.states[:, :-1, :3][near], squared(1.0))


def _stepped(rate: TermFunction, widths: Array) -> TermFunction:
    """Minus a rate times its interval's length. The first two variables are the leg's times."""

    def function(x: Array) -> tuple[Array, Array]:
        values, jacobians = rate(x)
        lengths = (widths * (x[:, 1] - x[:, 0]))[:, None]
        jacobians = -lengths[:, :, None] * jacobians
        jacobians[:, :, :2] += (widths[:, None] * values)[:, :, None] * [1.0, -1.0]
        return -lengths * values, jacobians

    return function


def _velocity(x: Array) -> tuple[Array, Array]:
    return x[:, 2:], np.broadcast_to(np.eye(3, 5, 2), (len(x), 3, 5))


def _gravity(table: _core.Table, fractions: Array, centers: list[Body]) -> TermFunction:
    """The core gives no rate of gravity with time, so that is a difference over one second."""
    shares = np.c_[1 - fractions, fractions]

    def function(x: Array) -> tuple[Array, Array]:
        values, later, jacobians = (
            np.empty((len(x), 3)),
            np.empty((len(x), 3)),
            np.empty((len(x), 3, 5)),
        )
        points = zip(
            (shares * x[:, :2]).sum(axis=1).tolist(), centers, x[:, 2:].tolist(), strict=True
        )
        with flying():
            for i, (time_s, center, position) in enumerate(points):
                values[i], jacobians[i, :, 2:] = _core.gravity(
                    table, State(time_s, center, position, ZERO)
                )
                later[i] = _core.gravity(table, State(time_s + 1, center, position, ZERO))[0]
        jacobians[:, :, :2] = (later - values)[:, :, None] * shares[:, None, :]
        return values, jacobians

    return function


def _thrust(burn: BurnVariables, first_mass_kg: float, fractions: Array) -> TermFunction:
    """Of the leg's times, the direction at mid-burn, its rate, and the log of the mass."""
    force_kn, from_middle = burn.guess.request.engine.thrust_n / 1e3, (fractions - 0.5)[:, None]
    flow_kg_s = force_kn / burn.guess.exhaust_km_s * fractions[:, None]

    def function(x: Array) -> tuple[Array, Array]:
        duration_s, rate, full_kg = (
            x[:, 1:2] - x[:, :1],
            x[:, 5:8],
            first_mass_kg * np.exp(x[:, 8:]),
        )
        aim, mass_kg = x[:, 2:5] + rate * from_middle * duration_s, full_kg - flow_kg_s * duration_s
        size = np.linalg.norm(aim, axis=1, keepdims=True)
        along, push = aim / size, force_kn / mass_kg
        by_aim = (push / size)[:, :, None] * (np.eye(3) - along[:, :, None] * along[:, None, :])
        by_duration = by_aim @ (rate * from_middle)[:, :, None]
        by_duration += (push * along * flow_kg_s / mass_kg)[:, :, None]
        by_rate = by_aim * (from_middle * duration_s)[:, :, None]
        by_log_mass = -(push * along * full_kg / mass_kg)[:, :, None]
        parts = [-by_duration, by_duration, by_aim, by_rate, by_log_mass]
        return push * along, np.concatenate(parts, axis=2)

    return function


def solve_by_collocation(setting: Setting, start: Draft, to_beat_km_s: float) -> Attempt:
    """A path that is dearer than `to_beat_km_s` on a coarse mesh is not refined."""
    meshes: Sequence[Array] = ()
    iterations = 0
    for _ in range(_REFINEMENTS + 1):
        posed = Collocation(setting, start, meshes)
        attempt, x = posed.solve()
        iterations += attempt.iterations
        promising = attempt.violation < 1e-4 and attempt.draft.total_km_s < to_beat_km_s
        start, meshes = attempt.draft, (promising and posed.refined(x)) or ()
        if not meshes:
            break
    points = sum(len(leg.centers) for leg in posed.legs) * _DEGREE
    return replace(attempt, iterations=iterations, mesh_points=points)
