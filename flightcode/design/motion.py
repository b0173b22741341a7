"""Small facts about a state in the core's dynamics."""

import numpy as np

from flightcode import _core
from flightcode._core import Array, Body, State
from flightcode._support.constants import MU_KM3_S2


def about(table: _core.Table, state: State, center: Body) -> State:
    return state if state.center == center else _core.recenter(table, state, center)


def rate_of(table: _core.Table, state: State) -> Array:
    """Of a coasting state, about its own centre."""
    return np.concatenate([state.velocity_km_s, _core.gravity(table, state)[0]])


def time_scale_s(state: State) -> float:
    """About the time in which the path turns by a radian, or changes its radius by as much."""
    radius = float(np.linalg.norm(state.position_km))
    circular = (MU_KM3_S2[state.center] / radius) ** 0.5
    return float(radius / max(float(np.linalg.norm(state.velocity_km_s)), circular))
