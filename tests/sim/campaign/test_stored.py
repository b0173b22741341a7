"""Campaigns that were stored by this build, by another, and in format 1."""

import csv
import json

import numpy as np
import pytest
from command import flightcode
from flying import example

from flightcode import InputError
from flightcode._support.errors import Notice
from flightsim import load_campaign, run_campaign
from flightsim.campaign import journal, report
from flightsim.examples import example_path

HEADER_1 = {"format": 1, "fingerprint": "0" * 32, "first_seed": 10_000_000}
# Every member that a run had in format 1.
RUN_1 = {
    "seed": 10_000_000, "outcome": "on-target", "reason": "", "faults": "TEI missed",
    "given_up": "", "total_dv_m_s": 900.5, "tcm_dv_m_s": 1.5, "propellant_left_kg": 80.0,
    "lowest_lunar_altitude_km": 95.0, "entry_time_s": 3e5, "flight_path_angle_deg": -6.5,
    "longitude_deg": 179.9, "geodetic_latitude_deg": -3.0, "azimuth_deg": 50.0, "speed_km_s": 11.0,
    "flight_path_angle_error_deg": 0.02, "site_error_deg": 0.1, "burns": 3,
    "routine_iterations": [2, 3], "other_iterations": [7],
}  # fmt: skip
IMPACT_1 = {"seed": 10_000_001, "outcome": "lunar-impact", "reason": "it met the Moon"}


def store(folder, *lines):
    texts = [line if isinstance(line, str) else json.dumps(line) + "\n" for line in lines]
    (folder / "runs.jsonl").write_text("".join(texts))
    return folder


@pytest.fixture
def no_charts(monkeypatch):
    monkeypatch.setattr(report, "campaign_charts", lambda campaign: [])


def test_format_1_opens_whole_and_is_left_as_it_was(tmp_path):
    before = (store(tmp_path, HEADER_1, IMPACT_1, RUN_1) / "runs.jsonl").read_bytes()
    campaign = load_campaign(tmp_path)
    assert campaign.outcomes == {"on-target": 1, "lunar-impact": 1}
    np.testing.assert_array_equal(campaign.columns["total_dv_m_s"], [900.5, np.nan])
    assert (campaign.routine_iterations, campaign.mission) == ({2: 1, 3: 1}, None)
    with pytest.raises(AssertionError, match="min_corridor_percent is 60; measured: 50"):
        campaign.require(min_corridor_percent=60)
    with pytest.raises(InputError, match=r"flightcode 0\.1\.0.*--seed 10000001"):
        campaign.replay(10_000_001)

    result = flightcode("report", tmp_path, "--out", tmp_path / "new", "--json")
    assert (result.status, result.json["flown_by_version"]) == (0, "0.1.0")
    with open(result.json["csv"], encoding="utf-8-sig", newline="") as file:
        row = next(csv.DictReader(file))
    cells = RUN_1 | {"routine_iterations": "2 3", "other_iterations": "7"}
    assert {key: row[key] for key in RUN_1} == {key: str(cell) for key, cell in cells.items()}
    assert not any(row[key] for key in row.keys() - RUN_1)  # later columns are not made up
    page = (tmp_path / "new/report.html").read_text(encoding="utf-8")
    assert "were not stored" in page and page.count("<img") == 6

    with pytest.raises(InputError, match="version of flightcode"):
        run_campaign(example("apollo-12"), 3, seed=1, folder=tmp_path)
    assert (tmp_path / "runs.jsonl").read_bytes() == before


def test_another_build_makes_the_same_outputs_and_adds_no_run(tmp_path, monkeypatch, no_charts):
    path, first, again = tmp_path / "return.toml", tmp_path / "first", tmp_path / "again"
    words = "campaign", path, "--runs", 2, "--delay-h", "0:0.1", "--workers", 1, "--out", first
    for most_m_s, status in (2000, 0), (900, 1):  # the later requirement is the one that is kept
        requirement = f"[requirements]\nmax_total_dv_m_s = {most_m_s}"
        path.write_text(example_path("apollo-12").read_text() + requirement)
        flown = flightcode(*words)
        assert flown.status == status
    path.rename(tmp_path / "moved.toml")

    monkeypatch.setattr(journal, "build_digest", lambda: b"another build")
    remade = flightcode("report", first, "--out", again)
    assert (remade.status, remade.out) == (1, flown.out.replace(str(first), str(again)))
    for name in ("runs.csv", "report.html"):
        assert (again / name).read_bytes() == (first / name).read_bytes()
    (tmp_path / "moved.toml").rename(path)
    assert "version of flightcode" in flightcode(*words).err


def test_a_damaged_journal_opens_once_it_is_resumed(tmp_path, no_charts):
    whole = run_campaign(example("apollo-12"), 2, workers=1, folder=tmp_path)
    header, first, second = (tmp_path / "runs.jsonl").read_text().splitlines(keepends=True)
    with pytest.warns(Notice, match="holds 1 of 2 runs"):
        assert load_campaign(store(tmp_path, header, first)).runs == 1
    with pytest.raises(InputError, match="line 2: it is damaged"):
        load_campaign(store(tmp_path, header, first[40:], second))
    assert run_campaign(example("apollo-12"), 2, workers=1, folder=tmp_path).resumed == 1
    assert load_campaign(tmp_path).worst == whole.worst


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([], "line 1: it is cut short"),
        ([HEADER_1], "holds no runs"),
        ([RUN_1], "line 1: it is not the header"),
        ([HEADER_1 | {"format": 99}, RUN_1], "format is 99; this flightcode reads up to"),
        ([HEADER_1, RUN_1, '{"seed":10000001,"outc'], "line 3: it is cut short; delete"),
        ([HEADER_1, "[" * 100_000 + "\n", RUN_1], "line 2: it is damaged"),
        ([HEADER_1, RUN_1, RUN_1], "two runs with the seed 10000000"),
        ([HEADER_1, RUN_1 | {"seed": 3}], "seed is 3"),
        ([HEADER_1, RUN_1 | {"outcome": "fine"}], "line 2: outcome is"),
        ([HEADER_1, RUN_1 | {"total_dv_m_s": "900"}], "total_dv_m_s is"),
        ([HEADER_1, RUN_1 | {"total_dv_m_s": float("nan")}], "total_dv_m_s is"),
        ([HEADER_1, RUN_1 | {"other_iterations": [-1]}], "iterations is -1"),
        ([HEADER_1, RUN_1 | {"colour": 1}], "colour.* is not known"),
        ([HEADER_1, {"seed": 10_000_000}], "outcome is missing"),
        ([HEADER_1, RUN_1, {"setup": {"corridor_deg": 0}}], "line 3: corridor_deg is 0"),
    ],
)
def test_a_bad_journal_is_a_clear_error(tmp_path, lines, message):
    with pytest.raises(InputError, match=rf"runs\.jsonl: .*{message}"):
        load_campaign(store(tmp_path, *lines))


def test_a_folder_with_no_journal_is_bad_input(tmp_path):
    result = flightcode("report", tmp_path)
    assert result.status == 2 and "has no file runs.jsonl" in result.err
