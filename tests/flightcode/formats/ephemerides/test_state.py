"""Frames, time systems, segments, interpolation and covariance."""

import erfa
import messages as m
import numpy as np
import oracles
import pytest

from flightcode import Epoch, Forces, InputError, Notice, load_scenario, load_state

pytestmark = pytest.mark.filterwarnings("error::flightcode.Notice")

JD = 2460405.5
KICK = np.array([0, 0, 0, 0.02, 0, 0])


@pytest.fixture
def read(tmp_path):
    def read(text, time_s=None, **forces):
        (tmp_path / "message").write_text(text)
        epoch = time_s if time_s is None or isinstance(time_s, str) else f"{m.stamp(time_s)} TDB"
        return load_state(tmp_path / "message", epoch, Forces(**forces))

    return read


def assert_near(found, expected, km, km_s):
    assert found.state.position_km == pytest.approx(expected[:3], abs=km, rel=0)
    assert found.state.velocity_km_s == pytest.approx(expected[3:], abs=km_s, rel=0)


@pytest.mark.parametrize(
    ("clock", "seconds"),
    [("TAI", "37"), ("GPS", "18"), ("TT", "69.184"), ("TDT", "69.184"), ("TDB", "69.18565")],
)
def test_time_systems(read, clock, seconds):
    found = read(m.opm(clock=clock))
    behind_s = Epoch("2024-04-05T00:00:00 UTC").seconds_since(found.epoch)
    assert behind_s == pytest.approx(float(seconds), abs=3e-5)


def test_interpolation_counts_a_leap_second(read):
    clocks = ["2016-12-31T23:59:58", "2016-12-31T23:59:59", "2016-12-31T23:59:60"]
    clocks += ["2017-01-01T00:00:00", "2017-01-01T00:00:01"]
    text = m.oem(m.segment(range(5), clock="UTC"))
    for time_s, clock in enumerate(clocks):
        text = text.replace(m.stamp(time_s), clock)
    assert_near(read(text, "2016-12-31T23:59:60.5 UTC"), m.coast(2.5), 1e-6, 1e-7)
    assert_near(read(text, "2017-01-01T00:00:37.5 TAI"), m.coast(3.5), 1e-6, 1e-7)


def test_true_of_date_agrees_with_the_1976_precession_and_1980_nutation(read):
    turn = np.kron(np.eye(2), erfa.pnm80(JD, 0))
    # The two theories differ by 0.1", and EME2000 and TOD by 0.3 degrees.
    assert_near(read(m.opm(turn @ m.ORBIT, frame="TOD")), m.ORBIT, 0.02, 4e-6)
    frozen = m.opm(turn @ m.ORBIT, "2030-01-01T00:00:00", frame="TOD", frame_epoch=m.stamp(0))
    assert_near(read(frozen), m.ORBIT, 0.02, 4e-6)


@pytest.mark.parametrize("frame", ["ITRF", "ITRF-93", "ITRF2014"])
def test_earth_fixed_velocity_is_the_rate_of_earth_fixed_position(read, frame):
    def fixed(time_s):
        return oracles.earth_axes(JD, time_s, 0.3) @ m.coast(time_s)[:3]

    text = m.opm(np.r_[fixed(0), fixed(0.5) - fixed(-0.5)], frame=frame)
    with pytest.warns(Notice, match="no polar motion"):
        assert_near(read(text, ut1_minus_utc_s=0.3), m.ORBIT, 1e-6, 3e-7)


@pytest.mark.parametrize("method", [None, "HERMITE", "LAGRANGE"])
@pytest.mark.parametrize("time_s", [0, 7.25, 610.5, 1199.999, 1200])
def test_a_state_at_any_time_in_the_span(read, method, time_s):
    more = f"INTERPOLATION = {method}\nINTERPOLATION_DEGREE = 7\n" if method else ""
    text = m.oem(m.segment(range(0, 1201, 60), more=more))
    assert_near(read(text, time_s), m.coast(time_s), 1e-7, 1e-9)


def test_the_files_own_method_is_kept_with_a_notice_where_it_is_poor(read):
    more = "INTERPOLATION = LINEAR\nINTERPOLATION_DEGREE = 1\n"
    with pytest.warns(Notice, match=r"may be off by 0\.4"):
        found = read(m.oem(m.segment(range(0, 1201, 60), more=more)), 90)
    assert_near(found, (m.coast(60) + m.coast(120)) / 2, 1e-9, 1e-11)


def kicked(time_s, at_s=600):
    return m.coast(time_s - at_s, m.coast(at_s) + KICK)


BEFORE, AFTER = range(0, 601, 60), range(600, 1201, 60)
BURN_STATES = [*map(m.coast, BEFORE), *map(kicked, AFTER)]


@pytest.mark.parametrize(
    "segments",
    [
        [m.segment(BEFORE), m.segment(AFTER, BURN_STATES[len(BEFORE) :])],
        [m.segment([*BEFORE, *AFTER], BURN_STATES)],
    ],
    ids=["two segments", "a repeated time"],
)
def test_nothing_is_interpolated_across_a_burn(read, segments):
    for time_s, expected in ((590, m.coast(590)), (600, kicked(600)), (610, kicked(610))):
        assert_near(read(m.oem(*segments), time_s), expected, 1e-7, 1e-9)


