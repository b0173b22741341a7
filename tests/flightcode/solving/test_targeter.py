"""The targeter from any start, under any work budget, and where it must fail."""

from dataclasses import replace

import numpy as np
import pytest
from flying import entry_by_scipy, example, solved, with_entry, with_limits
from hypothesis import given, settings
from hypothesis import strategies as st
from random_scenarios import random_return

from flightcode import (
    BurnRequest,
    Forces,
    Solver,
    State,
    _core,
    check_burns,
    parse_scenario,
    propagate,
    sample_plan,
    target,
)
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_problem, core_settings


def resumed_at(name, time_s, burns, kick_m_s=(0, 0, 0)):
    """The example as a new scenario from a time on its plan's path, which knows nothing of it."""
    scenario, plan = example(name), solved(name)
    row = sample_plan(scenario, plan, [time_s], "moon")[0] + np.r_[0, 0, 0, kick_m_s] / 1e3
    resumed = replace(
        scenario,
        epoch=scenario.epoch.after(time_s),
        state=State(0.0, "moon", tuple(row[:3]), tuple(row[3:])),
        burns=burns,
    )
    if scenario.vehicle:
        used_kg = sum(burn.propellant_kg for burn in plan.burns if burn.time_s < time_s)
        resumed = replace(
            resumed, vehicle=replace(scenario.vehicle, mass_kg=scenario.vehicle.mass_kg - used_kg)
        )
    return with_limits(resumed, flight_time_h=scenario.limits.flight_time_h - time_s / 3600)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_a_random_return_converges_and_scipy_flies_it(seed):
    scenario = replace(parse_scenario(random_return(seed)), forces=Forces())
    plan = target(scenario)
    assert plan.converged
    assert plan.iterations <= 20
    flown = entry_by_scipy(scenario, plan)
    for key in ("flight_path_angle_deg", "longitude_deg", "azimuth_deg", "geodetic_latitude_deg"):
        assert flown[key] == pytest.approx(getattr(plan.entry, key), abs=0.01)


@pytest.mark.parametrize("flown", [1, 2])
@pytest.mark.parametrize("share", [0.05, 0.9])
def test_from_between_two_burns_the_rest_cost_no_more(flown, share):
    burns = solved("april-2024").burns
    time_s = np.interp(share, (0, 1), (burns[flown - 1].time_s + 600, burns[flown].time_s))
    plan = target(resumed_at("april-2024", time_s, example("april-2024").burns[flown:]))
    assert plan.converged
    assert plan.total_dv_m_s < 1.005 * sum(burn.dv_m_s for burn in burns[flown:])


@pytest.mark.parametrize("hours", [0.2, 5, 30, 70])
def test_on_the_way_home_a_correction_costs_no_more_than_the_error(hours):
    time_s = solved("april-2024").burns[-1].time_s + hours * 3600
    plan = target(resumed_at("april-2024", time_s, (BurnRequest("TCM"),), (6, -3, 2)))
    assert plan.converged
    assert plan.total_dv_m_s < 7.001


def test_falling_from_outside_the_moons_sphere():
    scenario = example("artemis-1")
    before_s = -40 * 3600
    state = replace(propagate(scenario, before_s), time_s=0.0)
    assert state.center == "earth"
    early = replace(scenario, epoch=scenario.epoch.after(before_s), state=state)
    plan = target(with_limits(early, flight_time_h=scenario.limits.flight_time_h + 40))
    assert plan.converged
    assert plan.total_dv_m_s < 1.005 * solved("artemis-1").total_dv_m_s


@pytest.mark.parametrize("kept", [(0,), (1,), (2,), (0, 2), (0, 1, 2)])
def test_times_set_to_a_plans_own_give_that_plan(kept):
    scenario, free = example("april-2024"), solved("april-2024")
    burns = tuple(
        replace(burn, time_s=free.burns[i].time_s) if i in kept else burn
        for i, burn in enumerate(scenario.burns)
    )
    plan = target(replace(scenario, burns=burns))
    assert [plan.burns[i].time_s for i in kept] == [free.burns[i].time_s for i in kept]
    assert plan.total_dv_m_s == pytest.approx(free.total_dv_m_s, rel=0.005)


def test_a_fourth_burn_meets_site_and_heading_together():
    scenario = with_entry(example("landing-site"), azimuth_deg=13.996)
    scenario = replace(scenario, burns=(*scenario.burns, BurnRequest("TCM")))
    scenario = with_limits(scenario, total_dv_m_s=1350.0, flight_time_h=174.0)
    flown = entry_by_scipy(scenario, target(scenario))
    for key in ("azimuth_deg", "longitude_deg", "geocentric_latitude_deg"):
        assert flown[key] == pytest.approx(getattr(scenario.entry, key), abs=0.01)


def test_steering_saves_fuel_on_a_long_burn():
    scenario = example("april-2024")
    scenario = replace(
        scenario, burns=tuple(replace(b, engine="auxiliary") for b in scenario.burns)
    )
    steered, held = target(scenario), target(replace(scenario, solver=Solver(steer=False)))
    assert all(burn.direction_rate_1_s == (0, 0, 0) for burn in held.burns)
    assert steered.total_dv_m_s < held.total_dv_m_s - 5


