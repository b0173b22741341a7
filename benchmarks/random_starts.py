"""Seeded random starts from anywhere between the Earth and the Moon, as scenario texts.

Run it with a seed to print that scenario. Not every start has a way home.
"""

import math
import random
import sys
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import tomlkit
from cislunar_paths import Sky, distant_retrograde_state, halo_state, translunar_perilune

from flightcode import NoSolutionError, State
from flightcode._support.constants import DAY_S, HOUR_S, MOON_RADIUS_KM, MU_KM3_S2
from flightcode.sky.elements import state_from_elements

EARTH_RADIUS_KM = 6378.137
# Mass, thrust and specific impulse.
VEHICLES = ((26500.0, 26700.0, 316.0), (20339.9, 33361.7, 326.0), (15000.0, 91190.0, 314.0))
FINITE_SHARE, SET_TIME_SHARE = 0.35, 0.4
SOON_H = (0.2, 3.0)


class Start(NamedTuple):
    state: State
    flight_time_h: tuple[float, float]  # the range that the limit is drawn from
    burn_counts: tuple[int, ...]
    first_burn_h: tuple[float, float] | None = None  # the range of a set time, which some are given


def _distant_retrograde(draw: random.Random, sky: Sky) -> Start:
    turning = distant_retrograde_state(draw.uniform(5, 16) * DAY_S, draw.random())
    state = sky.placed(turning).vector + _error(draw, 1500, 0.005)
    return Start(State.of(0, "moon", state), (200, 400), (1, 2, 2, 2, 3))


def _halo(draw: random.Random, sky: Sky) -> Start:
    turning = halo_state(draw.uniform(10, 14.5) * DAY_S, draw.random(), draw.random() < 0.5)
    return Start(sky.placed(turning), (200, 380), (1, 2, 2, 2, 3))


def _near_rectilinear(draw: random.Random, sky: Sky) -> Start:
    """Placed at its far point and coasted on, since near perilune the frames differ too much."""
    period_s = draw.uniform(6.3, 8.2) * DAY_S
    since_s = draw.random() * period_s
    far = sky.placed(halo_state(period_s, 0.0, draw.random() < 0.5), -since_s)
    return Start(sky.coast(far, 0.0), (180, 340), (1, 2, 2, 2, 3))


def _high_lunar(draw: random.Random, sky: Sky) -> Start:
    apolune_km = draw.uniform(10_000, 45_000)
    state = _orbit(draw, "moon", draw.uniform(2500, apolune_km), apolune_km)
    return Start(state, (150, 320), (1, 2, 2, 3))


def _low_lunar(draw: random.Random, sky: Sky) -> Start:
    perilune_km = MOON_RADIUS_KM + draw.uniform(110, 300)
    apolune_km = perilune_km + draw.choice((0, draw.uniform(0, 3000)))
    return Start(_orbit(draw, "moon", perilune_km, apolune_km), (110, 180), (1, 2, 3, 3))


def _outbound(draw: random.Random, sky: Sky) -> Start:
    to_go_s = draw.uniform(3, 100) * HOUR_S
    perilune = translunar_perilune(draw, sky, to_go_s, free_return=False)
    return Start(sky.coast(perilune, 0.0), (80, 280), (1, 2, 2, 3))


def _before_flyby(draw: random.Random, sky: Sky) -> Start:
    to_go_h = draw.uniform(4, 60)
    state = _dispersed_free_return(draw, sky, to_go_h * HOUR_S)
    return Start(state, (to_go_h + 100, to_go_h + 160), (1, 1, 2), SOON_H)


def _after_flyby(draw: random.Random, sky: Sky) -> Start:
    since_h = draw.uniform(0.5, 15)
    return Start(_dispersed_free_return(draw, sky, -since_h * HOUR_S), (90, 150), (1, 1, 2), SOON_H)


def _inbound(draw: random.Random, sky: Sky) -> Start:
    since_h = draw.uniform(15, 65)
    state = _dispersed_free_return(draw, sky, -since_h * HOUR_S)
    return Start(state, (110 - since_h, 160 - since_h), (1, 1, 2), SOON_H)


def _earth_orbit(draw: random.Random, sky: Sky) -> Start:
    """Past apogee, so that a perigee comes before the cheap burn."""
    perigee_km = EARTH_RADIUS_KM + draw.uniform(250, 3000)
    apogee_km = math.exp(draw.uniform(math.log(30_000), math.log(250_000)))
    state = _orbit(draw, "earth", perigee_km, apogee_km, draw.uniform(180, 240))
    period_h = math.tau * math.sqrt(((perigee_km + apogee_km) / 2) ** 3 / MU_KM3_S2["earth"]) / 3600
    return Start(state, (1.5 * period_h, 2 * period_h + 30), (1, 1, 2), (0.4 * period_h, period_h))


def _impact_course(draw: random.Random, sky: Sky) -> Start:
    """A hyperbola whose perilune is under the surface, taken an hour or more before it."""
    mu, perilune_km = MU_KM3_S2["moon"], draw.uniform(300, MOON_RADIUS_KM - 50)
    axis_km = -mu / draw.uniform(0.3, 1.2) ** 2
    eccentricity, radius_km = 1 - perilune_km / axis_km, draw.uniform(8000, 45_000)
    anomaly = -math.acos((perilune_km * (1 + eccentricity) / radius_km - 1) / eccentricity)
    vector = state_from_elements(mu, axis_km, eccentricity, *_orientation(draw), anomaly)
    return Start(State.of(0, "moon", vector), (120, 240), (1, 2, 2, 3))


