"""From a file's frames into EME2000, which is taken as equal to the ICRF."""

import re

import numpy as np
from erfa import DAS2R
from erfa import ufunc as erfa

from flightcode._core import Array, Body
from flightcode._support.constants import EARTH_SPIN_RAD_S
from flightcode._support.errors import InputError
from flightcode._support.fields import shown
from flightcode.sky import frames
from flightcode.sky.epoch import Epoch

_FAMILIES = {
    "inertial": r"EME2000|J2000|ICRF[123]?|GCRF",
    "ecliptic": r"ECLIPJ2000|J2000_ECLIPTIC",
    "true-of-date": r"TOD(_EARTH)?",
    "mean-of-date": r"MOD(_EARTH)?",
    "teme": r"TEME(OFDATE)?",
    "earth-fixed": r"ITRF([-_ ]?\d+)?",
    "moon-equator": r"MOON_EQUATOR",
    "moon-mean-earth": r"MOON_ME",
    "moon-principal": r"MOON_PA",
    "rtn": r"(RTN|RSW|RIC|QSW)(_INERTIAL)?",
    "tnw": r"TNW(_INERTIAL)?",
    "vnb": r"(VNB|VNC)(_INERTIAL)?",
}
MOON_FIXED = {"moon-mean-earth": frames.moon_mean_earth, "moon-principal": frames.moon_fixed}

_OBLIQUITY = 84381.448 * DAS2R  # IAU 1976, by which Horizons and SPICE define their ecliptic
_HALF_STEP_S = 100.0  # for the rate of the Moon's axes


def frame_family(keyword: str, frame: str, center: Body) -> str:
    """Which kind of frame a REF_FRAME or COV_REF_FRAME names. Only the latter may be orbital."""
    of_covariance = keyword == "COV_REF_FRAME"
    family = next((name for name, form in _FAMILIES.items() if re.fullmatch(form, frame)), None)
    if family is None or (family in frames.ORBIT_AXES and not of_covariance):
        known = (
            f"EME2000, ICRF, GCRF, ECLIPJ2000, TOD, MOD, TEME, {'RTN, TNW, VNB, ' * of_covariance}"
            "ITRF, MOON_ME, MOON_PA and MOON_EQUATOR"
        )
        raise InputError(f"{keyword} is {shown(frame)}; the frames that are read are {known}")
    if center == "moon" and frame in ("TOD", "MOD"):
        raise InputError(
            f"{keyword} is {frame}, which about the MOON is ambiguous: tools take it for the "
            f"Earth's equator or the Moon's; write {frame}_EARTH or MOON_EQUATOR"
        )
    if family in (MOON_FIXED if center == "earth" else ("earth-fixed",)):
        raise InputError(f"{keyword} is {frame}, which has no meaning about the {center.upper()}")
    return family


def to_eme2000(
    family: str, epoch: Epoch, frame_epoch: Epoch | None, ut1_minus_utc_s: float
) -> Array:
    """The 6x6 matrix that takes a state at `epoch` out of a frame that is not orbital."""
    matrix = np.eye(6)
    if family == "earth-fixed":
        matrix[3, 1], matrix[4, 0] = -EARTH_SPIN_RAD_S, EARTH_SPIN_RAD_S
        turn = frames.earth_fixed(epoch, np.zeros(1), ut1_minus_utc_s)[0]
        return np.kron(np.eye(2), turn.T) @ matrix
    if family in MOON_FIXED:
        before, turn, after = MOON_FIXED[family](epoch, _HALF_STEP_S * np.array([-1.0, 0.0, 1.0]))
        matrix = np.asarray(np.kron(np.eye(2), turn.T), dtype=float)
        matrix[3:, :3] = (after - before).T / (2 * _HALF_STEP_S)
        return matrix
    return np.asarray(np.kron(np.eye(2), _still_axes(family, frame_epoch or epoch).T), dtype=float)


def _still_axes(family: str, epoch: Epoch) -> Array:
    """The rotation from EME2000 into axes that are taken as inertial."""
    tt = epoch.julian_date("TT")
    match family:
        case "ecliptic":
            return np.asarray(erfa.rx(_OBLIQUITY, np.eye(3)))
        case "true-of-date":
            return np.asarray(erfa.pnm06a(*tt))
        case "mean-of-date":
            return np.asarray(erfa.pmat06(*tt))
        case "teme":
            return np.asarray(erfa.rz(erfa.ee06a(*tt), erfa.pnm06a(*tt)))
        case "moon-equator":
            return frames.moon_equator(epoch)
    return np.eye(3)
