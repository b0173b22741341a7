"""The delta-v of a burn as it is sensed, made from the truth."""

import math
from itertools import pairwise

import numpy as np

from flightcode import _core
from flightcode._core import Array, State

from .truth import FlownPath

_LONGEST_PART_S = 10.0
_FREE_FALL = _core.Propagation(method=_core.Method.NYSTROM_86)


def sensed_changes(
    path: FlownPath, table: _core.Table, ignition: State, duration_s: float, error_share: Array
) -> Array:
    """The rows of `Observations.changes`. Each holds what the vehicle gained on free fall, which
    is all that accelerometers feel, however the burn was flown."""
    count = max(math.ceil(duration_s / _LONGEST_PART_S), 1)
    times_s = np.linspace(ignition.time_s, ignition.time_s + duration_s, count + 1).tolist()
    rows = []
    for start, end in pairwise([ignition, *map(path.state_at, times_s[1:])]):
        fallen = _core.propagate(table, start, end.time_s, _FREE_FALL).end if duration_s else start
        if fallen.center != end.center:
            fallen = _core.recenter(table, fallen, end.center)
        gained = (a - b for a, b in zip(end.velocity_km_s, fallen.velocity_km_s, strict=True))
        rows.append((start.time_s, end.time_s, *gained))
    changes = np.array(rows)
    changes[:, 2:] += np.linalg.norm(changes[:, 2:], axis=1, keepdims=True) * error_share
    return changes
