"""What is written of a plan, as other libraries read it and as SciPy flies it."""

import csv
from dataclasses import replace

import ccsds_ndm
import numpy as np
import oracles
import pytest
from astropy.time import Time
from oem import OrbitEphemerisMessage
from worlds import EPOCH, JD, LOW_LUNAR

import flightcode as fc
from flightcode.formats.exports import save_burns_csv, save_path_csv

pytestmark = pytest.mark.filterwarnings("error::flightcode.Notice")

SCENARIO = fc.Scenario(
    name="Étoile <&> [1]\nMETA_STOP",
    epoch=EPOCH,
    state=LOW_LUNAR,
    covariance=np.diag([1.0, 2, 3, 4e-6, 5e-6, 6e-6]),
    vehicle=fc.Vehicle(20000),
    engines=(fc.Engine("main", 30000, 320),),
    burns=(fc.BurnRequest("=1+1", "main"), fc.BurnRequest("kick")),
)
AIM, RATE, KICK_M_S = (0.0, 0.6, -0.8), (1e-3, 0.0, 0.0), (30.0, -20.0, 10.0)
USED_KG = 30000 / 320 / 9.80665 * 100
FINITE = fc.Burn(
    name="=1+1",
    ignition=replace(LOW_LUNAR, time_s=300.0),
    delta_v_m_s=(7.0, 92.0, -123.0),
    engine="main",
    duration_s=100.0,
    direction=AIM,
    direction_rate_1_s=RATE,
    propellant_kg=USED_KG,
)
IMPULSE = fc.Burn(name="kick", ignition=replace(LOW_LUNAR, time_s=4000.0), delta_v_m_s=KICK_M_S)
PLAN = fc.Plan(status="converged", epoch=EPOCH, burns=(FINITE, IMPULSE), end_time_s=9000.0)


def truth(time_s):
    """About the Moon."""
    thrust = oracles.thrust_law(30000, 320, 20000, 300, AIM, RATE)
    state = LOW_LUNAR.vector
    for start_s, end_s in ((0, 300), (300, 400), (400, 4000), (4000, 9000)):
        if start_s == 4000:
            state = state + np.r_[0, 0, 0, KICK_M_S] / 1e3
        push = thrust if start_s == 300 else None
        state = oracles.fly(JD, "moon", state, start_s, min(end_s, time_s), push)[1]
        if time_s <= end_s:
            return state


TRUTH = {time_s: truth(time_s) for time_s in (333.3, 3999.0, 4001.0, 8990.0)}


@pytest.mark.parametrize(("name", "center"), [("path.oem", "earth"), ("path.xml", "moon")])
def test_another_library_interpolates_the_oem_to_a_centimetre(tmp_path, name, center):
    fc.save_oem(SCENARIO, PLAN, tmp_path / name, center=center)
    message = OrbitEphemerisMessage.open(tmp_path / name)
    starts_s = [(s.metadata["START_TIME"].jd - JD) * 86400 for s in message.segments]
    assert starts_s == pytest.approx([0, 300, 400, 4000], abs=1e-3)
    assert message.segments[0].metadata["OBJECT_NAME"] == "Etoile <&> (1) META_STOP"
    for time_s, about_moon in TRUTH.items():
        expected = about_moon + oracles.moon_state(JD, time_s) * (center == "earth")
        found = message(Time(JD, time_s / 86400, format="jd", scale="tdb"))
        assert found.position == pytest.approx(expected[:3], abs=2e-5, rel=0)
        assert found.velocity == pytest.approx(expected[3:], abs=2e-8, rel=0)
        own = fc.load_state(tmp_path / name, EPOCH.after(time_s)).state
        assert own.position_km == pytest.approx(expected[:3], abs=2e-5, rel=0)


@pytest.mark.parametrize("name", ["burns.opm", "burns.xml"])
def test_the_opm_has_the_state_and_the_burns(tmp_path, name):
    fc.save_opm(SCENARIO, PLAN, tmp_path / name)
    text = ccsds_ndm.from_file(str(tmp_path / name)).to_str("kvn")
    pairs = [line.replace("=", " ").split() for line in text.splitlines() if line.startswith("MAN")]
    first, second = ({pair[0]: pair[1] for pair in half} for half in (pairs[:7], pairs[7:]))
    assert first["MAN_EPOCH_IGNITION"] == "2024-04-05T00:05:00.000000"
    assert float(first["MAN_DURATION"]) == 100
    assert float(first["MAN_DELTA_MASS"]) == pytest.approx(-USED_KG)
    assert [float(second[f"MAN_DV_{i}"]) for i in "123"] == [0.03, -0.02, 0.01]
    with pytest.warns(fc.Notice, match="2 planned"):
        found = fc.load_state(tmp_path / name)
    assert (found.epoch, found.state, found.mass_kg) == (EPOCH, LOW_LUNAR, 20000)
    assert found.covariance == SCENARIO.covariance


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_csv_at_whole_steps_of_the_epochs_clock(tmp_path):
    scenario = replace(SCENARIO, epoch=fc.Epoch("2024-07-05T00:00:00 UTC"))
    plan = replace(PLAN, epoch=scenario.epoch)
    save_path_csv(scenario, plan, tmp_path / "path.csv", center="moon", step_s=60)
    rows = rows_of(tmp_path / "path.csv")
    assert rows[-2]["utc"] == "2024-07-05T02:29:00.000000"
    assert float(rows[-1]["mass_kg"]) == pytest.approx(20000 - USED_KG)
    assert {row["burn"] for row in rows} == {"", "'=1+1"}
    before, after = (row for row in rows if abs(float(row["time_s"]) - 4000) < 1e-3)
    change = [1e3 * (float(after[f"v{x}_km_s"]) - float(before[f"v{x}_km_s"])) for x in "xyz"]
    assert change == pytest.approx(KICK_M_S)


def test_csv_of_the_burns(tmp_path):
    save_burns_csv(PLAN, tmp_path / "burns.csv")
    finite, impulse = rows_of(tmp_path / "burns.csv")
    assert (finite["name"], finite["direction_rate_x_1_s"]) == ("'=1+1", "0.001")
    assert (impulse["dvy_m_s"], impulse["engine"]) == ("-20.0", "")


def test_nothing_is_written_of_no_plan_or_at_too_short_a_step(tmp_path):
    for save in (fc.save_oem, fc.save_opm):
        with pytest.raises(fc.InputError, match="the plan has no"):
            save(SCENARIO, fc.Plan(status="infeasible"), tmp_path / "out")
    with pytest.raises(fc.InputError, match="more than 200,000 states"):
        fc.save_oem(SCENARIO, PLAN, tmp_path / "out", step_s=0.01)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["oem", "opm"])
def test_the_xml_root_declares_the_schema_instance(tmp_path, kind):
    getattr(fc, f"save_{kind}")(SCENARIO, PLAN, tmp_path / "out.xml")
    root = (tmp_path / "out.xml").read_text(encoding="utf-8").splitlines()[1]
    assert root.startswith(f'<{kind} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id=')
