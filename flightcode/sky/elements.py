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


def elements_from_state(mu: float, state: NDArray[np.float64]) -> tuple[float, ...]:
    """The inverse, with angles from 0 to 2π. An equatorial orbit has a RAAN of 0."""
    position, velocity = state[:3], state[3:]
    radius, momentum = math.hypot(*position), np.cross(position, velocity)
    size, across = math.hypot(*momentum), math.hypot(*momentum[:2])
    inverse_axis = 2 / radius - float(velocity @ velocity) / mu
    inclination = math.atan2(across, momentum[2])
    raan = math.atan2(momentum[0], -momentum[1]) if across else 0.0
    x, y, _ = erfa.rx(inclination, erfa.rz(raan, np.eye(3))) @ position
    e_cos, e_sin = size**2 / (mu * radius) - 1, size * float(position @ velocity) / (mu * radius)
    anomaly = math.atan2(e_sin, e_cos)
    angles = (angle % math.tau for angle in (raan, math.atan2(y, x) - anomaly, anomaly))
    axis = 1 / inverse_axis if inverse_axis else math.inf
    return axis, math.hypot(e_cos, e_sin), inclination, *angles
