import csv
import math
from dataclasses import replace

import pytest
from command import flightcode
from flying import example, solved, with_limits

from flightcode import InputError, save_oem, save_opm, save_plan
from flightcode._support.errors import Notice
from flightsim.examples import example_path
from flightsim.sweep import abort_map, aborts, reference_path

OUTBOUND, APOLLO = example_path("outbound-abort"), example_path("apollo-12")
G0_M_S2 = 9.80665


def cells_at(scenario, path, times_s, limits_h):
    epochs = [path.start.after(time_s) for time_s in times_s]
    return list(abort_map(scenario, path, epochs, limits_h, workers=1))


def test_the_map_of_an_outbound_coast(tmp_path):
    grid = "--days", 2, "--step-h", 48, "--flight-times-h", 168, 36, 72
    files = "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"
    result = flightcode("sweep", OUTBOUND, "--along", "coast", *grid, *files, "--json")
    cells = result.json["aborts"]
    assert (result.status, result.json["format"], result.json["converged"]) == (0, 1, 6)
    assert [(round(cell["abort_time_h"]), cell["flight_time_limit_h"]) for cell in cells] == [
        (time_h, limit_h) for time_h in (0, 48) for limit_h in (36, 72, 168)
    ]
    kinds = "direct direct flyby direct powered-flyby flyby"
    assert [cell["kind"] for cell in cells] == kinds.split()
    tank_m_s = 316 * G0_M_S2 * math.log(26500 / (26500 - 8600))
    for cell in cells:
        assert cell["propellant_limit_m_s"] == pytest.approx(tank_m_s)
        assert cell["within_limits"] == (cell["total_dv_m_s"] < tank_m_s)
        assert cell["flight_time_h"] <= cell["flight_time_limit_h"]
        assert cell["burn_time_h"][0] >= 1  # the time to get ready counts from the abort
    assert not cells[3]["within_limits"]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["total_dv_m_s"]) for row in rows] == [cell["total_dv_m_s"] for cell in cells]
    assert {row["format"] for row in rows} == {"1"}
    picture = (tmp_path / "a.svg").read_text()
    assert "propellant limit" in picture
    assert "powered flyby" in picture


def test_along_a_plan_what_is_spent_is_taken_from_what_is_left():
    scenario, plan = with_limits(example("apollo-12"), total_dv_m_s=1000), solved("apollo-12")
    scenario = replace(scenario, vehicle=replace(scenario.vehicle, propellant_kg=5000))
    (burn,), vehicle, engine = plan.burns, scenario.vehicle, scenario.engines[0]
    times_s = burn.time_s, burn.time_s + burn.duration_s / 2, 40 * 3600
    before, during, after = cells_at(scenario, reference_path(scenario, plan), times_s, [100])
    exhaust_m_s = engine.isp_s * G0_M_S2
    half_kg = engine.thrust_n * burn.duration_s / 2 / exhaust_m_s
    half_m_s = -exhaust_m_s * math.log1p(-half_kg / vehicle.mass_kg)
    for cell, spent_m_s in (before, 0), (during, half_m_s), (after, burn.dv_m_s):
        assert cell.dv_limit_m_s == pytest.approx(1000 - spent_m_s)
        assert cell.propellant_limit_m_s == pytest.approx(before.propellant_limit_m_s - spent_m_s)
    assert (before.kind, after.kind) == ("lunar-departure", "direct")
    assert after.total_dv_m_s < 0.5  # it is on its way home


def test_a_plan_and_its_oem_give_one_map(tmp_path):
    scenario, plan = example("artemis-1"), solved("artemis-1")
    save_plan(plan, tmp_path / "plan.json")
    save_oem(scenario, plan, tmp_path / "plan.oem")
    paths = [reference_path(scenario, tmp_path / name) for name in ("plan.json", "plan.oem")]
    assert [path.kind for path in paths] == ["plan", "oem"]
    assert paths[1].duration_s == pytest.approx(plan.end_time_s, abs=1e-3)
    by_plan, by_oem = (cells_at(scenario, path, (0, 1234, 50_000), [150]) for path in paths)
    costs_m_s = [cell.total_dv_m_s for cell in by_plan]
    assert [cell.total_dv_m_s for cell in by_oem] == pytest.approx(costs_m_s, abs=0.1)


