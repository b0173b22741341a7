"""Multiple shooting: each coast is flown from both of its ends, to meet in the middle."""

import math
from dataclasses import replace

import numpy as np

from flightcode import _core
from flightcode._core import Array
from flightcode._support.constants import MOON_RADIUS_KM
from flightcode.solving.propagation import TIGHTEST

from ..nlp import Indices
from .draft import Draft, Setting
from .flight import shoot, term
from .transcription import Attempt, BurnVariables, Node, Transcription, state_scales


class Shooting(Transcription):
    def __init__(self, setting: Setting, draft: Draft, tolerance: float) -> None:
        self.how = replace(TIGHTEST, tolerance=tolerance, partials=True)
        super().__init__(setting, draft)

    def join_coast(self, start: Node, end: Node) -> None:
        middle_s = (start.guess.time_s + end.guess.time_s) / 2
        middle = _core.propagate(self.table, end.guess, middle_s, self.how).end
        match = self.program.rows(state_scales(middle))
        for node, other, sign in (start, end, 1.0), (end, start, -1.0):
            signs = np.append(np.full(6, sign), 1.0)

            def half(x: Array, node: Node = node, signs: Array = signs) -> tuple[Array, Array]:
                shot = shoot(self.table, self.how, node.state(x), (x[0] + x[7]) / 2, middle.center)
                jacobian = np.c_[shot.by_start, shot.by_end_time / 2]
                jacobian[:, 0] += shot.by_end_time / 2
                return signs * shot.values, signs[:, None] * jacobian

            columns = np.r_[node.columns, other.columns[0]]
            self.program.add_term(np.r_[match, self._floor_row()], columns, term(half))

    def join_burn(self, burn: BurnVariables) -> None:
        ignition, cutoff = burn.ignition, burn.cutoff

        def flown(x: Array) -> tuple[Array, Array]:
            duration_s, rate = x[7] - x[0], x[11:14]
            law = replace(burn.guess, direction=x[8:11], rate_1_s=rate)
            thrust = law.thrust(self.setting.problem.mass_kg * math.exp(x[14]), duration_s)
            shot = shoot(self.table, self.how, ignition.state(x), x[7], cutoff.center, thrust)
            by_first, by_rate, by_push = np.split(shot.by_thrust, [3, 6], axis=1)
            by_duration = -by_first @ rate / 2  # the direction is given at the middle
            by_rate = by_rate - by_first * duration_s / 2
            jacobian = np.c_[
                shot.by_start, shot.by_end_time + by_duration, by_first, by_rate, -by_push
            ]
            jacobian[:, 0] -= by_duration
            return shot.values, jacobian

        match = self.program.rows(state_scales(cutoff.guess))
        columns = np.r_[
            ignition.columns, cutoff.columns[0], burn.direction, burn.rate, burn.log_mass
        ]
        self.program.add_term(np.r_[match, self._floor_row()], columns, term(flown))
        self.program.add_linear(match, cutoff.columns[1:], -np.eye(6))

    def _floor_row(self) -> Indices:
        return self.program.rows(MOON_RADIUS_KM, self.floor_km, np.inf)


def solve_by_shooting(setting: Setting, start: Draft, _to_beat_km_s: float) -> Attempt:
    return Shooting(setting, start, 1e-11).solve()[0]


def closed(setting: Setting, draft: Draft) -> Draft:
    """The least change that joins a draft's pieces at the integrator's tightest tolerance."""
    posed = Shooting(setting, draft, TIGHTEST.tolerance)
    return posed.draft(posed.program.nearest_feasible().x)
