"""Physics from SciPy, jplephem and ERFA alone, for the core to be compared with."""

import warnings
from functools import cache
from importlib.resources import files

import erfa
import numpy as np
from jplephem.spk import SPK
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import factorial, lpmv

MU = {"earth": 398600.4415, "moon": 4902.800076, "sun": 132712440040.944}
G0_KM_S2 = 9.80665e-3


@cache
def de421():
    return SPK.open(str(files("skyfield_data") / "data" / "de421.bsp"))


def moon_state(jd, time_s):
    """Geocentric, `time_s` after the TDB Julian date `jd`."""
    moon, earth = (
        np.array(de421()[3, body].compute_and_differentiate(jd, time_s / 86400))
        for body in (301, 399)
    )
    position, velocity = moon - earth
    return np.r_[position, velocity / 86400]


def positions(jd, time_s):
    earth, moon, pair, sun = (
        de421()[link].compute(jd, time_s / 86400) for link in ((3, 399), (3, 301), (0, 3), (0, 10))
    )
    return {"earth": np.zeros(3), "moon": moon - earth, "sun": sun - pair - earth}


def tt_and_ut1(jd, time_s, ut1_minus_utc_s=0.0):
    tdb = jd, time_s / 86400
    tt = erfa.tdbtt(*tdb, erfa.dtdb(*tdb, 0, 0, 0, 0))
    with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):
        return tt, erfa.utcut1(*erfa.taiutc(*erfa.tttai(*tt)), ut1_minus_utc_s)


def earth_axes(jd, time_s, ut1_minus_utc_s=0.0, frame="itrf"):
    tt, ut1 = tt_and_ut1(jd, time_s, ut1_minus_utc_s)
    if frame == "j2000-equator":
        return erfa.rz(erfa.gst06a(*ut1, *tt), np.eye(3))
    return erfa.c2t06a(*tt, *ut1, 0, 0)


def entry_values(jd, time_s, state, earth_relative=False, ut1_minus_utc_s=0.0, frame="itrf"):
    """Of a geocentric state, by the scenario's keys."""
    axes = earth_axes(jd, time_s, ut1_minus_utc_s, frame)
    r, v = axes @ state[:3], axes @ state[3:]
    if earth_relative:
        v = v - np.cross([0, 0, 7.292115146706979e-5], r)
    longitude, latitude, height_m = erfa.gc2gd(erfa.WGS84, r * 1e3)
    return {
        "geodetic_altitude_km": height_m / 1e3,
        "radius_km": np.linalg.norm(r),
        "flight_path_angle_deg": 90 - np.degrees(erfa.sepp(r, v)),
        "longitude_deg": np.degrees(longitude),
        "geodetic_latitude_deg": np.degrees(latitude),
        "geocentric_latitude_deg": np.degrees(erfa.c2s(r)[1]),
        "azimuth_deg": np.degrees(erfa.pap(r, r + v)),
        "speed_km_s": np.linalg.norm(v),
        "time_s": time_s,
    }


def site_ranges_km(entry, latitude_deg, longitude_deg):
    """Downrange and crossrange from an entry's values, by Napier's rules for the right triangle."""
    here = np.radians([entry["longitude_deg"], entry["geocentric_latitude_deg"]])
    there = erfa.c2s(erfa.gd2gc(erfa.WGS84, *np.radians([longitude_deg, latitude_deg]), 0.0))
    distance = erfa.seps(*here, *there)
    off = erfa.pas(*here, *there) - np.radians(entry["azimuth_deg"])
    along = np.arctan2(np.sin(distance) * np.cos(off), np.cos(distance))
    return 6378.137 * along, 6378.137 * np.arcsin(np.sin(distance) * np.sin(off))


def kepler(mu, state, time_s):
    """The two-body state `time_s` later, on an ellipse."""
    r, v = state[:3], state[3:]
    radius = np.linalg.norm(r)
    axis = 1 / (2 / radius - v @ v / mu)
    motion = np.sqrt(mu / axis**3)
    e_cos, e_sin = 1 - radius / axis, r @ v / np.sqrt(mu * axis)
    mean = motion * time_s
    turn = brentq(
        lambda x: x - e_cos * np.sin(x) + e_sin * (1 - np.cos(x)) - mean,
        *(mean - 3, mean + 3),
        xtol=1e-14,
    )
    position = (1 - axis / radius * (1 - np.cos(turn))) * r
    position = position + (time_s - (turn - np.sin(turn)) / motion) * v
    later = np.linalg.norm(position)
    velocity = -np.sqrt(mu * axis) * np.sin(turn) / (later * radius) * r
    return np.r_[position, velocity + (1 - axis / later * (1 - np.cos(turn))) * v]


def fly(jd, center, state, start_s, end_s, thrust=None, until=None, harmonics=None):
    """Three point masses, `thrust(t)` and `harmonics(t, position from each body)`.

    Returns the end's time, and its state about the one centre.
    """

    def rates(t, y):
        where = positions(jd, t)
        a = -MU[center] * y[:3] / np.linalg.norm(y[:3]) ** 3
        for body in (body for body in MU if body != center):
            s = where[body] - where[center]
            a += MU[body] * ((s - y[:3]) / np.linalg.norm(s - y[:3]) ** 3)
            a -= MU[body] * s / np.linalg.norm(s) ** 3
        if harmonics:
            a += harmonics(t, {body: y[:3] + where[center] - where[body] for body in MU})
        return np.r_[y[3:], a + thrust(t) if thrust else a]

    if until:
        until.terminal = True
    run = solve_ivp(rates, (start_s, end_s), state, "DOP853", rtol=1e-12, atol=1e-12, events=until)
    return run.t[-1], run.y[:, -1]


def thrust_law(thrust_n, isp_s, mass_kg, start_s, direction, rate):
    def acceleration(t):
        aim = np.add(direction, np.multiply(rate, t - start_s))
        mass = mass_kg - thrust_n / 1e3 / (isp_s * G0_KM_S2) * (t - start_s)
        return thrust_n / 1e3 / mass * aim / np.linalg.norm(aim)

    return acceleration


def potential(mu, radius, rows, position):
    """Of the harmonics in `rows` (n, m, normalised C, S), at body-fixed positions."""
    longitude, latitude, distance = (value[..., None] for value in erfa.p2s(position))
    n, m, c, s = np.transpose(rows)
    norm = np.sqrt((2 - (m == 0)) * (2 * n + 1) * factorial(n - m) / factorial(n + m))
    legendre = (-1) ** m * norm * lpmv(m, n, np.sin(latitude))
    wave = c * np.cos(m * longitude) + s * np.sin(m * longitude)
    return (mu / distance * (radius / distance) ** n * legendre * wave).sum(-1)


def field_acceleration(mu, radius, rows, axes, position):
    """The gradient of `potential`, by central differences. `axes` turns into the body's."""
    step = 1e-5 * np.linalg.norm(position)
    points = position + step * np.array([np.eye(3), -np.eye(3)])
    ahead, behind = potential(mu, radius, rows, points @ axes.T)
    return (ahead - behind) / (2 * step)


def differences(function, point, steps):
    """The Jacobian by central differences, a column for each step."""
    point = np.asarray(point, float)
    return np.stack(
        [(function(point + h) - function(point - h)) / (2 * h.sum()) for h in np.diag(steps)], -1
    )
