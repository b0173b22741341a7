"""The flight filter against a textbook one: a full covariance, SciPy and finite differences."""

from itertools import pairwise

import numpy as np
import oracles
import pytest
import worlds
from scipy.linalg import expm, null_space

from flightcode import State
from flightcode._core.navigation import (
    LOWER_TRIANGLE,
    FilterErrors,
    FilterSetup,
    HostFilter,
    Observations,
)

RADII_KM = 6378.137, 1737.4
ERRORS = FilterErrors(5e-5, 1.85, (3.0, 0.5), 2e-5, 2e-4, 0.0, 1e-8, 10_800.0)
START = State(0.0, "earth", (200_000.0, 60_000.0, -30_000.0), (-1.4, -0.2, 0.3))
SIGMAS = np.repeat((5.0, 1e-3), 3)
BURN = 3000.0, 3100.0, np.array([0.02, -0.03, 0.01])
TIMES_S = 600.0 * np.arange(1, 13)


def flown(x, start_s, end_s):
    """Position, velocity and an acceleration that decays, through the burn if it lies between."""
    edges_s = [start_s, *(t for t in BURN[:2] if start_s < t < end_s), end_s]
    state, acceleration = x[:6], x[6:9]
    for from_s, to_s in pairwise(edges_s):
        push = BURN[2] / (BURN[1] - BURN[0]) * (from_s == BURN[0])

        def thrust(t, push=push):
            return push + acceleration * np.exp((start_s - t) / ERRORS.correlation_s)

        state = oracles.fly(worlds.JD, "earth", state, from_s, to_s, thrust)[1]
    return np.r_[state, acceleration * np.exp((start_s - end_s) / ERRORS.correlation_s), x[9:]]


def seen(x, time_s, body):
    """A direction, an angular radius, and the distance of the horizon."""
    offset = body * oracles.moon_state(worlds.JD, time_s)[:3] - x[:3]
    line, radius_km = offset / np.linalg.norm(offset), RADII_KM[body] + x[12 + body]
    radius = np.arcsin(radius_km / np.linalg.norm(offset))
    return np.r_[line + np.cross(x[9:12], line), radius], radius_km / np.tan(radius)


def predicted(x, covariance, start_s, end_s):
    """By Van Loan's exponential, with the Earth's gradient halfway."""
    after, span_s = flown(x, start_s, end_s), end_s - start_s
    r = (x[:3] + after[:3]) / 2
    rates, noise = np.zeros((14, 14)), np.zeros((14, 14))
    rates[:6, 3:9] = np.eye(6)
    rates[3:6, :3] = oracles.MU["earth"] * (3 * np.outer(r, r) - r @ r * np.eye(3)) / (r @ r) ** 2.5
    rates[6:9, 6:9] = -np.eye(3) / ERRORS.correlation_s
    noise[6:9, 6:9] = 2 * ERRORS.acceleration_km_s2**2 / ERRORS.correlation_s * np.eye(3)
    both = expm(span_s * np.block([[-rates, noise], [np.zeros((14, 14)), rates.T]]))
    transition = both[14:, 14:].T
    if start_s == BURN[0]:
        covariance[3:6, 3:6] += (ERRORS.sensed_dv_share * np.linalg.norm(BURN[2])) ** 2 * np.eye(3)
    return after, transition @ covariance @ transition.T + transition @ both[:14, 14:]


def updated(x, covariance, time_s, body, sighting):
    expected, horizon_km = seen(x, time_s, body)
    axes = null_space(np.r_[expected[:3], 0.0][None]).T
    steps = np.repeat((1.0, 1e-6, 0.1), (9, 3, 2))
    moved = [seen(x + d, time_s, body)[0] - seen(x - d, time_s, body)[0] for d in np.diag(steps)]
    partials = axes @ np.transpose(moved) / (2 * steps)
    noise = (ERRORS.sighting_rad**2 + (ERRORS.horizon_noise_km / horizon_km) ** 2) * np.eye(3)
    gain = covariance @ partials.T @ np.linalg.inv(partials @ covariance @ partials.T + noise)
    kept = np.eye(14) - gain @ partials
    x = x + gain @ axes @ (sighting - expected)
    return x, kept @ covariance @ kept.T + gain @ noise @ gain.T


def test_state_and_covariance_are_those_of_a_textbook_filter():
    rng = np.random.default_rng(1)
    others = [ERRORS.acceleration_km_s2] * 3 + [ERRORS.misalignment_rad] * 3
    sigmas = np.r_[SIGMAS, others, ERRORS.horizon_bias_km]
    x, covariance = np.r_[START.vector, np.zeros(8)], np.diag(sigmas**2)
    truth, sightings = x + sigmas * rng.standard_normal(14), []
    for i, time_s in enumerate(TIMES_S):
        truth = flown(truth, time_s - 600, time_s)
        sighting = seen(truth, time_s, i % 2)[0] + 5e-5 * rng.standard_normal(4)
        sighting[:3] /= np.linalg.norm(sighting[:3])
        sightings.append([time_s, i % 2, *sighting])
        x, covariance = predicted(x, covariance, time_s - 600, time_s)
        x, covariance = updated(x, covariance, time_s, i % 2, sighting)

    table, onboard = worlds.table(days=1), HostFilter()
    onboard.start(table, FilterSetup(START, tuple(np.diag(SIGMAS**2)[LOWER_TRIANGLE]), ERRORS))
    changes = np.array([[*BURN[:2], *BURN[2]]])
    solution = onboard.update(table, Observations(TIMES_S[-1], changes, np.array(sightings)))

    assert (solution.accepted, solution.rejected) == (len(TIMES_S), 0)
    known = np.sqrt(np.diag(covariance)[:6])
    assert (solution.state.vector - x[:6]) / known == pytest.approx(np.zeros(6), abs=3e-3)
    difference = (solution.quality.matrix - covariance[:6, :6]) / np.outer(known, known)
    assert difference == pytest.approx(np.zeros((6, 6)), abs=3e-3)
