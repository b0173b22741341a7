"""Reading the TCM programs' input file."""

import pytest
from tcm_inputs import POSITION_KM, VELOCITY_KM_S, tcm_input

from flightcode import Epoch, InputError, Notice, load_scenario, parse_scenario
from flightcode.formats.conversion import scenario_text

pytestmark = pytest.mark.filterwarnings("ignore::flightcode.Notice")


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "tcm.in").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "tcm.in", **options)

    return read


def test_the_example_has_the_programs_state_frame_and_clock(read):
    with pytest.warns(Notice, match="leaves out precession"):
        scenario = read(tcm_input())
    assert sum(scenario.epoch.tdb) == pytest.approx(2458337.166666597, abs=1e-9)
    assert scenario.state.position_km == pytest.approx(POSITION_KM, rel=1e-10)
    assert scenario.state.velocity_km_s == pytest.approx(VELOCITY_KM_S, rel=1e-10)
    entry, forces = scenario.entry, scenario.forces
    assert (entry.frame, entry.velocity, entry.azimuth_deg) == (
        "j2000-equator",
        "earth-relative",
        None,
    )
    assert (forces.earth_gravity, forces.earth_gravity_file, forces.ut1_minus_utc_s) == (
        (8, 8),
        None,
        4,
    )


@pytest.mark.filterwarnings("error::flightcode.Notice")
def test_the_real_earth(read):
    scenario = read(tcm_input(epoch="Aug 6 2018 16:00:00 UTC"), real_earth=True)
    assert (scenario.entry.frame, scenario.forces.ut1_minus_utc_s) == ("itrf", 0)
    assert scenario.epoch == Epoch("2018-08-06T16:00:00 UTC")


def test_utc_is_the_programs_own(read):
    printed = read(tcm_input(epoch="2018 AUG 06 15:58:54.81085 UTC")).epoch
    assert printed.seconds_since(read(tcm_input()).epoch) == pytest.approx(0, abs=5e-5)


@pytest.mark.parametrize(
    "text",
    [
        tcm_input().upper(),
        tcm_input().lower().replace("\n", " \r\n"),
        tcm_input().replace("\n\n", "\n"),
        tcm_input().replace("\n", "\n\n\t"),
        tcm_input().split("\n\n", 1)[1],
        tcm_input(epoch="August 6, 2018 15:59:59.994 tdb", longitude="121", azimuth="1E+99"),
        tcm_input(epoch="6-Aug-2018 15:59:59.994 TDB", zonals="8.0"),
    ],
    ids=range(7),
)
def test_other_spellings(read, text):
    assert read(text, "utf-16") == read(tcm_input())


def test_the_guess_the_field_and_the_perturbations(read, tmp_path):
    changes = {
        "x_component": "5",
        "zonals": "4",
        "tesserals": "2",
        "solar": "0",
        "name": "jgm3.dat",
    }
    scenario = read(tcm_input(**changes, azimuth="39"))
    assert scenario.burns[0].guess_m_s == (5, 0, 0)
    assert scenario.entry.azimuth_deg == 39
    forces = scenario.forces
    assert (forces.earth_gravity, forces.sun, forces.moon) == ((4, 2), False, True)
    assert forces.earth_gravity_file == str(tmp_path / "jgm3.dat")


def test_an_egm96_file_beside_it_is_used(read, tmp_path):
    (tmp_path / "egm96.dat").touch()
    assert read(tcm_input()).forces.earth_gravity_file == str(tmp_path / "egm96.dat")


def test_it_converts_to_the_same_scenario(read, tmp_path):
    scenario = read(tcm_input(x_component="5", name="jgm3.dat"))
    assert parse_scenario(scenario_text(tmp_path / "tcm.in", None)) == scenario
    assert '"../jgm3.dat"' in scenario_text(tmp_path / "tcm.in", tmp_path / "below")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (tcm_input(epoch="Aug 6 2018 15:59:59.994"), "line 6: epoch .* no time scale"),
        (tcm_input(altitude="121,92"), "geodetic altitude .* decimal point"),
        (tcm_input(altitude="121920"), "geodetic_altitude_km is 121920"),
        (tcm_input(altitude="1.0d99"), "geodetic altitude cannot be ignored"),
        (tcm_input(path="6.2"), "a descent is negative"),
        (tcm_input(semimajor="220615448.8"), "metres"),
        (tcm_input(anomaly=""), "true anomaly has no value"),
        (tcm_input(solar="2"), "include solar perturbations is 2"),
        (tcm_input(root="-1"), "root-finding tolerance is -1"),
        (tcm_input().replace("kilometers", "feet"), 'semimajor axis is in "feet"'),
        (tcm_input().replace("true anomaly", "mean anomaly"), "mean anomaly .* is not a label"),
        (tcm_input() + "true anomaly\n3", "given twice"),
        (tcm_input().split("east")[0], "east longitude is missing"),
    ],
    ids=range(13),
)
def test_a_bad_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"tcm\.in: .*{cause}"):
        read(text)
