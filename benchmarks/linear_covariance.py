"""A linear covariance analysis of optical navigation, which shares no code with the filter.

It is a plain Kalman covariance along one undispersed flight, with the unmodelled acceleration held
and drawn anew as the truth has it. Only the transition matrices are the core's. Its answer is how
well any estimator could know the entry angle, from the passes that the manual describes.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from flightcode import _core
from flightcode._core import Array, EntryQuantity, State
from flightcode._support.constants import HOUR_S, SURFACE_KM
from flightsim import Flight
from flightsim.closed_loop.mission import Mission

_BODIES: tuple[_core.Body, ...] = ("earth", "moon")
_POSITION, _VELOCITY, _ACCELERATION, _MISALIGNMENT = (slice(i, i + 3) for i in (0, 3, 6, 9))
_HORIZON = 12
_LAST_HOURS_S = 5 * HOUR_S
_LONGEST_STEP_S = 900.0
_WITH_PARTIALS = _core.Propagation(method=_core.Method.NYSTROM_86, partials=True)


def angle_partials(mission: Mission, state: State) -> Array:
    """Of the entry angle in degrees, by a state on the last coast."""
    entry, table = mission.scenario.entry, mission.truth_table
    assert entry
    how = replace(
        _WITH_PARTIALS, stop_altitude_km=entry.geodetic_altitude_km, stop_radius_km=entry.radius_km
    )
    arc = _core.propagate(table, state, table.end_s, how)
    partials = _core.measure_entry(table, arc.end).partials
    angle, level = partials[EntryQuantity.FLIGHT_PATH_ANGLE], partials[EntryQuantity.RADIUS]
    rate = np.r_[arc.end.velocity_km_s, _core.gravity(table, arc.end)[0], 1.0]
    at_the_level = angle - level * (angle @ rate) / (level @ rate)
    return np.asarray(np.degrees(at_the_level[:6] @ arc.transition))


def known_angles_deg(
    mission: Mission, flight: Flight, times_s: Sequence[float], *, plain: bool = False
) -> list[float]:
    """The standard error of the entry angle, as it is known at each of these times.

    A `plain` estimator allows for the biases but does not estimate them, and in the last hours it
    has only a pass that ends the margin before each of the times.
    """
    sigma, hold_s = mission.dispersions, mission.dispersions.acceleration_hold_h * HOUR_S
    start, acceleration = flight.legs[0].start, (sigma.acceleration_m_s2 / 1e3) ** 2 * np.eye(3)
    biases = [sigma.misalignment_urad * 1e-6] * 3 + [sigma.earth_horizon_km, sigma.moon_horizon_km]
    covariance = np.diag(np.square([0.0] * 9 + biases))
    covariance[:6, :6] = sigma.initial_factor(start) @ sigma.initial_factor(start).T
    covariance[_ACCELERATION, _ACCELERATION] = acceleration
    sighting_s = set(_sighting_times_s(mission, flight, times_s if plain else ()))
    draws_s = set(np.arange(start.time_s + hold_s, max(times_s), hold_s).tolist())
    steps_s = np.arange(start.time_s, max(times_s), _LONGEST_STEP_S).tolist()
    stops_s = sorted({*sighting_s, *draws_s, *steps_s, *times_s})
    burns = {burn.ignition.time_s: burn.dv_m_s / 1e3 for burn in flight.burns}
    known = {}
    for leg in flight.legs:
        dv_km_s = burns.pop(leg.start.time_s, 0.0)
        covariance[_VELOCITY, _VELOCITY] += (sigma.sensed_dv_percent / 100 * dv_km_s) ** 2 * np.eye(
            3
        )
        inside_s = [t for t in stops_s if leg.start.time_s < t < leg.end_time_s]
        state, how = leg.start, replace(leg.how, partials=True, stop_altitude_km=None)
        stops = [leg.start.time_s, *([] if how.thrust.thrust_n else inside_s), leg.end_time_s]
        for from_s, time_s in pairwise(stops):
            if from_s >= max(times_s):
                break
            arc = _core.propagate(mission.truth_table, state, time_s, how)
            state, transition, span_s = arc.end, np.eye(14), time_s - from_s
            transition[:6, :6] = arc.transition
            transition[:6, _ACCELERATION] = np.kron([[span_s**2 / 2], [span_s]], np.eye(3))
            covariance = transition @ covariance @ transition.T
            if time_s in draws_s:
                covariance[_ACCELERATION, :] = covariance[:, _ACCELERATION] = 0.0
                covariance[_ACCELERATION, _ACCELERATION] = acceleration
            if time_s in sighting_s:
                covariance = _sighted(mission, state, covariance, plain)
            if time_s in times_s:
                row = angle_partials(mission, state)
                known[time_s] = math.sqrt(row @ covariance[:6, :6] @ row)
    return [known[time_s] for time_s in times_s]


def _sighting_times_s(mission: Mission, flight: Flight, more_s: Sequence[float]) -> Iterator[float]:
    rules, start_s, end_s = (
        mission.navigation,
        flight.legs[0].start.time_s,
        flight.legs[-1].end_time_s,
    )
    length_s, margin_s = rules.pass_h * HOUR_S, rules.pass_margin_s
    burns_s = [burn.ignition.time_s for burn in flight.burns]
    # An undispersed flight skips its TCMs, but has its passes before them.
    burns_s += [e.time_s + mission.rules.lead_s for e in flight.events if e.kind == "skip"]
    passes = [(t - margin_s - length_s, t - margin_s) for t in (*burns_s, *more_s)]
    passes += [(t, t + length_s) for t in np.arange(start_s, end_s, rules.pass_interval_h * HOUR_S)]
    passes += [] if more_s else [(end_s - _LAST_HOURS_S - margin_s - length_s, end_s)]
    for first_s, last_s in passes:
        ticks = range(*(math.floor(t / rules.sighting_interval_s) + 1 for t in (first_s, last_s)))
        for time_s in (tick * rules.sighting_interval_s for tick in ticks):
            if not any(0 <= burn_s - time_s < margin_s for burn_s in burns_s):
                yield time_s


def _sighted(mission: Mission, state: State, covariance: Array, plain: bool) -> Array:
    sigma, table = mission.dispersions, mission.truth_table
    offsets = [-np.array(_core.recenter(table, state, body).position_km) for body in _BODIES]
    ranges = [math.hypot(*offset) for offset in offsets]
    radii = [math.asin(SURFACE_KM[body] / km) for body, km in zip(_BODIES, ranges, strict=True)]
    to_sun = _core.sun_position(table, state.time_s) + offsets[0]
    turn = round(state.time_s / mission.navigation.sighting_interval_s) % 2
    for body in (turn, 1 - turn):
        hidden = ranges[body] > ranges[1 - body] and _angle(*offsets) < sum(radii)
        dazzled = _angle(offsets[body], to_sun) < math.radians(mission.navigation.sun_exclusion_deg)
        if hidden or dazzled:
            continue
        line, horizon_km = offsets[body] / ranges[body], ranges[body] * math.cos(radii[body])
        across = np.linalg.svd(line[None])[2][1:]
        partials = np.zeros((3, 14))
        partials[:2, _POSITION] = -across / ranges[body]
        partials[:2, _MISALIGNMENT] = across @ np.cross(line, np.eye(3)).T
        partials[2, _POSITION] = line * math.tan(radii[body]) / ranges[body]
        partials[2, _HORIZON + body] = 1 / horizon_km
        noise = (sigma.sighting_urad * 1e-6) ** 2 + (sigma.horizon_noise_km / horizon_km) ** 2
        spread = partials @ covariance @ partials.T + noise * np.eye(3)
        gain = np.linalg.solve(spread, partials @ covariance).T
        if plain:
            gain[_MISALIGNMENT.start :] = 0.0
        kept = np.eye(14) - gain @ partials
        return np.asarray(kept @ covariance @ kept.T + noise * gain @ gain.T)
    return covariance


def _angle(a: Array, b: Array) -> float:
    return math.acos(min(max(a @ b / (math.hypot(*a) * math.hypot(*b)), -1.0), 1.0))
