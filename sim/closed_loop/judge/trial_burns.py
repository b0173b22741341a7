"""A fan of single burns, flown on the truth, that shows where the vehicle could still get to."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flightcode import _core
from flightcode._core import Array, Body
from flightcode._support.constants import G0_M_S2
from flightcode._support.vectors import as_vector

from ..path import TruePath
from .situation import Situation

_PITCHES = 16  # around the orbit's plane; the nearest is within 2% of the best
_AIMS_A_BURN = 4  # a long burn follows the local horizontal in this many pieces
_LARGEST_IMPULSE_KM_S = 4.0


def trial_burns(
    situation: Situation, center: Body, ignition_s: float, shares: Sequence[float], end_s: float
) -> Iterator[TruePath]:
    """The path to each cut-off, for each share of the longest burn that fits before `end_s`."""
    start = situation.coast.state_at(ignition_s)
    for share in shares:
        for pitch in np.linspace(0, 2 * math.pi, _PITCHES, endpoint=False):
            path = situation.path_from(start)
            if situation.impulsive:
                aim = _aim(situation, path, center, pitch)
                path.add_impulse(share * _LARGEST_IMPULSE_KM_S * aim)
            else:
                _burn(situation, path, center, pitch, share, end_s)
            yield path


def _burn(
    situation: Situation, path: TruePath, center: Body, pitch: float, share: float, end_s: float
) -> None:
    assert situation.engine
    thrust_n, isp_s = situation.engine
    flow_kg_s, ignition_s = thrust_n / (isp_s * G0_M_S2), path.state.time_s
    vehicle = situation.vehicle.at(ignition_s)
    duration_s = share * min(vehicle.propellant_kg / flow_kg_s, end_s - ignition_s)
    for piece in range(1, _AIMS_A_BURN + 1):
        until_s = ignition_s + duration_s * piece / _AIMS_A_BURN
        while path.state.time_s < until_s and not path.ending:
            mass_kg = vehicle.mass_kg - flow_kg_s * (path.state.time_s - ignition_s)
            aim = as_vector(_aim(situation, path, center, pitch))
            path.fly_leg(until_s, _core.Thrust(thrust_n, isp_s, mass_kg, aim))


def _aim(situation: Situation, path: TruePath, center: Body, pitch: float) -> Array:
    """At this angle above the local horizontal, in the orbit's plane."""
    vector = _core.recenter(situation.mission.truth_table, path.state, center).vector
    up = vector[:3] / math.hypot(*vector[:3])
    ahead = vector[3:] - (vector[3:] @ up) * up
    if math.hypot(*ahead) < 1e-9:  # falling straight down, so any plane will do
        ahead = np.cross(up, np.eye(3)[np.argmin(np.abs(up))])
    return np.asarray(math.cos(pitch) * ahead / math.hypot(*ahead) + math.sin(pitch) * up)
