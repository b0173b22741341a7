from dataclasses import replace
from importlib.resources import files

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose
from worlds import FALLING, JD, LEAVING, LOW_LUNAR, table

from flightcode import State, _core
from flightcode._core import Method, Propagation, Status, StopReason, Thrust

TIGHT = Propagation(tolerance=1e-13)
ENGINE = Thrust(4448.0, 309.0, 20000.0, (0.1, 0.4, -0.9), (1e-4, -2e-4, 0.0))
both_methods = pytest.mark.parametrize("method", Method)


def assert_same_state(actual, expected, km):
    assert_allclose(actual[..., :3], expected[..., :3], rtol=0, atol=km)
    assert_allclose(actual[..., 3:], expected[..., 3:], rtol=0, atol=km * 1e-3)


@both_methods
@pytest.mark.parametrize("time_s", [80000.0, -80000.0])
@pytest.mark.parametrize("speed", [7.55, 9.0, 10.5])
def test_two_body_motion_is_keplers(method, time_s, speed):
    start = State(0.0, "earth", (7000.0, 0.0, 0.0), (0.0, 0.6 * speed, 0.8 * speed))
    how = replace(TIGHT, method=method)
    arc = _core.propagate(table(sun=False, moon=False), start, time_s, how)
    assert_same_state(
        arc.end.vector, oracles.kepler(oracles.MU["earth"], start.vector, time_s), 1e-4
    )


@both_methods
def test_dense_output_is_keplers(method):
    start = State(0.0, "earth", (7000.0, 0.0, 0.0), (0.0, 6.0, 8.0))
    times = np.linspace(0, 60000, 41)
    how = replace(TIGHT, method=method)
    rows = _core.sample(table(sun=False, moon=False), start, times, "earth", how)
    expected = np.array([oracles.kepler(oracles.MU["earth"], start.vector, t) for t in times])
    assert_same_state(rows, expected, 1e-4)


def test_error_falls_with_the_tolerance():
    start = State(0.0, "earth", (7000.0, 0.0, 0.0), (0.0, 6.0, 8.0))
    exact = oracles.kepler(oracles.MU["earth"], start.vector, 60000.0)
    world = table(sun=False, moon=False)
    errors = [
        np.linalg.norm(
            _core.propagate(world, start, 6e4, Propagation(tolerance=t)).end.vector - exact
        )
        for t in (1e-7, 1e-9, 1e-11)
    ]
    assert errors[0] > 10 * errors[1] > 100 * errors[2]


@both_methods
@pytest.mark.parametrize(("start", "time_s"), [(LOW_LUNAR, 9000.0), (FALLING, -50000.0)])
def test_coast_agrees_with_scipy(method, start, time_s):
    arc = _core.propagate(table(), start, time_s, replace(TIGHT, method=method))
    expected = oracles.fly(JD, start.center, start.vector, 0.0, time_s)[1]
    assert_same_state(arc.end.vector, expected, 1e-5)


def test_leaving_the_moon_changes_centre_and_agrees_with_scipy():
    def at_sphere(_, y):
        return np.linalg.norm(y[:3]) - 66000

    time_s, state = oracles.fly(JD, "moon", LEAVING.vector, 0.0, 2e5, until=at_sphere)
    expected = oracles.fly(JD, "earth", state + oracles.moon_state(JD, time_s), time_s, 2e5)[1]
    arc = _core.propagate(table(), LEAVING, 2e5, TIGHT)
    assert arc.end.center == "earth"
    assert_same_state(arc.end.vector, expected, 1e-3)
    back = _core.propagate(table(), arc.end, 0.0, TIGHT).end
    assert back.center == "moon"
    assert_same_state(back.vector, LEAVING.vector, 1e-4)


@both_methods
def test_steered_burn_agrees_with_scipy(method):
    arc = _core.propagate(table(), LOW_LUNAR, 2500.0, replace(TIGHT, method=method, thrust=ENGINE))
    law = oracles.thrust_law(4448.0, 309.0, 2e4, 0.0, ENGINE.direction, ENGINE.direction_rate_1_s)
    assert_same_state(
        arc.end.vector, oracles.fly(JD, "moon", LOW_LUNAR.vector, 0, 2500, law)[1], 1e-6
    )
    assert arc.mass_kg == pytest.approx(20000 - 4448 * 2500 / (309 * 9.80665), rel=1e-13)


def test_extra_acceleration_agrees_with_scipy():
    push = (1e-7, -2e-7, 3e-7)
    arc = _core.propagate(table(), FALLING, 8000.0, replace(TIGHT, extra_acceleration_km_s2=push))
    expected = oracles.fly(JD, "earth", FALLING.vector, 0, 8000, lambda _: np.array(push))[1]
    assert_same_state(arc.end.vector, expected, 1e-6)


