"""Where the global search may make a first burn: points of the path before any."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from flightcode import _core
from flightcode._core import Array, EntryQuantity, State
from flightcode.solving.propagation import TIGHTEST

from ..motion import about, time_scale_s
from ..nlp import Indices
from .draft import Setting

_SAMPLE_TIME_SCALES, _LEAST_SAMPLES = 0.04, 600
_MANY_LAPS = 2.5
_NEAR_MOON_KM = 12_000.0


@dataclass(frozen=True, eq=False)
class IgnitionPoints:
    """Crowded where the path moves quickly. It ends at entry, or at the lunar floor."""

    states: list[State]  # about the central body
    points: Array  # rows of a time, then a geocentric state
    lunar: Array  # rows of the distance from the Moon, and the speed about it

    @classmethod
    def of(cls, setting: Setting, from_s: float, to_s: float) -> Self:
        table, states = setting.table, _sampled(setting, from_s, to_s)
        points = np.array([[s.time_s, *about(table, s, "earth").vector] for s in states])
        lunar = np.array([about(table, state, "moon").vector for state in states])
        return cls(states, points, np.linalg.norm(lunar.reshape(-1, 2, 3), axis=2))

    def near_moon(self) -> Self:
        kept = np.flatnonzero(self.lunar[:, 0] < _NEAR_MOON_KM)
        return type(self)([self.states[i] for i in kept], self.points[kept], self.lunar[kept])

    def places(self, when: Array, phase: Array) -> Indices:
        """Over many laps, one gene picks the lap and one the place in it, so each acts smoothly."""
        starts = self._lap_starts
        laps = np.minimum((when * (len(starts) - 1)).astype(int), len(starts) - 2)
        share = phase if len(starts) > 2 else when
        places = starts[laps] + share * (starts[laps + 1] - starts[laps])
        return np.asarray(np.minimum(places.astype(np.intp), len(self.points) - 1))

    @cached_property
    def _lap_starts(self) -> Indices:
        """With one past the end. A path of few laps, or about both bodies, counts as one."""
        states = self.states
        if len(states) > 1 and len({state.center for state in states}) == 1:
            ups = np.array([state.position_km for state in states])
            ups /= np.linalg.norm(ups, axis=1, keepdims=True)
            turns = np.arccos(np.clip((ups[1:] * ups[:-1]).sum(axis=1), -1, 1))
            laps = np.cumsum(turns) / math.tau
            if laps[-1] > _MANY_LAPS:
                return np.append(np.searchsorted(laps, np.arange(laps[-1])), len(states))
        return np.array([0, len(states)])


def _sampled(setting: Setting, from_s: float, to_s: float) -> list[State]:
    table, targets = setting.table, setting.problem.entry.target
    altitude, radius = targets[EntryQuantity.ALTITUDE], targets[EntryQuantity.RADIUS]
    how = replace(
        TIGHTEST,
        stop_altitude_km=altitude[0] if altitude else None,
        stop_radius_km=radius[0] if radius else None,
        stop_at_lunar_surface=True,
    )
    floor_km = setting.problem.limits.lunar_altitude_km
    longest_s = (to_s - from_s) / _LEAST_SAMPLES
    states: list[State] = []
    arc = _core.propagate(table, setting.problem.state, from_s, how)
    while arc.reason == _core.StopReason.END_TIME:
        if (lowest_km := arc.lowest_lunar_altitude_km) is not None and lowest_km < floor_km:
            break
        states.append(arc.end)
        if arc.end.time_s >= to_s:
            break
        step_s = min(_SAMPLE_TIME_SCALES * time_scale_s(arc.end), longest_s)
        arc = _core.propagate(table, arc.end, min(arc.end.time_s + step_s, to_s), how)
    return states
