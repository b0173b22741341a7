"""A plan's path as rows of states, in pieces that are each smooth enough to interpolate."""

import math
from dataclasses import dataclass

import numpy as np

from flightcode import _core
from flightcode._core import Array, State
from flightcode._support.checked import checked_center
from flightcode._support.constants import DAY_S, G0_M_S2, HOUR_S, MU_KM3_S2
from flightcode._support.errors import InputError
from flightcode._support.fields import checked_number
from flightcode.plan.parts import Burn
from flightcode.plan.records import Plan
from flightcode.scenario.records import Scenario
from flightcode.sky.epoch import Epoch
from flightcode.solving.mission_table import table_for
from flightcode.solving.propagation import core_errors

from .trajectory import Leg, check_same_epoch, legs_of

MAX_ROWS = 200_000
LEAST_ROWS = 8  # of a piece: enough for a polynomial of degree 7

_STEP_RAD = 0.04  # about the nearer body
_LONGEST_STEP_S = HOUR_S
_LONGEST_BURN_STEP_S = 20.0
_SHORTEST_LEG_S = 1e-3


@dataclass(frozen=True, eq=False)
class Piece:
    """A coast, or the thrust arc of `burn`. Stamps are in the time scale of the epoch."""

    burn: Burn | None
    times_s: Array
    stamps: list[str]
    states: Array
    masses_kg: Array


def sampled_path(scenario: Scenario, plan: Plan, center: str, step_s: float | None) -> list[Piece]:
    """With no `step_s`, steps shorten where the path bends, near the Moon and the Earth."""
    if not plan.flies or plan.end_time_s is None:
        raise InputError("the plan has no path to write")
    check_same_epoch(scenario, plan)
    body = checked_center("center", center)
    if step_s is not None:
        shortest_s = (plan.end_time_s - scenario.state.time_s) / MAX_ROWS
        if checked_number("step_s", step_s, at_least=_SHORTEST_LEG_S) < shortest_s:
            raise InputError(f"a step of {step_s:g} s makes more than {MAX_ROWS:,} states")
    table, pieces = table_for(scenario, plan.end_time_s), []
    mass_kg = scenario.vehicle.mass_kg if scenario.vehicle else 0.0
    with core_errors(scenario.source):
        for leg in legs_of(scenario, table, plan.burns, plan.end_time_s):
            start_s, thrust = leg.start.time_s, leg.how.thrust
            flow_kg_s = thrust.thrust_n / (thrust.isp_s * G0_M_S2) if leg.burn else 0.0
            if leg.end_time_s - start_s >= _SHORTEST_LEG_S:
                times_s = _fixed(scenario.epoch, leg, step_s) if step_s else _adapted(table, leg)
                states = _core.sample(table, leg.start, times_s, body, leg.how)
                stamps, late_s = _stamps(scenario.epoch, times_s)
                states[:, :3] += states[:, 3:] * late_s[:, None]
                masses_kg = mass_kg - flow_kg_s * (times_s - start_s)
                pieces.append(Piece(leg.burn, times_s + late_s, stamps, states, masses_kg))
            mass_kg -= flow_kg_s * (leg.end_time_s - start_s)
    return pieces


def _fixed(epoch: Epoch, leg: Leg, step_s: float) -> Array:
    """Both ends, and the whole steps of the epoch's own clock between them."""
    start_s, end_s = leg.start.time_s, leg.end_time_s
    ticks_s = step_s * np.arange(math.floor(start_s / step_s), math.ceil(end_s / step_s))
    if epoch.scale != "TDB":
        (day, fraction), zero = epoch.julian_date("TT", ticks_s), epoch.julian_date("TT")
        ticks_s = 2 * ticks_s - ((day - zero[0]) + (fraction - zero[1])) * DAY_S
    margin_s = min(step_s / 10, 1.0)
    inner_s = ticks_s[(ticks_s > start_s + margin_s) & (ticks_s < end_s - margin_s)]
    if len(inner_s) + 2 < LEAST_ROWS:
        return np.linspace(start_s, end_s, LEAST_ROWS)
    return np.concatenate([[start_s], inner_s, [end_s]])


def _adapted(table: _core.Table, leg: Leg) -> Array:
    longest_s = _LONGEST_BURN_STEP_S if leg.burn else _LONGEST_STEP_S
    state, marks_s = leg.start, [leg.start.time_s]
    while True:
        step_s = min(_STEP_RAD * _time_scale_s(table, state), longest_s)
        marks_s.append(state.time_s + step_s)
        if marks_s[-1] >= leg.end_time_s:
            break
        state = _core.propagate(table, state, marks_s[-1]).end  # a coast will do, for spacing
    # Stretch the marks evenly, so that the last step is no sliver.
    places = np.arange(len(marks_s))
    count = float(np.interp(leg.end_time_s, marks_s, places))
    even = np.linspace(0, count, max(math.ceil(count) + 1, LEAST_ROWS))
    return np.append(np.interp(even[:-1], places, marks_s), leg.end_time_s)


def _time_scale_s(table: _core.Table, state: State) -> float:
    """About how long the state takes to turn a radian around the Earth or the Moon."""
    scales_s = []
    for about in (_core.recenter(table, state, "earth"), _core.recenter(table, state, "moon")):
        radius_km = math.hypot(*about.position_km)
        circular_km_s = math.sqrt(MU_KM3_S2[about.center] / radius_km)
        scales_s.append(radius_km / max(math.hypot(*about.velocity_km_s), circular_km_s))
    return min(scales_s)


def _stamps(epoch: Epoch, times_s: Array) -> tuple[list[str], Array]:
    """Dates to the microsecond, which any reader takes, and how late that rounding makes each."""
    stamps = [epoch.format(time_s, epoch.scale, 6) for time_s in times_s]
    exact_ns = np.array([int(epoch.format(time_s, epoch.scale, 9)[-9:]) for time_s in times_s])
    late_ns = np.array([int(stamp[-6:]) * 1000 for stamp in stamps]) - exact_ns
    return stamps, ((late_ns + 10**9 // 2) % 10**9 - 10**9 // 2) * 1e-9