@both_methods
@pytest.mark.parametrize(
    ("stop", "key", "level"),
    [("stop_altitude_km", "geodetic_altitude_km", 121.92), ("stop_radius_km", "radius_km", 6500.0)],
)
def test_entry_is_located_where_scipy_finds_it(method, stop, key, level):
    def height(t, y):
        return oracles.entry_values(JD, t, y)[key] - level

    time_s, expected = oracles.fly(JD, "earth", FALLING.vector, 0.0, 1e5, until=height)
    arc = _core.propagate(table(), FALLING, 1e5, replace(TIGHT, method=method, **{stop: level}))
    assert arc.reason == StopReason.ENTRY
    assert arc.end.time_s == pytest.approx(time_s, abs=1e-3)
    assert_same_state(arc.end.vector, expected, 1e-2)


@pytest.mark.parametrize(
    ("depth_km", "reason"), [(0.05, StopReason.ENTRY), (-0.05, StopReason.END_TIME)]
)
def test_a_grazing_pass_is_told_from_a_near_miss(depth_km, reason):
    perigee = np.array([6500.0 - depth_km, 0, 0, 0, 10.9, 0])
    start = State.of(0.0, "earth", oracles.kepler(oracles.MU["earth"], perigee, -9000.0))
    how = Propagation(method=Method.NYSTROM_86, stop_radius_km=6500.0)
    assert _core.propagate(table(sun=False, moon=False), start, 15000.0, how).reason == reason


def test_lowest_point_is_found_between_steps():
    def at_perilune(t, y):
        return y[:3] @ y[3:]

    start = State(0.0, "moon", (9000.0, 0.0, 0.0), (-0.5, 0.3, 0.35))
    time_s, state = oracles.fly(JD, "moon", start.vector, 0.0, 2e4, until=at_perilune)
    arc = _core.propagate(table(), start, 2e4)
    assert arc.lowest_lunar_altitude_km == pytest.approx(
        np.linalg.norm(state[:3]) - 1737.4, abs=1e-3
    )
    assert arc.lowest_time_s == pytest.approx(time_s, abs=0.01)


def test_a_fall_stops_at_the_lunar_surface():
    start = State(0.0, "moon", (3000.0, 0.0, 0.0), (-0.5, 0.2, 0.0))
    arc = _core.propagate(table(), start, 2e4, Propagation(stop_at_lunar_surface=True))
    assert arc.reason == StopReason.LUNAR_SURFACE
    assert np.linalg.norm(arc.end.position_km) == pytest.approx(1737.4, abs=1e-4)


@pytest.mark.parametrize("size", [(2, 0), (8, 8), (20, 5), (20, 20)])
@pytest.mark.parametrize(
    ("body", "name", "radius_km", "frame"),
    [
        ("earth", "egm96.txt", 6378.1363, _core.Frame.EARTH_FIXED),
        ("moon", "grgm900c.txt", 1738.0, _core.Frame.MOON_FIXED),
    ],
)
def test_harmonics_are_the_gradient_of_their_potential(size, body, name, radius_km, frame):
    rows = np.loadtxt(files("flightcode.sky") / "data" / name)
    rows = rows[(rows[:, 0] <= size[0]) & (rows[:, 1] <= size[1])]
    world = table(**{f"{body}_gravity": size})
    axes = _core.frame_axes(world, frame, 5000.0)
    position = 1.03 * radius_km * np.array([0.48, -0.6, 0.64])
    state = State.of(5000.0, body, [*position, 0, 0, 0])
    expected = oracles.differences(
        lambda r: oracles.potential(oracles.MU[body], radius_km, rows, axes @ r),
        position,
        [0.01] * 3,
    )
    actual = _core.gravity(world, state)[0] - _core.gravity(table(), state)[0]
    assert_allclose(actual, expected, rtol=0, atol=1e-6 * np.linalg.norm(expected))


@pytest.mark.parametrize(
    ("start", "time_s", "how", "status"),
    [
        (replace(LOW_LUNAR, position_km=(np.nan, 0, 0)), 1.0, TIGHT, Status.BAD_STATE),
        (replace(LOW_LUNAR, position_km=(100, 0, 0)), 1.0, TIGHT, Status.BAD_STATE),
        (LOW_LUNAR, 1e7, TIGHT, Status.OUTSIDE_TABLE),
        (LOW_LUNAR, np.nan, TIGHT, Status.OUTSIDE_TABLE),
        (LOW_LUNAR, 1.0, Propagation(tolerance=0.0), Status.BAD_SETTINGS),
        (LOW_LUNAR, 1e5, Propagation(thrust=ENGINE), Status.BAD_VEHICLE),
        (replace(FALLING, velocity_km_s=(0, 0, 0)), 1e5, TIGHT, Status.INTEGRATION_FAILED),
    ],
)
def test_a_bad_call_is_refused(start, time_s, how, status):
    with pytest.raises(_core.CoreError) as refusal:
        _core.propagate(table(), start, time_s, how)
    assert refusal.value.status == status
    assert str(refusal.value)


def test_sample_times_out_of_order_are_refused():
    with pytest.raises(_core.CoreError):
        _core.sample(table(), LOW_LUNAR, [10.0, 5.0, 20.0], "moon")
