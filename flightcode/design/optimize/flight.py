"""The core's propagator, as a solver needs it: with derivatives by the start and end times."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flightcode import _core
from flightcode._core import Array, Body, State
from flightcode._core.ground import flying
from flightcode._support.constants import G0_M_S2, HOUR_S, MOON_RADIUS_KM, MOON_SPHERE_KM
from flightcode.solving.propagation import TIGHTEST

from ..motion import about, rate_of
from ..nlp import TermFunction
from .draft import Setting


def term(function: Callable[[Array], tuple[Array, Array]]) -> TermFunction:
    """A function of one point as a program's term."""

    def mapped(points: Array) -> tuple[Array, Array]:
        with flying():
            values, jacobians = zip(*map(function, points), strict=True)
        return np.array(values), np.array(jacobians)

    return mapped


def first_coast(setting: Setting, time_s: float, center: Body) -> State:
    """The scenario's state, coasted. Hourly checkpoints spare a long wait's many revolutions."""
    kept, table = setting.checkpoints, setting.table
    hours = max(int((time_s - kept[0].time_s) // HOUR_S), 0)
    while len(kept) <= hours:
        kept.append(_core.propagate(table, kept[-1], kept[-1].time_s + HOUR_S, TIGHTEST).end)
    return about(table, _core.propagate(table, kept[hours], time_s, TIGHTEST).end, center)


class Shot(NamedTuple):
    """Seven values, the end state and then the lowest lunar altitude, and their derivatives."""

    values: Array
    by_start: Array  # its time, then its state
    by_end_time: Array
    by_thrust: Array  # direction at the start, its rate, and ln(thrust / mass)


def shoot(
    table: _core.Table,
    how: _core.Propagation,
    start: State,
    end_time_s: float,
    center: Body,
    thrust: _core.Thrust | None = None,
) -> Shot:
    """Fly to a time, forward or backward, and give the end about `center`."""
    arc = _core.propagate(table, start, end_time_s, replace(how, thrust=thrust) if thrust else how)
    end, lowest = about(table, arc.end, center), arc.lowest_lunar_altitude_km
    values = np.append(end.vector, MOON_SPHERE_KM - MOON_RADIUS_KM if lowest is None else lowest)
    partials = np.vstack([np.hstack([arc.transition, arc.thrust_partials]), arc.lowest_partials])
    by_state, by_thrust = partials[:, :6], partials[:, 6:]
    start_rate, end_rate = rate_of(table, start), np.append(rate_of(table, end), 0.0)
    by_start_time = np.zeros(7)
    if thrust:
        rate = np.array(thrust.direction_rate_1_s)
        first, last = thrust.direction + np.outer([0, end_time_s - start.time_s], rate)
        start_rate[3:] += thrust.thrust_n / 1e3 / thrust.mass_kg * first / np.linalg.norm(first)
        end_rate[3:6] += thrust.thrust_n / 1e3 / arc.mass_kg * last / np.linalg.norm(last)
        # A later start meets each instant with more mass, and with less of its turn made.
        drain = thrust.thrust_n / (thrust.isp_s * G0_M_S2 * thrust.mass_kg)
        by_start_time -= by_thrust[:, :3] @ rate + by_thrust[:, 6] * drain
    by_start_time -= by_state @ start_rate
    if lowest is not None:
        span_s = abs(end_time_s - start.time_s)
        if abs(arc.lowest_time_s - end_time_s) <= 1e-9 * span_s:
            end_rate[6] = _climb(table, end)
        elif abs(arc.lowest_time_s - start.time_s) <= 1e-9 * span_s:
            by_start_time[6] = 0.0
    return Shot(values, np.c_[by_start_time, by_state], end_rate, by_thrust)


def _climb(table: _core.Table, state: State) -> float:
    position, velocity = about(table, state, "moon").vector.reshape(2, 3)
    return float(position @ velocity / np.linalg.norm(position))
