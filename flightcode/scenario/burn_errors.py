"""How a burn strays from its command, for given standard normal draws.

The closed loop's truth flies this model, and the choice of a TCM schedule predicts with it.
"""

import math

import numpy as np

from flightcode._core import Array

from .dispersions import Dispersions

_MOST_SHORTENED = 100  # times: an error of cut-off never stops a burn altogether, or reverses it


def pointing_error_rad(sigma: Dispersions, draws: Array) -> Array:
    """The rotation vector that turns the thrust, from three draws along the last axis."""
    return math.radians(sigma.pointing_deg) * draws


def ignition_delay_s(sigma: Dispersions, draw: float) -> float:
    return float(draw * sigma.ignition_s)


def sensed_at_cutoff_km_s(
    sigma: Dispersions, commanded_km_s: Array | float, draws: Array | float
) -> Array:
    """The accelerometer's count when the engine stops. The true delta-v is this over its scale."""
    sensed_km_s = commanded_km_s + draws * sigma.cutoff_m_s / 1e3
    return np.asarray(np.maximum(sensed_km_s, commanded_km_s / _MOST_SHORTENED))


def size_sigma_km_s(sigma: Dispersions, commanded_km_s: float) -> float:
    """Of the true delta-v, to first order: from the cut-off, and from the accelerometer's scale."""
    return math.hypot(sigma.cutoff_m_s / 1e3, commanded_km_s * sigma.accelerometer_percent / 100)
