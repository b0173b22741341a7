"""The benchmark of starts from anywhere counts what it says that it counts."""

import math
from dataclasses import replace

from anywhere import Result, counts, loosenings

from flightcode import check_burns, parse_scenario, target
from flightsim.examples import example_path

NONE = math.inf


def test_each_share_has_the_right_part_and_whole():
    results = [
        Result(0, onboard=103.9, searched=100, compared=True, loosened={"a": 105.9, "b": 106}),
        Result(1, onboard=104.1, searched=100, compared=True, loosened={"a": NONE}),
        Result(2, onboard=NONE, searched=100, compared=True),
        Result(3, onboard=NONE, searched=NONE, compared=True),  # no way home
        Result(4, onboard=100, searched=NONE, compared=True),  # says nothing of the plan's cost
        Result(5, onboard=100),
        Result(6, crash="its process died"),
    ]
    assert counts(results) == [(4, 6), (1, 3), (2, 3)]


def test_a_plan_satisfies_each_of_its_loosened_problems():
    text = example_path("artemis-1").read_text()
    (burn,) = target(parse_scenario(text), first=True).burns
    idle = replace(burn, name="SPARE", delta_v_m_s=(0, 0, 0))
    idle = replace(idle, ignition=replace(burn.ignition, time_s=burn.time_s + 9000))
    loosened = {how: parse_scenario(looser) for how, looser in loosenings(text)}
    assert list(loosened) == ["spare-burn", "spare-time", "no-longitude", "no-azimuth"]
    for scenario in loosened.values():
        assert scenario != parse_scenario(text)
        assert check_burns(scenario, [burn, idle][: len(scenario.burns)]).converged
