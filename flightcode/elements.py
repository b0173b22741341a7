"""Classical orbital elements."""

import math

import erfa
import numpy as np
from numpy.typing import NDArray


def state_from_elements(
    mu: float,
    semi_major_axis: float,
    eccentricity: float,
    inclination: float,
    raan: float,
    arg_periapsis: float,
    true_anomaly: float,
) -> NDArray[np.float64]:
    """Position and velocity as six numbers. Angles are in radians; a hyperbola has a < 0."""
    semi_latus_rectum = semi_major_axis * (1 - eccentricity**2)
    cos, sin = math.cos(true_anomaly), math.sin(true_anomaly)
    to_perifocal = erfa.rz(arg_periapsis, erfa.rx(inclination, erfa.rz(raan, np.eye(3))))
    position = semi_latus_rectum / (1 + eccentricity * cos) * np.array([cos, sin, 0.0])
    velocity = math.sqrt(mu / semi_latus_rectum) * np.array([-sin, eccentricity + cos, 0.0])
    return np.concatenate([position @ to_perifocal, velocity @ to_perifocal])
