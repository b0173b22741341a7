"""Rotations from EME2000 into the axes of a body or an orbit. A row of a matrix is an axis."""

import numpy as np
from erfa import DAS2R, DJ00, DJC
from erfa import ufunc as erfa

from flightcode._core import Array
from flightcode._support.constants import DAY_S
from flightcode._support.errors import InputError

from .epoch import Epoch, JulianDate

ORBIT_AXES = ("rtn", "tnw", "vnb")

# The Moon's mean-Earth axes, by the IAU working group's 2009 report. Each row has an argument at
# J2000 and its daily rate, then its terms in the pole's right ascension (sine), the pole's
# declination (cosine) and the prime meridian (sine). All are in degrees.
_LUNAR_TERMS = np.array(
    [
        [125.045, -0.0529921, -3.8787, 1.5419, 3.5610],
        [250.089, -0.1059842, -0.1204, 0.0239, 0.1208],
        [260.008, 13.0120009, 0.0700, -0.0278, -0.0642],
        [176.625, 13.3407154, -0.0172, 0.0068, 0.0158],
        [357.529, 0.9856003, 0.0, 0.0, 0.0252],
        [311.589, 26.4057084, 0.0072, -0.0029, -0.0066],
        [134.963, 13.0649930, 0.0, 0.0009, -0.0047],
        [276.617, 0.3287146, 0.0, 0.0, -0.0046],
        [34.226, 1.7484877, 0.0, 0.0, 0.0028],
        [15.134, -0.1589763, -0.0052, 0.0008, 0.0052],
        [119.743, 0.0036096, 0.0, 0.0, 0.0040],
        [239.961, 0.1643573, 0.0, 0.0, 0.0019],
        [25.053, 12.9590088, 0.0043, -0.0009, -0.0044],
    ]
)

# DE421's principal axes are this fixed turn from the mean-Earth axes.
_MEAN_EARTH_TO_PRINCIPAL = erfa.rz(
    67.92 * DAS2R, erfa.ry(78.56 * DAS2R, erfa.rx(0.30 * DAS2R, np.eye(3)))
)


def earth_fixed(epoch: Epoch, times_s: Array, ut1_minus_utc_s: float = 0.0) -> Array:
    """The real Earth: IAU 2006/2000A, with no polar motion."""
    tt, ut1 = _tt_and_ut1(epoch, times_s, ut1_minus_utc_s)
    return np.asarray(erfa.c2t06a(*tt, *ut1, 0.0, 0.0))


def sidereal_only(epoch: Epoch, times_s: Array, ut1_minus_utc_s: float = 0.0) -> Array:
    """EME2000 turned by apparent sidereal time alone, which leaves out precession."""
    tt, ut1 = _tt_and_ut1(epoch, times_s, ut1_minus_utc_s)
    return np.asarray(erfa.rz(erfa.gst06a(*ut1, *tt), np.eye(3)))


def moon_fixed(epoch: Epoch, times_s: Array) -> Array:
    """The Moon's principal axes, in which its gravity field is given."""
    return np.asarray(_MEAN_EARTH_TO_PRINCIPAL @ moon_mean_earth(epoch, times_s))


def moon_mean_earth(epoch: Epoch, times_s: Array) -> Array:
    """The axes in which the Moon is mapped."""
    days = (epoch.tdb[0] - DJ00) + (epoch.tdb[1] + times_s / DAY_S)
    phase, rate, in_ascension, in_declination, in_meridian = _LUNAR_TERMS.T
    arguments = np.radians(phase + np.multiply.outer(days, rate))
    ascension = 269.9949 + 0.0031 * days / DJC + np.sin(arguments) @ in_ascension
    declination = 66.5392 + 0.0130 * days / DJC + np.cos(arguments) @ in_declination
    meridian = 38.3213 + 13.17635815 * days - 1.4e-12 * days**2 + np.sin(arguments) @ in_meridian
    node, tilt, spin = np.radians([90 + ascension, 90 - declination, meridian % 360])
    return np.asarray(erfa.rz(spin, erfa.rx(tilt, erfa.rz(node, np.eye(3)))))


def moon_equator(epoch: Epoch) -> Array:
    """Inertial axes: z is the Moon's pole then, and x its equator's rising node on EME2000's."""
    pole = moon_mean_earth(epoch, np.zeros(1))[0, 2]
    node = np.array([-pole[1], pole[0], 0.0]) / np.hypot(pole[0], pole[1])
    return np.array([node, np.cross(pole, node), pole])


def orbit_axes(name: str, state: Array) -> Array:
    """One of ORBIT_AXES. Each has the orbit's normal, and starts with position or velocity."""
    position, velocity = state[:3], state[3:]
    normal = np.cross(position, velocity)
    if not normal.any():
        raise InputError(f"the {name} frame needs a path that is not straight up or down")
    first = position if name == "rtn" else velocity
    inward = np.cross(normal, first)
    axes = np.array([first, normal, -inward] if name == "vnb" else [first, inward, normal])
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


def _tt_and_ut1(
    epoch: Epoch, times_s: Array, ut1_minus_utc_s: float
) -> tuple[JulianDate, JulianDate]:
    """UT1 - TT keeps its value at the epoch, so that a leap second does not jolt the Earth."""
    tt, start = epoch.julian_date("TT", times_s), epoch.julian_date("TT")
    day, fraction, _ = erfa.utcut1(*epoch.julian_date("UTC"), ut1_minus_utc_s)
    return tt, (day, fraction + (tt[0] - start[0]) + (tt[1] - start[1]))
