"""All that the sensors may ask of the truth."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from flightcode import _core
from flightcode._core import Array, State
from flightcode._support.constants import HOUR_S

_MOON_NODES_S = 2 * HOUR_S  # cubics between them are good to 0.2 m


class FlownPath(Protocol):
    def state_at(self, time_s: float) -> State:
        """On the path flown so far. At an impulse, the state after it."""

    def positions_at(self, times_s: Array) -> Sequence[tuple[_core.Body, Array]]:
        """For rising times on that path: runs of rows of positions, each with its centre."""


def offsets_to_bodies_km(path: FlownPath, table: _core.Table, times_s: Array) -> Array:
    """From the vehicle to each body's centre: by fc_body, then by time."""
    runs = path.positions_at(times_s)
    about_moon = np.concatenate([np.full(len(rows), center == "moon") for center, rows in runs])
    moon_km = _moon_positions_km(table, times_s)
    to_earth_km = -np.concatenate([rows for _, rows in runs]) - about_moon[:, None] * moon_km
    return np.array([to_earth_km, to_earth_km + moon_km])


def _moon_positions_km(table: _core.Table, times_s: Array) -> Array:
    """Hermite's cubics, since the table is read one time at a call."""
    first_s, span_s = float(times_s[0]), float(times_s[-1] - times_s[0])
    count = int(span_s // _MOON_NODES_S) + 1
    step_s = span_s / count
    nodes_s = [min(first_s + i * step_s, table.end_s) for i in range(count + 1)]
    nodes = np.array([_core.moon_state(table, time_s).vector for time_s in nodes_s])
    elapsed = (times_s - first_s) / (step_s or 1.0)
    index = np.minimum(elapsed.astype(int), count - 1)
    x, before, after = (elapsed - index)[:, None], nodes[index], nodes[index + 1]
    chord = after[:, :3] - before[:, :3]
    bow = (1 - x) * (step_s * before[:, 3:] - chord) - x * (step_s * after[:, 3:] - chord)
    return np.asarray(before[:, :3] + x * (chord + (1 - x) * bow))