def test_each_segment_has_its_own_centre(read):
    text = m.oem(m.segment(BEFORE, center="MARS"), m.segment(AFTER[1:], center="MOON"))
    assert read(text, 660).state.center == "moon"
    with pytest.raises(InputError, match="MARS"):
        read(text, 60)
    with pytest.raises(InputError, match="has no state at"):
        read(text, 610)


def test_the_usable_span_binds(read):
    more = f"USEABLE_START_TIME = {m.stamp(120)}\nUSEABLE_STOP_TIME = {m.stamp(480)}\n"
    text = m.oem(m.segment(BEFORE, more=more))
    assert_near(read(text, 121), m.coast(121), 1e-7, 1e-9)
    for time_s in (60, 480.01, None):
        with pytest.raises(InputError, match=r"span is 2024-04-05T00:02:00 TDB to .*00:08:00 TDB"):
            read(text, time_s)


def test_an_opm_has_a_state_at_one_time_only(read):
    with pytest.raises(InputError, match="its state is at 2024-04-05T00:00:00 TDB"):
        read(m.opm(), 1)


FAR = np.array([150000.0, 90000.0, 60000.0, -1.0, -0.3, -0.2])


def far(time_s):
    return oracles.fly(JD, "earth", FAR, 0, time_s)[1]


def test_a_jump_between_navigation_solutions_does_not_spoil_the_velocity(read):
    times_s = range(0, 2401, 240)
    states = [far(time_s) + np.eye(6)[0] * 200 * (time_s > 1300) for time_s in times_s]
    with pytest.warns(Notice, match="coasted from the nearest may be off by 200 km"):
        found = read(m.oem(m.segment(times_s, states)), 1300)
    assert_near(found, far(1300), 1e-4, 1e-6)


def test_a_large_unmarked_burn_between_two_states_is_refused(read):
    times_s = range(0, 1201, 60)
    after = m.coast(630) + 50 * KICK
    states = [m.coast(t) if t < 630 else m.coast(t - 630, after) for t in times_s]
    with pytest.raises(InputError, match=r"may be off by .* the nearest is at 2024-04-05T00:10:00"):
        read(m.oem(m.segment(times_s, states)), 620)


SPREAD = np.diag([1.0, 4.0, 9.0, 1e-6, 4e-6, 9e-6])


@pytest.mark.parametrize(("frame", "order"), [("RTN", [1, 0, 2]), ("TNW", [0, 1, 2])])
def test_a_covariance_in_orbital_axes(read, frame, order):
    # The radius is along y, and the velocity along -x.
    found = read(m.opm([0, 20000, 0, -4, 0, 0], more=m.opm_covariance(SPREAD, frame)))
    expected = np.diag(np.diag(SPREAD).reshape(2, 3)[:, order].ravel())
    assert np.array(found.covariance) == pytest.approx(expected, abs=1e-15)


def test_a_covariance_turns_with_its_frame(read):
    turn = np.kron(np.eye(2), erfa.pnm80(JD, 0))
    found = read(m.opm(more=m.opm_covariance(turn @ SPREAD @ turn.T, "TOD")))
    assert np.array(found.covariance) == pytest.approx(SPREAD, abs=1e-5)


def test_the_nearest_covariance_is_carried_to_the_epoch(read):
    text = m.oem(m.segment(range(0, 1201, 60)) + m.oem_covariances({0: SPREAD, 1200: 9 * SPREAD}))
    transition = oracles.differences(lambda x: m.coast(480, x), m.ORBIT, [0.1] * 3 + [1e-4] * 3)
    with pytest.warns(Notice, match=r"carried \+480 s"):
        found = read(text, 480, sun=False, moon=False)
    expected = transition @ SPREAD @ transition.T
    assert np.array(found.covariance) == pytest.approx(expected, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize(("matrix", "frame"), [(-SPREAD, "EME2000"), (SPREAD, "MCI")])
def test_a_useless_covariance_is_left_out_with_a_notice(read, matrix, frame):
    with pytest.warns(Notice, match="is left out"):
        assert read(m.opm(more=m.opm_covariance(matrix, frame))).covariance is None


def test_a_scenario_takes_its_epoch_state_covariance_and_mass_from_a_file(tmp_path):
    (tmp_path / "nav").mkdir()
    more = "MASS = 9000\n" + m.opm_covariance(SPREAD, "EME2000")
    (tmp_path / "nav" / "state.opm").write_text(m.opm(more=more))
    text = "[vehicle]\npropellant_kg = 500\n[state]\nfile = 'nav\\state.opm'\n"
    (tmp_path / "return.toml").write_text(text)
    scenario = load_scenario(tmp_path / "return.toml")
    assert str(scenario.epoch) == "2024-04-05T00:00:00 TDB"
    assert scenario.state.vector.tolist() == m.ORBIT.tolist()
    assert np.array_equal(scenario.covariance, SPREAD)
    assert scenario.vehicle.mass_kg == 9000

    (tmp_path / "return.toml").write_text(text + "center = 'moon'\n")
    with pytest.raises(InputError, match="all of the state comes from that file"):
        load_scenario(tmp_path / "return.toml")
    with pytest.raises(InputError, match=r"name it in a scenario, as file under \[state\]"):
        load_scenario(tmp_path / "nav" / "state.opm")
