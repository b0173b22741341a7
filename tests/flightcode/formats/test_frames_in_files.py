"""The Moon's equator and an orbit's own axes, in scenarios and messages."""

import messages as m
import numpy as np
import pytest

from flightcode import Burn, InputError, Plan, State, load_state, parse_scenario
from flightcode.formats.plan_file import plan_document
from flightcode.scenario.dispersions import Dispersions

LUNAR_ORBIT = """
epoch = "2000-01-01T12:00:00 TDB"
[state]
center = "moon"
frame = "moon-equator"
semi_major_axis_km = 1900
eccentricity = 0
inclination_deg = 90
raan_deg = 0
arg_periapsis_deg = 0
true_anomaly_deg = 0
"""


def sky_angles_deg(vector):
    x, y, z = vector
    return np.degrees([np.arctan2(y, x) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))])


def test_a_polar_orbit_leaves_the_node_toward_the_moons_pole():
    state = parse_scenario(LUNAR_ORBIT).state
    # The IAU's pole of the Moon at J2000.
    assert sky_angles_deg(state.velocity_km_s) == pytest.approx([266.8577, 65.6411], abs=1e-4)
    assert sky_angles_deg(state.position_km) == pytest.approx([356.8577, 0], abs=1e-4)


def test_the_moons_equator_is_not_for_the_earth():
    with pytest.raises(InputError, match=r"state\.frame is .* needs center"):
        parse_scenario(LUNAR_ORBIT.replace('"moon"', '"earth"'))


@pytest.mark.parametrize("frame", ["TOD", "MOD"])
def test_an_equator_of_date_about_the_moon_must_say_whose(tmp_path, frame):
    def state(center, name):
        (tmp_path / "opm").write_text(m.opm(center=center, frame=name))
        return load_state(tmp_path / "opm").state.vector

    with pytest.raises(InputError, match=f"ambiguous.*{frame}_EARTH"):
        state("MOON", frame)
    assert state("MOON", f"{frame}_EARTH") == pytest.approx(state("EARTH", frame))


def test_vnb_is_velocity_then_normal_then_outward(tmp_path):
    vector, given = np.array([9000.0, 0, 0, 0, 6, 0]), np.diag([1.0, 4, 9, 1e-6, 4e-6, 9e-6])
    given[0, 2] = given[2, 0] = 0.5
    wanted = np.diag([9.0, 1, 4, 9e-6, 1e-6, 4e-6])
    wanted[0, 1] = wanted[1, 0] = 0.5
    (tmp_path / "opm").write_text(m.opm(vector, more=m.opm_covariance(given, "VNB")))
    assert np.array(load_state(tmp_path / "opm").covariance) == pytest.approx(wanted)
    dispersions = Dispersions(covariance=given, covariance_frame="VNB")
    factor = dispersions.initial_factor(State.of(0.0, "earth", vector))
    assert factor @ factor.T == pytest.approx(wanted)


def test_a_burn_is_reported_in_rtn_and_vnb():
    climbing = State(0.0, "earth", (9000, 0, 0), (3, 4, 0))
    burn = Burn(name="TCM", ignition=climbing, delta_v_m_s=(5, 0, 2))
    (written,) = plan_document(Plan(status="converged", burns=(burn,)))["burns"]
    assert written["delta_v_rtn_m_s"] == pytest.approx([5, 0, 2])
    assert written["delta_v_vnb_m_s"] == pytest.approx([3, 2, 4])
