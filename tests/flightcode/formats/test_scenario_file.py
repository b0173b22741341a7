import math
import pickle
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flightcode
from flightcode import Entry, InputError, Limits, load_scenario, parse_scenario
from flightcode._core import EntryQuantity, PatchConstraintKind
from flightcode.solving.problem import core_entry, core_patches, core_problem
from flightsim.examples import example_path

APRIL, SLEEP, PATCHES = (
    example_path(name).read_text() for name in ("april-2024", "crew-sleep", "patch-points")
)


def edited(text, key, value):
    """With the first line that sets `key` changed, or for None removed."""
    line = "" if value is None else f"{key} = {value}"
    result, count = re.subn(rf"^{key} = .*", lambda _: line, text, count=1, flags=re.M)
    assert count
    return result


def test_a_scenario_reaches_the_core_in_its_units():
    problem = core_problem(parse_scenario(APRIL))
    assert problem.mass_kg == 20339.9
    assert [(burn.id, burn.finite, burn.engine.isp_s) for burn in problem.burns] == [
        (i, True, 326) for i in range(3)
    ]
    assert problem.entry.target[EntryQuantity.ALTITUDE] == (121.92, 121.92)
    assert problem.entry.target[EntryQuantity.FLIGHT_PATH_ANGLE] == (math.radians(-5.86),) * 2
    assert problem.entry.target[EntryQuantity.SPEED] is None
    assert problem.limits.total_dv_km_s == pytest.approx(1.4)
    assert (problem.limits.latest_entry_s, problem.limits.propellant_kg) == (540000, 8063.65)


def test_timing_limits_reach_the_core():
    limits = core_problem(parse_scenario(SLEEP)).limits
    assert (limits.earliest_ignition_s, limits.burn_spacing_s) == (3600, 14400)
    assert [(w.start_s, w.end_s) for w in limits.no_burn_windows][1] == (144000, 172800)


def test_patch_points_reach_the_core():
    total = '[[patch_constraints]]\nkind = "total-dv"\ndv_m_s = [100, 900]\n'
    patches = core_patches(parse_scenario(PATCHES + total))
    assert [(p.state.time_s, p.burn) for p in patches.points] == [(300, 0), (2400, -1), (7200, -1)]
    position, time, budget = patches.constraints
    assert (position.kind, position.vector) == (PatchConstraintKind.POSITION, (-5500, 2200, 300))
    assert (time.point, time.range) == (2, (7200, 7200))
    assert budget.range == pytest.approx((0.1, 0.9))


@pytest.mark.parametrize(
    ("given_deg", "expected_deg"),
    [((170, -160), (170, 200)), ((-10, 10), (-10, 10)), ((350, 10), (-10, 10)), (270, (-90, -90))],
)
def test_a_range_of_longitude_runs_eastward(given_deg, expected_deg):
    entry = Entry(radius_km=6500, flight_path_angle_deg=-6, longitude_deg=given_deg)
    assert np.degrees(core_entry(entry).target[EntryQuantity.LONGITUDE]) == pytest.approx(
        expected_deg
    )


