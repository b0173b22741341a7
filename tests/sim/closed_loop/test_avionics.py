"""Resets and flipped bits, on whole flights."""

from dataclasses import replace
from functools import cache

import pytest
from flying import example

from flightcode import InputError
from flightcode._core.guidance import HostComputer
from flightsim import Fault, fly
from flightsim.closed_loop.loop import fly_mission
from flightsim.closed_loop.mission import prepare_mission


@cache
def mission():
    return prepare_mission(example("april-2024"))


def flown(*faults):
    return fly_mission(replace(mission(), faults=faults), 0, HostComputer())


def said(flight):
    return " | ".join(event.text for event in flight.events if event.kind == "computer")


@pytest.mark.parametrize(
    ("memory", "place", "words"),
    [("guidance", 0.05, "its memory"), ("table", 0.3, "mission table")],
)
@pytest.mark.parametrize("moment", [{"time_h": 20}, {"burn": "TEI-2", "fraction": 0.5}])
def test_a_flipped_bit_is_found_and_changes_nothing(memory, place, words, moment):
    flight = flown(Fault("bit-flip", memory=memory, place=place, bit=6, **moment))
    assert words in said(flight)
    mission().onboard_table.verify()  # which other flights share
    # The fault splits a leg of the truth in two, so the last digits may differ.
    sound = flown()
    assert [burn.name for burn in flight.burns] == [burn.name for burn in sound.burns]
    assert flight.total_dv_m_s == pytest.approx(sound.total_dv_m_s, abs=0.05)
    assert flight.outcome == "on-target"


def test_a_reset_that_ends_just_after_an_ignition_loses_only_that_try():
    """Guidance then waits for the engine to light, though the order was dropped."""
    ignition_s = flown().burns[0].ignition.time_s
    flight = flown(Fault("reset", down_s=11, time_h=(ignition_s - 10) / 3600))
    assert flight.outcome == "on-target"
    assert [burn.name for burn in flight.burns].count("TEI-1") == 1


@pytest.mark.parametrize(
    ("moment", "tries"),
    [
        ({"time_h": 0}, 1),
        ({"time_h": 20}, 1),
        ({"burn": "TEI-2", "fraction": "after"}, 1),
        ({"burn": "TEI-2", "fraction": 0.5}, 2),
    ],
)
def test_after_a_reset_no_burn_is_lost_or_flown_twice(moment, tries):
    flight = flown(Fault("reset", down_s=45, **moment))
    assert flight.outcome == "on-target" and "restarts" in said(flight)
    assert [burn.name for burn in flight.burns].count("TEI-2") == tries
    assert flight.total_dv_m_s == pytest.approx(flown().total_dv_m_s, abs=5)


def test_a_reset_during_a_decision_loses_only_that_decision():
    burn = flown().burns[0]
    just_after_h = (burn.ignition.time_s + burn.duration_s + 0.005) / 3600
    flight = flown(Fault("reset", time_h=just_after_h, down_s=45))
    assert [burn.name for burn in flight.burns][:3] == ["TEI-1", "TEI-2", "TEI-3"]
    after = next(solve for solve in flight.solves if solve.time_s > burn.ignition.time_s)
    assert after.time_s >= just_after_h * 3600 + 45 - 1e-6
    assert flight.outcome == "on-target"


def test_a_bit_flip_is_refused_where_the_memory_is_out_of_reach():
    class Remote:
        pass

    with pytest.raises(InputError, match="bit-flip"):
        fly(example("april-2024"), faults=[Fault("bit-flip")], computer=Remote())