def test_aborts_in_a_gap_of_an_oem_are_left_out(tmp_path):
    scenario, plan = example("apollo-12"), solved("apollo-12")
    save_oem(scenario, plan, tmp_path / "a.oem")
    head, coast, _burn, home = (tmp_path / "a.oem").read_text().split("META_START")
    (tmp_path / "a.oem").write_text("META_START".join([head, coast, home]))
    path = reference_path(scenario, tmp_path / "a.oem")
    with pytest.warns(Notice, match="1 abort time"):
        (cell,) = cells_at(scenario, path, (plan.burns[0].time_s + 30, 36_000), [100])
    assert cell.abort_time_h == pytest.approx(10)


def test_no_burn_windows_keep_their_dates():
    scenario = with_limits(example("outbound-abort"), no_burn_windows_s=[(0, 15 * 3600)])
    (cell,) = cells_at(scenario, reference_path(scenario), [10 * 3600], [60])
    assert cell.burn_time_h[0] == pytest.approx(5, abs=0.01)  # a direct abort burns when it may


def test_a_longer_limit_keeps_a_shorter_ones_cheaper_return(monkeypatch):
    target = aborts.target

    def failing_in_the_longest(scenario):
        steps = 1 if scenario.limits.flight_time_h == 60 else None
        return target(replace(scenario, solver=replace(scenario.solver, step_limit=steps)))

    monkeypatch.setattr(aborts, "target", failing_in_the_longest)
    scenario = example("outbound-abort")
    short, long = cells_at(scenario, reference_path(scenario), [0], [60, 40])
    assert short.status == "converged"
    assert long == replace(short, flight_time_limit_h=60)


def test_with_no_return_at_all_it_exits_1(tmp_path):
    (tmp_path / "a.toml").write_text(OUTBOUND.read_text() + "[solver]\nstep_limit = 1\n")
    flags = "--along", "coast", "--days", 0, "--plot", tmp_path / "a.png"
    result = flightcode("sweep", tmp_path / "a.toml", *flags)
    assert result.status == 1
    assert "0 of 3 returns converged" in result.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--flight-times-h", "72"], "give its path with --along"),
        (["--along", "coast", "--flight-times-h", "0"], "flight_times_h[0] is 0"),
        (["--along", "coast", "--flight-times-h", "nan"], "a finite number"),
        (["--along", "coast", "--flight-times-h", "0.5"], "limits.earliest_ignition_s"),
        (["--along", "coast", "--flight-times-h", "900"], "limit of 900 h"),
        (["--along", "coast", "--start", "2028-01-01"], "off the path"),
        (["--along", "coast", "--start", "2029-01-01"], "off the path"),
        (["--along", "coast", "--days", "-1"], "days is -1"),
        (["--along", "coast", "--step-h", "0.2", "--flight-times-h", *range(2, 200)], "100,000"),
        (["--along", "absent.oem"], "cannot be read"),
        (["--along", APOLLO], "is not a path to abort from"),
    ],
)
def test_bad_input_exits_2(flags, cause):
    status, _, err = flightcode("sweep", OUTBOUND, *flags)
    assert status == 2
    assert cause in err


def test_an_opm_and_another_scenarios_plan_are_refused(tmp_path):
    scenario, plan = example("apollo-12"), solved("apollo-12")
    save_opm(scenario, plan, tmp_path / "a.opm")
    with pytest.raises(InputError, match="holds one state"):
        reference_path(scenario, tmp_path / "a.opm")
    with pytest.raises(InputError, match="TEI"):
        reference_path(example("outbound-abort"), plan)
