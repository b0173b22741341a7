"""Seeded random returns from lunar orbit, as the text of scenario files."""

import math
import random
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import tomlkit

from flightcode import Epoch
from flightcode.sky.ephemeris import moon_and_sun

MOON_RADIUS_KM = 1737.4
KINDS = ("corridor", "longitude and azimuth", "longitude and latitude")

# Mass, then thrust and specific impulse of the first burn's engine and of the other two's.
VEHICLES = (
    None,
    (20339.9, (33361.7, 326.0), (33361.7, 326.0)),
    (20339.9, (33361.7, 326.0), (4448.0, 309.0)),
    (15000.0, (91190.0, 314.0), (91190.0, 314.0)),
    (26500.0, (26700.0, 316.0), (26700.0, 316.0)),
    (6000.0, (4000.0, 320.0), (4000.0, 320.0)),
)


def kind_of(seed: int) -> str:
    return KINDS[seed % len(KINDS)]


def random_return(seed: int) -> str:
    draw = random.Random(seed)
    when = datetime(2025, 1, 1) + timedelta(days=draw.uniform(0, 21 * 365.25 - 1))
    epoch = f"{when.isoformat(timespec='seconds')} TDB"
    scenario: dict[str, Any] = {
        "name": f"Random return {seed}",
        "epoch": epoch,
        "state": _orbit(draw),
        "burns": [{"name": f"TEI-{i}"} for i in (1, 2, 3)],
        "entry": _entry(draw, kind_of(seed), epoch),
        "limits": {
            "total_dv_m_s": 1800.0,
            "flight_time_h": draw.uniform(132, 168),
            "lunar_altitude_km": 50.0,
        },
        "forces": draw.choice(
            [{}, {"earth_gravity": [2, 0]}, {"earth_gravity": [8, 8], "moon_gravity": [8, 8]}]
        ),
    }
    if vehicle := draw.choice(VEHICLES):
        mass_kg, *engines = vehicle
        scenario["vehicle"] = {"mass_kg": mass_kg}
        scenario["engines"] = {
            name: {"thrust_n": thrust_n, "isp_s": isp_s}
            for name, (thrust_n, isp_s) in zip(("first", "later"), engines, strict=True)
        }
        for burn, name in zip(scenario["burns"], ("first", "later", "later"), strict=True):
            burn["engine"] = name
    return tomlkit.dumps(scenario)


def _orbit(draw: random.Random) -> dict[str, Any]:
    perilune_km = MOON_RADIUS_KM + draw.uniform(80, 300)
    apolune_km = draw.uniform(perilune_km, MOON_RADIUS_KM + 3000)
    if draw.random() < 0.25:
        apolune_km = perilune_km
    return {
        "center": "moon",
        "semi_major_axis_km": (apolune_km + perilune_km) / 2,
        "eccentricity": (apolune_km - perilune_km) / (apolune_km + perilune_km),
        "inclination_deg": math.degrees(math.acos(draw.uniform(-1, 1))),
        "raan_deg": draw.uniform(0, 360),
        "arg_periapsis_deg": draw.uniform(0, 360),
        "true_anomaly_deg": draw.uniform(0, 360),
    }


def _entry(draw: random.Random, kind: str, epoch: str) -> dict[str, float]:
    entry = {"geodetic_altitude_km": 121.92, "flight_path_angle_deg": draw.uniform(-6.5, -5.7)}
    if "longitude" in kind:
        entry["longitude_deg"] = draw.uniform(-180, 180)
    if "azimuth" in kind:
        entry["azimuth_deg"] = draw.uniform(20, 160)
    if "latitude" in kind:
        moon = moon_and_sun(Epoch(epoch), np.array([2 * 86400.0]))[0][0]
        opposite_deg = -math.degrees(math.asin(moon[2] / np.linalg.norm(moon)))
        entry["geodetic_latitude_deg"] = opposite_deg + draw.uniform(-8, 8)
    return entry
