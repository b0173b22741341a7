"""Each analytic derivative of the dynamics, against central differences."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import differences
from worlds import FALLING, LEAVING, LOW_LUNAR, table

from flightcode import State, _core
from flightcode._core import Method, Propagation, Thrust

STATE_STEPS = np.array([1e-2] * 3 + [1e-5] * 3)
THRUST_STEPS = np.array([1e-5] * 3 + [1e-8] * 3 + [1e-5])
FIELDS = {"earth_gravity": (8, 8), "moon_gravity": (8, 8)}


def assert_close_by_row(actual, expected, steps, share):
    """Columns are scaled by their steps, and each row is judged against its largest member."""
    actual, expected = np.atleast_2d(actual) * steps, np.atleast_2d(expected) * steps
    size = np.abs(expected).max(axis=1, keepdims=True)
    assert_allclose(actual / size, expected / size, rtol=0, atol=share)


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize(
    ("start", "time_s"),
    [(LOW_LUNAR, 9000.0), (LOW_LUNAR, -4000.0), (LEAVING, 2e5), (FALLING, 1.2e4)],
)
def test_transition_matrix(method, start, time_s):
    world, how = table(**FIELDS), Propagation(method, 1e-13)

    def end(vector):
        return _core.propagate(world, State.of(0, start.center, vector), time_s, how).end.vector

    arc = _core.propagate(world, start, time_s, replace(how, partials=True))
    assert_close_by_row(
        arc.transition, differences(end, start.vector, STATE_STEPS), STATE_STEPS, 1e-5
    )


@pytest.mark.parametrize("method", Method)
def test_partials_of_a_burn_and_of_its_lowest_point(method):
    world = table(**FIELDS)

    def fly(x, partials=False):
        thrust = Thrust(4448.0 * np.exp(x[12]), 309.0, 20000.0, tuple(x[6:9]), tuple(x[9:12]))
        how = Propagation(method, 1e-13, partials, thrust)
        return _core.propagate(world, State.of(0, "moon", x[:6]), 1800.0, how)

    def outcome(x):
        arc = fly(x)
        return np.r_[arc.end.vector, arc.lowest_lunar_altitude_km]

    x = np.array([2300, 0, 0, -0.6, 1.1, 0.9, -0.5, 0.7, 0.6, -2e-4, -1e-4, 1e-4, 0.0])
    arc, steps = fly(x, partials=True), np.r_[STATE_STEPS, THRUST_STEPS]
    assert 100 < arc.lowest_time_s < 1700
    analytic = np.vstack([np.hstack([arc.transition, arc.thrust_partials]), arc.lowest_partials])
    assert_close_by_row(analytic, differences(outcome, x, steps), steps, 1e-4)


@pytest.mark.parametrize(
    "state", [LOW_LUNAR, FALLING, State(0.0, "earth", (0.0, 0.0, 6600.0), (7.0, 0.0, 0.0))]
)
def test_gravity_gradient(state):
    world = table(earth_gravity=(20, 20), moon_gravity=(20, 20))

    def pull(position):
        return _core.gravity(world, replace(state, position_km=tuple(position)))[0]

    expected = differences(pull, state.position_km, [0.01] * 3)
    assert_close_by_row(_core.gravity(world, state)[1], expected, 1.0, 1e-7)


@pytest.mark.parametrize("frame", ["itrf", "j2000-equator"])
@pytest.mark.parametrize("earth_relative", [False, True])
def test_entry_partials(frame, earth_relative):
    world = table(frame=frame)

    def measure(x):
        return _core.measure_entry(world, State.of(x[6], "earth", x[:6]), earth_relative)

    x, steps = [3000, -4500, 3600, 7.0, 8.0, 2.0, 40000], np.r_[STATE_STEPS, 0.05]
    expected = differences(lambda x: measure(x).value, x, steps)
    assert_close_by_row(measure(x).partials, expected, steps, 2e-5)


@pytest.mark.parametrize("earth_relative", [False, True])
@pytest.mark.parametrize("place", [(0.5, -2.0), (-1.1, 0.3), (np.pi / 2, 0.0)])
@pytest.mark.parametrize("position", [(3000, -4500, 3600), (30, -20, 6480)])
def test_site_partials(position, place, earth_relative):
    world, site = table(), _core.Site(*place, 2000.0, 8000.0, 100.0)

    def measure(x):
        return _core.measure_site(world, State.of(x[6], "earth", x[:6]), site, earth_relative)

    x, steps = [*position, 7.0, 8.0, -2.0, 40000], np.r_[STATE_STEPS, 0.05]
    expected = differences(lambda x: measure(x).value, x, steps)
    assert_close_by_row(measure(x).partials, expected, steps, 2e-5)


@pytest.mark.parametrize("speed_km_s", [8.0, 9.5, 11.2, 13.0])
def test_the_target_line_and_its_slope(speed_km_s):
    speeds, angles = [9.0, 11.0, 12.0], [-0.09, -0.11, -0.115]
    entry = _core.Entry(target_line=tuple(map(_core.LinePoint, speeds, angles)))
    slope = differences(lambda x: np.interp(x, speeds, angles), [speed_km_s], [1e-4]).item()
    expected = np.interp(speed_km_s, speeds, angles), slope
    assert _core.read_target_line(entry, speed_km_s) == pytest.approx(expected, abs=1e-12)
