"""The benchmark is too long for the tests; this flies a little of it, with every kind of fault."""

import random

import survival
from random_faults import KINDS, random_faults, timeline_of

from flightsim.campaign.runs import fly_run
from flightsim.closed_loop.loop import fly_mission


def test_each_kind_of_fault_that_it_draws_can_be_flown():
    mission = survival.flyable_return(0).mission
    timeline = timeline_of(mission, fly_mission(mission, 0))
    for seed, kind in enumerate(KINDS):
        faults = random_faults(random.Random(seed), timeline, [kind])
        assert not fly_run(survival._with_faults(mission, faults), seed).lost, kind
