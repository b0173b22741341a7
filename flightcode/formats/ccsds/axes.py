"""From a message's frames into EME2000, which is taken as equal to the ICRF."""

import re

import numpy as np
from erfa import ufunc as erfa

from flightcode._core import Array
from flightcode._support.constants import EARTH_SPIN_RAD_S
from flightcode._support.errors import InputError
from flightcode._support.fields import shown
from flightcode.sky import frames
from flightcode.sky.epoch import Epoch

_FAMILIES = {
    "inertial": r"EME2000|J2000|ICRF[123]?|GCRF",
    "true-of-date": r"TOD(_EARTH)?",
    "earth-fixed": r"ITRF([-_ ]?\d+)?",
    "rtn": r"(RTN|RSW|RIC|QSW)(_INERTIAL)?",
    "tnw": r"TNW(_INERTIAL)?",
}
_ORBITAL = ("rtn", "tnw")


def frame_family(keyword: str, frame: str) -> str:
    """Which kind of frame a REF_FRAME or COV_REF_FRAME names. Only the latter may be orbital."""
    of_covariance = keyword == "COV_REF_FRAME"
    for family, pattern in _FAMILIES.items():
        if re.fullmatch(pattern, frame) and (of_covariance or family not in _ORBITAL):
            return family
    known = f"EME2000, ICRF, GCRF, TOD{', RTN, TNW' * of_covariance} and ITRF"
    raise InputError(f"{keyword} is {shown(frame)}; the frames that are read are {known}")


def to_eme2000(
    family: str, epoch: Epoch, frame_epoch: Epoch | None, ut1_minus_utc_s: float
) -> Array:
    """The 6x6 matrix that takes a state at `epoch` out of a frame that is not orbital."""
    if family == "true-of-date":
        return np.kron(np.eye(2), erfa.pnm06a(*(frame_epoch or epoch).julian_date("TT")).T)
    matrix = np.eye(6)
    if family == "earth-fixed":
        matrix[3, 1], matrix[4, 0] = -EARTH_SPIN_RAD_S, EARTH_SPIN_RAD_S
        turn = frames.earth_fixed(epoch, np.zeros(1), ut1_minus_utc_s)[0]
        return np.kron(np.eye(2), turn.T) @ matrix
    return matrix


def orbital_to_eme2000(family: str, state: Array) -> Array:
    """The same for the axes of an orbit, frozen at that state, as the standard has them."""
    position, velocity = state[:3], state[3:]
    normal = np.cross(position, velocity)
    if not normal.any():
        raise InputError("a covariance is in orbital axes, but the state has no orbit plane")
    first = position if family == "rtn" else velocity
    axes = np.column_stack([first, np.cross(normal, first), normal])
    return np.kron(np.eye(2), axes / np.linalg.norm(axes, axis=0))
