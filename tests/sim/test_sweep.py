import csv
from dataclasses import replace

import pytest
from command import flightcode
from flying import example

from flightcode import Epoch, target
from flightsim.examples import example_path
from flightsim.sweep import epochs_from

MONTH = example_path("lunar-month")


def test_dates_keep_to_the_clock_across_a_leap_second():
    dates = epochs_from(Epoch("2016-12-31T12:00:00 UTC"), 1, 12)
    assert [date.text[5:] for date in dates] == [
        f"{clock}:00:00 UTC" for clock in ("12-31T12", "01-01T00", "01-01T12")
    ]


def test_each_row_is_that_dates_own_plan(tmp_path):
    span = "--start", "2024-02-03", "--stop", "2024-02-09", "--step-h", 72
    files = "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.png"
    result = flightcode("sweep", MONTH, *span, *files, "--first", "--json", "--workers", 2)
    assert (result.status, result.json["converged"]) == (0, 3)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["epoch"] for row in rows] == [f"2024-02-0{day}T00:00:00 TT" for day in (3, 6, 9)]
    for row, date in zip(rows, result.json["dates"], strict=True):
        plan = target(replace(example("lunar-month"), epoch=row["epoch"]), first=True)
        assert float(row["total_dv_m_s"]) == date["total_dv_m_s"] == plan.total_dv_m_s
        assert float(row["burn_3_dv_m_s"]) == plan.burns[2].dv_m_s
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_with_no_plan_on_any_date_it_exits_1(tmp_path):
    (tmp_path / "a.toml").write_text(MONTH.read_text() + "[solver]\nstep_limit = 1\n")
    result = flightcode("sweep", tmp_path / "a.toml", "--days", 1, "--plot", tmp_path / "a.png")
    assert result.status == 1
    assert "0 of 2 dates converged" in result.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--step-h", "0"], "step_h is 0"),
        (["--days", "nan"], "days is nan"),
        (["--stop", "2023-01-01"], "before the start"),
        (["--start", "soon"], "--start"),
        (["--start", "2053-09-20"], "DE421"),
        (["--days", "5000", "--step-h", "0.1"], "at most 100,000"),
    ],
)
def test_a_bad_range_exits_2(flags, cause):
    status, _, err = flightcode("sweep", MONTH, *flags)
    assert status == 2
    assert cause in err