_STARTS: dict[str, Callable[[random.Random, Sky], Start]] = {
    "distant retrograde orbit": _distant_retrograde,
    "halo orbit": _halo,
    "near-rectilinear halo orbit": _near_rectilinear,
    "high lunar orbit": _high_lunar,
    "low lunar orbit": _low_lunar,
    "outbound": _outbound,
    "free return, before its flyby": _before_flyby,
    "free return, after its flyby": _after_flyby,
    "inbound": _inbound,
    "Earth orbit": _earth_orbit,
    "course that meets the Moon": _impact_course,
}
KINDS = tuple(_STARTS)


def kind_of(seed: int) -> str:
    return KINDS[seed % len(KINDS)]


def random_start(seed: int) -> str:
    draw, kind = random.Random(seed), kind_of(seed)
    when = datetime(2025, 1, 1) + timedelta(days=draw.uniform(0, 20 * 365.25))
    epoch = f"{when.isoformat(timespec='seconds')} TDB"
    start = _clear_start(draw, kind, Sky(epoch))
    scenario: dict[str, Any] = {
        "name": f"Random start {seed}: {kind}",
        "epoch": epoch,
        "state": {
            "center": start.state.center,
            "position_km": [round(x, 2) for x in start.state.position_km],
            "velocity_km_s": [round(v, 6) for v in start.state.velocity_km_s],
        },
        "burns": [{"name": f"RET-{i + 1}"} for i in range(draw.choice(start.burn_counts))],
        "entry": _entry(draw),
        "limits": {
            "flight_time_h": round(draw.uniform(*start.flight_time_h), 1),
            "lunar_altitude_km": draw.choice((50.0, 80.0, 100.0)),
        },
    }
    if draw.random() < FINITE_SHARE:
        mass_kg, thrust_n, isp_s = draw.choice(VEHICLES)
        scenario["vehicle"] = {"mass_kg": mass_kg}
        scenario["engines"] = {"main": {"thrust_n": thrust_n, "isp_s": isp_s}}
        for burn in scenario["burns"]:
            burn["engine"] = "main"
    if start.first_burn_h and draw.random() < SET_TIME_SHARE:
        scenario["burns"][0]["time_s"] = round(draw.uniform(*start.first_burn_h) * HOUR_S)
    if draw.random() < 0.3:
        scenario["forces"] = {"earth_gravity": [2, 0]}
    return tomlkit.dumps(scenario)


def _clear_start(draw: random.Random, kind: str, sky: Sky) -> Start:
    """Draws again where the path to the start met a body, or the start is too near one."""
    while True:
        try:
            start = _STARTS[kind](draw, sky)
        except NoSolutionError:
            continue
        least_km = MOON_RADIUS_KM + 105 if start.state.center == "moon" else EARTH_RADIUS_KM + 200
        if math.hypot(*start.state.position_km) > least_km:
            return start


def _entry(draw: random.Random) -> dict[str, Any]:
    entry: dict[str, Any] = draw.choice(({"geodetic_altitude_km": 121.92}, {"radius_km": 6500.0}))
    entry["flight_path_angle_deg"] = round(draw.uniform(-6.5, -5.7), 2)
    longitude_deg, azimuth_deg = round(draw.uniform(-180, 170), 1), round(draw.uniform(20, 160), 1)
    corridor: dict[str, Any] = {}
    further: tuple[dict[str, Any], ...] = (
        {"longitude_deg": longitude_deg},
        {"longitude_deg": [longitude_deg, round(longitude_deg + 10, 1)]},
        {"azimuth_deg": azimuth_deg},
        {"longitude_deg": longitude_deg, "azimuth_deg": azimuth_deg},
    )
    return entry | draw.choices((corridor, *further), weights=(45, 25, 5, 8, 17))[0]


def _dispersed_free_return(draw: random.Random, sky: Sky, flyby_s: float) -> State:
    state = sky.coast(translunar_perilune(draw, sky, flyby_s, free_return=True), 0.0)
    return State.of(0, state.center, state.vector + _error(draw, 30, draw.uniform(0.001, 0.012)))


def _error(draw: random.Random, position_km: float, velocity_km_s: float) -> np.ndarray:
    return np.array([draw.gauss(0, sigma) for sigma in 3 * [position_km] + 3 * [velocity_km_s]])


def _orientation(draw: random.Random) -> tuple[float, float, float]:
    return math.acos(draw.uniform(-1, 1)), draw.uniform(0, math.tau), draw.uniform(0, math.tau)


def _orbit(
    draw: random.Random,
    center: Any,
    low_km: float,
    high_km: float,
    anomaly_deg: float | None = None,
) -> State:
    anomaly = draw.uniform(0, math.tau) if anomaly_deg is None else math.radians(anomaly_deg)
    shape = (low_km + high_km) / 2, (high_km - low_km) / (high_km + low_km)
    vector = state_from_elements(MU_KM3_S2[center], *shape, *_orientation(draw), anomaly)
    return State.of(0, center, vector)


if __name__ == "__main__":
    print(random_start(int(sys.argv[1])), end="")
