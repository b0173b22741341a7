from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flightcode import Epoch, InputError


@pytest.mark.parametrize(
    "same",
    [
        "2024-04-04T15:30:37 TAI",
        "2024-04-04T15:30:18 GPS",
        "2024-04-04T15:31:09.184 TT",
        "2024-04-04T15:31:09.184 TDT",
        "2024-095T15:30:00 UTC",
        " 2024-04-04 15:30  utc ",
        "2024-04-04T15:30:00Z",
        "2024-04-04T17:30:00+02:00",
        datetime(2024, 4, 4, 10, 30, tzinfo=timezone(timedelta(hours=-5))),
    ],
)
def test_one_instant_in_each_spelling(same):
    assert Epoch(same).seconds_since(Epoch("2024-04-04T15:30:00 UTC")) == pytest.approx(0, abs=1e-8)


def test_julian_dates():
    assert Epoch("JD 2451545.0 TT") == Epoch("MJD 51544.5 TT") == Epoch("2000-01-01T12:00:00 TT")


def test_tdb_leads_tt_by_its_yearly_term_in_april():
    lead_s = Epoch("2024-04-04T00:00:00 TT").seconds_since(Epoch("2024-04-04T00:00:00 TDB"))
    assert lead_s == pytest.approx(1.657e-3, abs=5e-5)


def test_a_leap_second_is_counted_and_shown():
    before = Epoch("2016-12-31T23:59:59 UTC")
    assert Epoch("2017-01-01T00:00:00 UTC").seconds_since(before) == pytest.approx(2, abs=1e-8)
    assert before.format(1.5, "UTC", 1) == "2016-12-31T23:59:60.5"


@pytest.mark.parametrize(
    "stamp", ["1971-12-31T12:00:00.000", "1971-12-31T23:59:60.050", "1968-01-31T18:00:00.000"]
)
def test_a_day_that_ends_in_a_small_step_of_utc_keeps_its_times(stamp):
    assert Epoch(f"{stamp} UTC").format() == stamp


def test_the_last_small_step_of_utc_is_counted():
    elapsed_s = Epoch("1972-01-01T00:00:00 UTC").seconds_since(Epoch("1971-12-31T23:59:59 UTC"))
    assert elapsed_s == pytest.approx(1.107758, abs=1e-6)


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.floats(-1e9, 8e8), st.sampled_from(["UTC", "TAI", "TT", "TDB", "GPS"]))
def test_after_undoes_seconds_since(time_s, scale):
    epoch = Epoch(f"2024-04-04T15:30:00 {scale}")
    assert epoch.after(time_s).seconds_since(epoch) == pytest.approx(time_s, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-04-04T15:30:00", "no time scale"),
        (datetime(2024, 4, 4), "no time scale"),
        ("2024-04-04T15:30:00 EST", "EST is not a time scale"),
        ("2023-02-29T00:00:00 TT", "no such day"),
        ("2023-366T00:00:00 TT", "no such day"),
        ("2024-04-04T23:59:60 UTC", "no such time"),
        ("2024-04-04T25:00:00 TT", "no such time"),
        ("04/04/2024 15:30 UTC", "write it like"),
        ("2024-04-04T15:30:00,5 TT", "decimal point"),
        ("1950-01-01T00:00:00 UTC", "UTC began in 1960"),
        ("60404.5 TT", "JD or MJD"),
    ],
)
def test_a_bad_epoch_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Epoch(text)
