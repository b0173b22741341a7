"""The public functions, as a user calls them."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError, replace
from itertools import pairwise

import numpy as np
import oracles
import pytest
from flying import RETURNS, entry_by_scipy, example, solved, with_entry, with_limits
from numpy.testing import assert_allclose

from flightcode import (
    Burn,
    BurnRequest,
    Forces,
    InputError,
    NoSolutionError,
    Scenario,
    Solver,
    State,
    check_burns,
    propagate,
    sample_plan,
    save_oem,
    save_opm,
    target,
)


@pytest.mark.parametrize("name", RETURNS)
def test_scipy_flies_the_plan_to_its_targets(name):
    scenario, plan = example(name), solved(name)
    for key, value in entry_by_scipy(scenario, plan).items():
        assert getattr(plan.entry, key) == pytest.approx(
            value, abs=0.5 if key == "time_s" else 0.01
        )
        if (wanted := getattr(scenario.entry, key)) is not None:
            low, high = wanted if isinstance(wanted, tuple) else (wanted, wanted)
            turns = (0, 360) if low > high else (0,)  # a range across the date line
            assert any(low - 0.01 <= value + turn <= high + turns[-1] + 0.01 for turn in turns), key


def test_the_course_correction_is_the_published_one():
    (burn,) = solved("course-correction").burns
    assert burn.delta_v_m_s == pytest.approx((7.7952, -2.8145, -5.7885), abs=1e-3)


def test_apollo_12_is_as_flown():
    (burn,) = solved("apollo-12").burns
    assert burn.dv_m_s == pytest.approx(927.2, rel=0.01)
    assert burn.time_s == pytest.approx(1800, abs=60)


def test_totals_follow_the_rocket_equation():
    plan = solved("april-2024")
    used_kg = sum(burn.duration_s for burn in plan.burns) * 33361.6621 / (326 * 9.80665)
    assert plan.propellant_kg == pytest.approx(used_kg)
    assert plan.total_dv_m_s == pytest.approx(
        326 * 9.80665 * math.log(20339.9 / (20339.9 - used_kg))
    )
    assert plan.total_dv_m_s == pytest.approx(sum(burn.dv_m_s for burn in plan.burns))


def test_a_plan_is_frozen_and_can_cross_to_another_process():
    plan = solved("apollo-12")
    assert pickle.loads(pickle.dumps(plan)) == plan
    with pytest.raises(FrozenInstanceError):
        plan.burns[0].duration_s = 0


def test_first_stops_before_the_trim():
    first = target(example("april-2024"), first=True)
    assert first.converged
    assert first.effort.trim_iterations == 0
    assert first.total_dv_m_s >= solved("april-2024").total_dv_m_s


def test_threads_get_the_same_plans():
    names = ["apollo-12", "course-correction", "artemis-1"] * 2
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(target, map(example, names))) == list(map(solved, names))


def test_ranges_spacing_and_windows_hold():
    limits, plan = example("crew-sleep").limits, solved("crew-sleep")
    times_s = [burn.time_s for burn in plan.burns]
    assert times_s[0] >= 3600 - 1e-3
    assert all(later - earlier >= 14400 - 1e-3 for earlier, later in pairwise(times_s))
    for start, end in limits.no_burn_windows_s:
        assert not any(start + 1e-3 < time_s < end - 1e-3 for time_s in times_s)
    assert (plan.entry.longitude_deg - 169.99) % 360 <= 30.02
    assert 29.99 <= plan.entry.azimuth_deg <= 120.01
    assert -6.01 <= plan.entry.flight_path_angle_deg <= -5.79


def test_a_window_moves_the_burn_that_fell_in_it():
    time_s = solved("april-2024").burns[2].time_s
    start, end = time_s - 7200, time_s + 7200
    plan = target(with_limits(example("april-2024"), no_burn_windows_s=[(start, end)]))
    assert plan.converged
    for burn in plan.burns:
        assert burn.time_s + burn.duration_s <= start + 1e-3 or burn.time_s >= end - 1e-3


def test_too_small_a_budget_gives_no_burns_and_says_what_is_needed():
    plan = target(with_limits(example("april-2024"), total_dv_m_s=900))
    assert (plan.flies, plan.burns, plan.entry) == (False, (), None)
    assert (plan.blocker.constraint, plan.blocker.limit) == ("limits.total_dv_m_s", 900)
    assert plan.blocker.value == pytest.approx(solved("april-2024").total_dv_m_s, rel=0.05)
    assert "m/s; the limit is 900" in str(plan)


def test_too_little_propellant_is_named():
    scenario = example("apollo-12")
    plan = target(replace(scenario, vehicle=replace(scenario.vehicle, propellant_kg=2000)))
    assert (plan.burns, plan.blocker.constraint) == ((), "vehicle.propellant_kg")


def test_a_fallback_says_what_it_gave_up():
    scenario = with_entry(example("landing-site"), geocentric_latitude_deg=80)
    assert not target(scenario).flies
    plan = target(scenario, fallback=True)
    assert (plan.status, plan.flies, plan.converged) == ("fallback", True, False)
    assert "site" in plan.given_up
    assert entry_by_scipy(scenario, plan)["flight_path_angle_deg"] == pytest.approx(-6.03, abs=0.01)


def test_a_step_limit_ends_the_search():
    plan = target(replace(example("april-2024"), solver=Solver(step_limit=2)))
    assert (plan.status, plan.burns) == ("out-of-work", ())


def test_a_replan_after_the_first_burn_starts_warm_across_epochs():
    scenario, plan = example("landing-site"), solved("landing-site")
    now_s = (plan.burns[0].time_s + plan.burns[1].time_s) / 2
    vector = sample_plan(scenario, plan, [now_s], "moon")[0] + [1, -1, 0, 1e-4, 0, 1e-4]
    later = replace(
        with_limits(scenario, flight_time_h=scenario.limits.flight_time_h - now_s / 3600),
        epoch=scenario.epoch.after(now_s),
        state=State.of(0, "moon", vector),
        burns=scenario.burns[1:],
    )
    replan = target(later, previous=plan)
    assert replan.converged
    assert replan.effort.warm
    assert replan.total_dv_m_s == pytest.approx(plan.total_dv_m_s - plan.burns[0].dv_m_s, abs=5)


@pytest.mark.parametrize(("missing", "nothing"), [("entry", None), ("burns", ())])
def test_a_scenario_that_asks_nothing_is_refused(missing, nothing):
    with pytest.raises(InputError, match=f"april-2024.toml: {missing} is missing"):
        target(replace(example("april-2024"), **{missing: nothing}))


def test_the_closing_check_passes_a_plan_and_fails_a_long_burn():
    scenario, plan = example("apollo-12"), solved("apollo-12")
    checked = check_burns(scenario, plan.burns)
    assert checked.converged
    assert checked.end_time_s == pytest.approx(plan.end_time_s, abs=1e-3)
    (burn,) = plan.burns
    missed = check_burns(scenario, [replace(burn, duration_s=burn.duration_s + 0.01)])
    assert (missed.status, missed.burns) == ("missed", ())
    assert missed.blocker.constraint.startswith("entry.")


@pytest.mark.parametrize(
    ("change", "constraint"),
    [
        ({"total_dv_m_s": 900}, "limits.total_dv_m_s"),
        ({"flight_time_h": 70}, "limits.flight_time_h"),
        ({"lunar_altitude_km": 200}, "limits.lunar_altitude_km"),
        ({"no_burn_windows_s": [(1000, 3000)]}, "limits.no_burn_windows_s"),
        ({"earliest_ignition_s": 3000}, "burns[0].time_s"),
    ],
)
def test_the_closing_check_names_each_limit(change, constraint):
    missed = check_burns(with_limits(example("apollo-12"), **change), solved("apollo-12").burns)
    assert missed.blocker.constraint == constraint
    assert constraint in missed.blocker.message


def test_the_closing_check_names_a_burns_own_limits():
    scenario, (burn,) = example("apollo-12"), solved("apollo-12").burns
    capped = replace(scenario, burns=[BurnRequest("TEI", "sps", max_dv_m_s=500)])
    assert check_burns(capped, [burn]).blocker.constraint == "burns[0].max_dv_m_s"
    stronger = replace(scenario, engines=[replace(scenario.engines[0], thrust_n=2 * 91190)])
    assert (
        check_burns(stronger, [replace(burn, throttle=0.5)]).blocker.constraint == "burns[0].engine"
    )


def test_the_closing_check_takes_added_impulses_but_no_other_strangers():
    scenario, (burn,) = example("course-correction"), solved("course-correction").burns
    extra = Burn(name="extra", ignition=replace(burn.ignition, time_s=600), added=True)
    assert [b.added for b in check_burns(scenario, [burn, extra]).burns] == [False, True]
    with pytest.raises(InputError, match="asks for the burns"):
        check_burns(scenario, [burn, replace(extra, added=False)])


def test_samples_pass_through_each_ignition_and_entry():
    scenario, plan = example("april-2024"), solved("april-2024")
    rows = sample_plan(scenario, plan, [burn.time_s for burn in plan.burns][::-1], "moon")
    assert_allclose(rows[::-1], [burn.ignition.vector for burn in plan.burns], rtol=0, atol=0.01)
    assert_allclose(
        sample_plan(scenario, plan, plan.end_time_s)[0], plan.end.vector, rtol=0, atol=0.2
    )
    with pytest.raises(InputError, match="within the plan"):
        sample_plan(scenario, plan, [plan.end_time_s + 1])


def test_propagate_is_keplers_about_a_lone_earth():
    start = State(0, "earth", (7000, 0, 0), (0, 6, 8))
    scenario = Scenario(epoch="2030-01-01 TT", state=start, forces=Forces(sun=False, moon=False))
    for time_s in (-1e6, 1.2e6):
        expected = oracles.kepler(oracles.MU["earth"], start.vector, time_s)
        assert_allclose(propagate(scenario, time_s).vector, expected, rtol=0, atol=0.01)


def test_propagate_does_not_fly_through_a_body():
    falling = replace(example("april-2024"), state=State(0, "moon", (3000, 0, 0), (0, 0.1, 0)))
    with pytest.raises(NoSolutionError, match="meets the Moon"):
        propagate(falling, 1e4)
    with pytest.raises(InputError, match="time_s is nan"):
        propagate(falling, np.nan)


def test_no_path_names_the_causes_that_may_apply():
    scenario = example("apollo-12")
    weak = replace(scenario, engines=tuple(replace(e, thrust_n=1.0) for e in scenario.engines))
    hurried = replace(weak, limits=replace(weak.limits, flight_time_h=2.0))
    blocker = target(hurried).blocker
    assert blocker.constraint == "path"
    assert "too weak an engine" in blocker.message
    assert "patch points" not in blocker.message


def test_a_plan_of_another_epoch_is_not_read_on_the_scenarios_clock(tmp_path):
    scenario, plan = example("apollo-12"), solved("apollo-12")
    later = replace(scenario, epoch=scenario.epoch.after(60))
    with pytest.raises(InputError, match="the plan's epoch"):
        sample_plan(later, plan, [0.0])
    for save in (save_oem, save_opm):
        with pytest.raises(InputError, match="the plan's epoch"):
            save(later, plan, tmp_path / "message")
