"""The search's choices, on made-up flights whose fatal windows are known exactly."""

from dataclasses import replace

import pytest

from flightcode._support.errors import Notice
from flightsim import Fault
from flightsim.fault_search.hazards import Hazard
from flightsim.fault_search.search import Explorer
from flightsim.fault_search.trials import FATAL, UNSAVABLE, BurnSpan, Case, Trial

BURNS = BurnSpan("A", False, 2.0, 2.1), BurnSpan("B", False, 40.0, 40.05)
REFERENCE = Trial(
    case=Case(0),
    outcome="on-target",
    reason="",
    lowest_lunar_altitude_km=100.0,
    entry_h=120.0,
    burns=BURNS,
)
RESET, MISS = Hazard(Fault("reset", down_s=60)), Hazard(Fault("missed-burn"))


def explorer_of(altitude_km, savable=lambda case: True):
    """`altitude_km(seed, times by kind)` is a flight's lowest."""

    def fly(case):
        lowest_km = altitude_km(case.seed, {fault.kind: fault.time_h for fault in case.faults})
        return replace(
            REFERENCE,
            case=case,
            outcome="on-target" if lowest_km > 0 else "lunar-impact",
            savable=savable(case),
            lowest_lunar_altitude_km=max(lowest_km, 0.0),
        )

    return Explorer(lambda cases: map(fly, reversed(cases)), effort=1)


def windows_of(scans):
    return [window for scan in scans for window in scan.windows()]


@pytest.mark.parametrize(
    ("start_h", "end_h", "resolution_h"), [(70.3, 81.7, 0.006), (40.0112, 40.0203, 0.0003)]
)
def test_both_edges_of_a_window_are_found(start_h, end_h, resolution_h):
    explorer = explorer_of(lambda _, at: 0 if start_h <= at["reset"] <= end_h else 100)
    (window,) = windows_of(explorer.scan_alone([RESET], REFERENCE, []))
    assert start_h - resolution_h <= window.tried_before_h < start_h <= window.times_h[0]
    assert window.times_h[-1] <= end_h < window.tried_after_h <= end_h + resolution_h


@pytest.mark.parametrize("center_h", [15.2, 63.37, 100.01])
def test_a_dip_in_the_margin_leads_to_a_window_between_survivors(center_h):
    explorer = explorer_of(lambda _, at: min(20 * (abs(at["reset"] - center_h) - 0.05), 100))
    (window,) = windows_of(explorer.scan_alone([RESET], REFERENCE, []))
    assert window.worst_h == pytest.approx(center_h, abs=0.05)


def test_a_fatal_window_is_found_at_the_edge_of_an_unsavable_one():
    explorer = explorer_of(
        lambda _, at: 0 if at["reset"] >= 99.0 else 100, lambda case: case.faults[0].time_h < 99.1
    )
    fatal, unsavable = windows_of(explorer.scan_alone([RESET], REFERENCE, []))
    assert (fatal.worst.verdict, unsavable.worst.verdict) == (FATAL, UNSAVABLE)
    assert (fatal.times_h[0], fatal.times_h[-1]) == pytest.approx((99.0, 99.1), abs=0.02)


def test_a_window_that_only_another_seed_shows_is_found():
    def altitude_km(seed, at):
        return 0 if seed == 2 or (seed == 3 and 39.9 < at.get("reset", 0) < 40.1) else 100

    explorer = explorer_of(altitude_km)
    singles = explorer.scan_alone([RESET], REFERENCE, [])
    assert not windows_of(singles)
    with pytest.warns(Notice, match="seed 2 is left out"):
        (window,) = windows_of(explorer.scan_under_seeds(singles, range(1, 5)))
    assert window.worst.case.seed == 3


def test_a_window_that_the_first_seed_shows_is_not_listed_for_each():
    explorer = explorer_of(lambda _, at: 0 if 39.9 < at.get("reset", 0) < 40.1 else 100)
    singles = explorer.scan_alone([RESET], REFERENCE, [])
    assert len(windows_of(singles + explorer.scan_under_seeds(singles, range(1, 5)))) == 1


def test_a_pair_is_found_that_neither_fault_shows_alone():
    def altitude_km(_, at):
        return 0 if at.get("missed-burn", 0) > 39 and 40 < at.get("reset", 0) < 40.2 else 100

    explorer = explorer_of(altitude_km)
    singles = explorer.scan_alone([RESET, MISS], REFERENCE, [])
    assert not windows_of(singles)
    found = windows_of(explorer.scan_in_pairs(singles))
    assert {window.scan.first.hazard for window in found} == {RESET, MISS}


def test_each_missed_burn_is_its_own_window():
    windows = windows_of(explorer_of(lambda *_: 0).scan_alone([MISS], REFERENCE, []))
    assert [window.times_h for window in windows] == [(1.9999,), (39.9999,)]