def test_elements_give_the_orbit_that_they_name():
    state, mu = parse_scenario(SLEEP).state.vector, 4902.800076
    r, v = state[:3], state[3:]
    momentum = np.cross(r, v)
    node = np.cross([0, 0, 1], momentum)
    assert np.linalg.norm(r) == pytest.approx(1937.4 * 0.96)
    assert v @ v / 2 - mu / np.linalg.norm(r) == pytest.approx(-mu / 2 / 1937.4)
    assert np.degrees(np.arccos(momentum[2] / np.linalg.norm(momentum))) == pytest.approx(75)
    assert np.degrees(np.arctan2(node[1], node[0])) == pytest.approx(40)
    assert r[2] / np.linalg.norm(r) == pytest.approx(np.prod(np.sin(np.radians([110, 75]))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = edited(APRIL, "name", '"Retour à 5°"')
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_scenario(tmp_path / "a.toml") == parse_scenario(text)


def test_a_legacy_code_page_is_read_with_a_notice(tmp_path):
    (tmp_path / "a.toml").write_bytes(edited(APRIL, "name", '"Retour à 5°"').encode("cp1252"))
    with pytest.warns(flightcode.Notice, match="read as Windows-1252"):
        assert load_scenario(tmp_path / "a.toml").name == "Retour à 5°"


def test_a_range_of_angles_written_backward_gets_a_notice(tmp_path, recwarn):
    path = tmp_path / "a.toml"
    path.write_text(edited(APRIL, "longitude_deg", "[170, -160]"))
    load_scenario(path)
    assert not recwarn
    path.write_text(edited(APRIL, "longitude_deg", "[-120, -140]"))
    with pytest.warns(flightcode.Notice, match=r"340° wide.* write \[-140, -120\]"):
        assert load_scenario(path).entry.longitude_deg == (-120, -140)


def test_a_plan_in_place_of_a_scenario_is_named(tmp_path):
    (tmp_path / "plan.json").write_text('{"status": "converged", "burns": []}')
    with pytest.raises(InputError, match="is JSON, as a saved plan is"):
        load_scenario(tmp_path / "plan.json")


BAD = [
    (
        APRIL.replace("longitude_deg", "latitude_deg"),
        "did you mean geodetic_latitude_deg or geocentric_latitude_deg?",
    ),
    (
        APRIL.replace("azimuth_deg", "azimuth"),
        "entry.azimuth is not a known key; did you mean azimuth_deg",
    ),
    (APRIL.replace("[limits]", "[limit]"), "did you mean limits"),
    (edited(APRIL, "epoch", None), "epoch is missing"),
    (edited(APRIL, "isp_s", None), "engines.main.isp_s is missing"),
    (
        edited(APRIL, "flight_path_angle_deg", 5.86),
        "entry.flight_path_angle_deg is 5.86; a descent is negative",
    ),
    (edited(APRIL, "flight_path_angle_deg", [-5, -6]), "a range is [low, high]"),
    (edited(APRIL, "geodetic_altitude_km", [100, 120]), "it must be a number"),
    (edited(APRIL, "geodetic_altitude_km", None), "give it, or radius_km"),
    (edited(APRIL, "longitude_deg", [-180, 180]), "whole circle"),
    (edited(APRIL, "mass_kg", "nan"), "vehicle.mass_kg is nan; it must be a finite number"),
    (edited(APRIL, "mass_kg", "true"), "it must be a number"),
    (edited(APRIL, "mass_kg", '"20339.9"'), "without quotes"),
    (edited(APRIL, "mass_kg", "20339,9"), "decimal point"),
    (edited(APRIL, "propellant_kg", 30000), "less than mass_kg"),
    (edited(APRIL, "position_km", [1000, 0, 0]), "state is inside the Moon"),
    (edited(APRIL, "center", '"earth"'), "state is inside the Earth"),
    (edited(APRIL, "position_km", [1837400, 0, 0]), "in metres"),
    (edited(APRIL, "position_km", [1837, 0]), "a list of 3 numbers"),
    (edited(APRIL, "velocity_km_s", [0, 1633, 0]), "in m/s"),
    (
        edited(APRIL, "engine", '"mian"'),
        'burns[0].engine: there is no engine "mian"; did you mean main',
    ),
    (APRIL.replace("TEI-2", "TEI-1"), "two burns are named"),
    (
        APRIL + "".join(f'[[burns]]\nname = "{i}"\n' for i in range(40)),
        "43 burns; this build allows",
    ),
    (
        APRIL + '[[burns]]\nname = "x"\ntime_s = -1',
        "burns[3].time_s is -1; that is before the state",
    ),
    (APRIL + '[[burns]]\nname = "x"\ntime_s = 6e5', "past the latest entry"),
    (APRIL + "[forces]\nmoon = false", "needs its gravity"),
    (APRIL + "[solver]\nstep_limit = 0", "solver.step_limit is 0"),
    ("format = 2\n" + APRIL, "reads formats up to 1"),
    (SLEEP + '[[burns]]\nname = "x"\ntime_s = 6e4', "inside one of limits.no_burn_windows_s"),
    (SLEEP + '[[burns]]\nname = "x"\nengine = "main"', "there is no engine"),
    (edited(SLEEP, "no_burn_windows_s", [[5, 1]]), "a window ends after it starts"),
    (edited(SLEEP, "eccentricity", 1.5), "negative for a hyperbola"),
    (edited(SLEEP, "moon_gravity", [8, 9]), "the order is at most the degree"),
    (edited(SLEEP, "moon_gravity", [50, 50]), "at most 20"),
    (edited(SLEEP, "fallback", '["corridor"]'), "solver.fallback[0]"),
    (edited(PATCHES, "time_s", 3000), "patch_points[1].time_s is 2400; it must come after"),
    (edited(PATCHES, "burn", None), "they must place"),
    (edited(PATCHES, "burn", '"rise"'), "did you mean raise"),
    (PATCHES.replace("time_s = 7200\nc", 'time_s = 7200\nburn = "raise"\nc'), "add a point after"),
    (APRIL + "[solver]\ncandidates = 5000", "solver.candidates is 5000"),
    (edited(PATCHES, "point", 3), "the points run from 0 to 2"),
    (edited(PATCHES, "kind", '"radius"'), "a radius constraint takes radius_km"),
    (PATCHES.replace("-1100.0, 3100.0", "0, 0"), "patch_points[1].state is inside the Moon"),
]


@pytest.mark.parametrize(("text", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_bad_input_names_the_file_and_the_cause(tmp_path, text, cause):
    path = tmp_path / "bad.toml"
    path.write_text(text)
    with pytest.raises(InputError) as refusal:
        load_scenario(path)
    assert str(refusal.value).startswith(f"{path}: ")
    assert str(refusal.value).count(str(path)) == 1
    assert cause in str(refusal.value)


ODD_VALUES = ["nan", "inf", "-1", "0", "1e308", "1e-308", "true", '""', '"x"', "[]", "[[]]", "{}"]
ODD_VALUES += ["[1, 2]", "[1, 2, 3]", '["a", "b"]', "{a = 1, b = 2}", "2024-01-01", "9" * 400]


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.sampled_from([APRIL, SLEEP, PATCHES]), st.sampled_from(ODD_VALUES), st.data())
def test_any_value_is_read_or_refused_but_never_crashes(text, value, data):
    key = data.draw(st.sampled_from(re.findall(r"^(\w+) = ", text, flags=re.M)))
    with suppress(InputError):
        assert flightcode.stored_table(parse_scenario(edited(text, key, value)))[:4] == b"FCMT"


def test_a_scenario_altered_in_python_is_checked_as_a_file_is():
    scenario = parse_scenario(APRIL)
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    with pytest.raises(InputError, match="flight_time_h is -1"):
        replace(scenario, limits=Limits(flight_time_h=-1))
    with pytest.raises(InputError, match="vehicle is missing"):
        replace(scenario, vehicle=None)
    with pytest.raises(InputError, match="it must be made with flightcode's Limits"):
        replace(scenario, limits={"flight_time_h": 100})
