"""Scenarios and plans that tests share, and an independent flight of a plan."""

from dataclasses import replace
from functools import cache

import numpy as np
import oracles

from flightcode import load_scenario, target
from flightsim.examples import example_path


@cache
def example(name):
    return load_scenario(example_path(name))


@cache
def solved(name):
    plan = target(example(name))
    assert plan.converged, plan
    return plan


def with_limits(scenario, **limits):
    return replace(scenario, limits=replace(scenario.limits, **limits))


def with_entry(scenario, **targets):
    return replace(scenario, entry=replace(scenario.entry, **targets))


def entry_by_scipy(scenario, plan):
    """Entry values of a plan flown in one piece from lunar orbit, among point masses."""
    jd, offset_s = scenario.epoch.tdb[0], scenario.epoch.tdb[1] * 86400
    time_s, state = offset_s, scenario.state.vector
    mass_kg = scenario.vehicle.mass_kg if scenario.vehicle else None
    for burn in plan.burns:
        time_s, state = oracles.fly(jd, "moon", state, time_s, offset_s + burn.time_s)
        if not burn.finite:
            state = state + np.r_[0, 0, 0, burn.delta_v_m_s] / 1e3
            continue
        engine = scenario.engine(burn.engine)
        thrust_n, aim = engine.thrust_n * burn.throttle, (burn.direction, burn.direction_rate_1_s)
        law = oracles.thrust_law(thrust_n, engine.isp_s, mass_kg, time_s, *aim)
        time_s, state = oracles.fly(jd, "moon", state, time_s, time_s + burn.duration_s, law)
        mass_kg -= thrust_n * burn.duration_s / (engine.isp_s * 9.80665)
    time_s, state = oracles.fly(jd, "moon", state, time_s, time_s + 36000)
    key = "radius_km" if scenario.entry.radius_km else "geodetic_altitude_km"

    def height(t, y):
        return oracles.entry_values(jd, t, y)[key] - getattr(scenario.entry, key)

    state = state + oracles.moon_state(jd, time_s)
    time_s, state = oracles.fly(jd, "earth", state, time_s, time_s + 1e6, until=height)
    return oracles.entry_values(jd, time_s, state) | {"time_s": time_s - offset_s}
