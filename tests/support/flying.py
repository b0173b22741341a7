"""Scenarios and plans that tests share, and an independent flight of a plan."""

from dataclasses import replace
from functools import cache, partial
from importlib.resources import files

import numpy as np
import oracles

from flightcode import load_scenario, target
from flightcode.sky.frames import moon_fixed
from flightsim.examples import example_names, example_path

RETURNS = [name for name in example_names() if "\n[entry]" in example_path(name).read_text("utf-8")]
FIELDS = {"earth": ("egm96.txt", 6378.1363), "moon": ("grgm900c.txt", 1738.0)}
MOON_SPHERE_KM = 66_000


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


def harmonics_of(scenario, jd, offset_s):
    """The scenario's gravity fields. Only their coefficients and the Moon's axes are ours."""
    forces, rows = scenario.forces, {}
    for body, (degree, order) in {
        "earth": forces.earth_gravity,
        "moon": forces.moon_gravity,
    }.items():
        if degree >= 2:
            table = np.loadtxt(files("flightcode.sky") / "data" / FIELDS[body][0])
            rows[body] = table[(table[:, 0] <= degree) & (table[:, 1] <= order)]

    def acceleration(t, position_from):
        body = "moon" if np.linalg.norm(position_from["moon"]) < MOON_SPHERE_KM else "earth"
        if body not in rows:
            return np.zeros(3)
        if body == "moon":
            axes = moon_fixed(scenario.epoch, np.array(t - offset_s))
        else:
            axes = oracles.earth_axes(jd, t, forces.ut1_minus_utc_s)
        field = oracles.MU[body], FIELDS[body][1], rows[body]
        return oracles.field_acceleration(*field, axes, position_from[body])

    return acceleration if rows else None


def fly_about_nearest(jd, harmonics, center, state, start_s, end_s, thrust=None, height=None):
    """Returns the end's time, centre and state. `height(t, geocentric state)` ends it at zero.

    The centre changes at the Moon's sphere, as the model says. The Moon does not move by point
    masses alone, so about one centre a slow fall to a close flyby would end some km away.
    """

    def margin_km(t, y):
        if center == "moon":
            return MOON_SPHERE_KM - np.linalg.norm(y[:3])
        outside_km = np.linalg.norm((y - oracles.moon_state(jd, t))[:3]) - MOON_SPHERE_KM
        return min(outside_km, height(t, y)) if height else outside_km

    margin_km.direction = -1
    while True:
        if margin_km(start_s, state) > -1e-3:
            start_s, state = oracles.fly(
                jd, center, state, start_s, end_s, thrust, margin_km, harmonics
            )
        if start_s == end_s or (height and center == "earth" and height(start_s, state) < 1e-3):
            return start_s, center, state
        sign, center = (1, "earth") if center == "moon" else (-1, "moon")
        state = state + sign * oracles.moon_state(jd, start_s)


def entry_by_scipy(scenario, plan):
    """Entry values of a plan flown in one piece, in the scenario's forces and entry frame."""
    jd, offset_s = scenario.epoch.tdb[0], scenario.epoch.tdb[1] * 86400
    center, entry = scenario.state.center, scenario.entry
    fly = partial(fly_about_nearest, jd, harmonics_of(scenario, jd, offset_s))
    values = partial(
        oracles.entry_values,
        jd,
        earth_relative=entry.velocity == "earth-relative",
        ut1_minus_utc_s=scenario.forces.ut1_minus_utc_s,
        frame=entry.frame,
    )
    time_s, state = offset_s, scenario.state.vector
    mass_kg = scenario.vehicle.mass_kg if scenario.vehicle else None
    for burn in plan.burns:
        time_s, center, state = fly(center, state, time_s, offset_s + burn.time_s)
        if not burn.finite:
            state = state + np.r_[0, 0, 0, burn.delta_v_m_s] / 1e3
            continue
        engine = scenario.engine(burn.engine)
        thrust_n, aim = engine.thrust_n * burn.throttle, (burn.direction, burn.direction_rate_1_s)
        law = oracles.thrust_law(thrust_n, engine.isp_s, mass_kg, time_s, *aim)
        time_s, center, state = fly(center, state, time_s, time_s + burn.duration_s, law)
        mass_kg -= thrust_n * burn.duration_s / (engine.isp_s * 9.80665)
    key = "radius_km" if scenario.entry.radius_km else "geodetic_altitude_km"

    def height(t, y):
        return values(t, y)[key] - getattr(scenario.entry, key)

    time_s, _, state = fly(center, state, time_s, time_s + 2e6, height=height)
    return values(time_s, state) | {"time_s": time_s - offset_s}