def test_an_engine_throttles_only_within_its_range():
    scenario = example("april-2024")
    scenario = replace(
        scenario, engines=tuple(replace(e, min_throttle=0.4) for e in scenario.engines)
    )
    plan = target(scenario)
    assert all(0.4 <= burn.throttle <= 1 for burn in plan.burns)
    assert plan.total_dv_m_s < 1.001 * solved("april-2024").total_dv_m_s
    assert entry_by_scipy(scenario, plan)["flight_path_angle_deg"] == pytest.approx(-5.86, abs=0.01)


def test_an_engine_throttles_where_nothing_else_meets_the_budget():
    """Ignition and the budget are those of a weaker engine, whose long burn starts early."""
    scenario = replace(example("apollo-12"), solver=Solver(steer=False))
    engine = scenario.engines[0]
    weak = target(replace(scenario, engines=(replace(engine, thrust_n=0.3 * engine.thrust_n),)))
    scenario = replace(scenario, burns=(replace(scenario.burns[0], time_s=weak.burns[0].time_s),))
    scenario = with_limits(scenario, total_dv_m_s=1.005 * weak.total_dv_m_s)
    for too_high in (1.0, 0.7):
        assert not target(
            replace(scenario, engines=(replace(engine, min_throttle=too_high),))
        ).flies

    scenario = replace(scenario, engines=(replace(engine, min_throttle=0.2),))
    plan = target(scenario)
    assert plan.converged
    assert 0.2 <= plan.burns[0].throttle < 0.7
    flown = entry_by_scipy(scenario, plan)
    for key in ("flight_path_angle_deg", "longitude_deg", "azimuth_deg"):
        assert flown[key] == pytest.approx(getattr(scenario.entry, key), abs=0.01)


def test_a_plan_made_without_the_lunar_field_does_not_fly_in_it():
    lumpy = replace(example("april-2024"), forces=Forces(moon_gravity=(8, 8)))
    assert not check_burns(lumpy, solved("april-2024").burns).flies
    assert target(lumpy).converged


def test_stopped_at_any_step_after_the_first_plan_it_has_one_that_flies():
    scenario = example("landing-site")
    table, problem, workspace = table_for(scenario), core_problem(scenario), _core.Workspace()
    workspace.begin(table, problem, core_settings(scenario.solver))
    costs = []
    while True:
        progress, plan = workspace.step(), workspace.get_plan()
        assert bool(plan.flight.burns) == progress.has_plan
        if progress.has_plan and plan.flight.total_dv_km_s not in costs[-1:]:
            assert (
                _core.check_burns(table, problem, plan.flight.burns)[1].kind
                == _core.MissKind.NOTHING
            )
            costs.append(plan.flight.total_dv_km_s)
        assert progress.has_plan or not costs
        if progress.phase == _core.Phase.DONE:
            break
    assert len(costs) > 1
    assert costs == sorted(costs, reverse=True)


def test_what_a_budget_needs_is_what_the_best_plan_costs():
    best_m_s = solved("april-2024").total_dv_m_s
    blocker = target(with_limits(example("april-2024"), total_dv_m_s=1000.0)).blocker
    assert blocker.value == pytest.approx(best_m_s, rel=0.002)
    assert target(with_limits(example("april-2024"), total_dv_m_s=1.002 * best_m_s)).converged


def lone_correction(**targets):
    scenario = example("course-correction")
    return with_entry(replace(scenario, forces=Forces()), **targets)


@pytest.mark.parametrize(
    ("scenario", "constraint"),
    [
        (lambda: lone_correction(azimuth_deg=-120.0), "entry."),
        (
            lambda: with_entry(example("apollo-12"), azimuth_deg=None, geodetic_latitude_deg=80.0),
            "entry.",
        ),
        (
            lambda: replace(
                lone_correction(), burns=(BurnRequest("TCM", time_s=0.0, max_dv_m_s=1.0),)
            ),
            "burns[0].max_dv_m_s",
        ),
        (
            lambda: with_limits(example("apollo-12"), no_burn_windows_s=((0.0, 3e5),)),
            "limits.no_burn_windows_s",
        ),
        (
            lambda: with_limits(example("apollo-12"), lunar_altitude_km=500.0),
            "limits.lunar_altitude_km",
        ),
        (lambda: with_limits(example("apollo-12"), flight_time_h=0.5), "limits.flight_time_h"),
    ],
)
def test_a_failure_names_what_blocks_it(scenario, constraint):
    plan = target(scenario())
    assert (plan.status, plan.burns) == ("infeasible", ())
    assert plan.blocker.constraint.startswith(constraint)


def test_a_fallback_gives_up_the_azimuth_before_the_site():
    plan = target(lone_correction(azimuth_deg=-120.0), fallback=True)
    assert (plan.status, plan.given_up) == ("fallback", ("azimuth",))
    assert plan.entry.longitude_deg == pytest.approx(121.0, abs=0.01)
