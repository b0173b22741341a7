"""The ways in which other targeters are known to fail."""

import math
from dataclasses import replace

import numpy as np
import oracles
import pytest
from flying import entry_by_scipy, example, solved, with_entry, with_limits

from flightcode import Burn, BurnRequest, Entry, Forces, State, check_burns, sample_plan, target

MOON_MU, MOON_RADIUS_KM = oracles.MU["moon"], 1737.4
CORRIDOR = Entry(geodetic_altitude_km=121.92, flight_path_angle_deg=-5.86)


def impulsive(count, **changes):
    burns = tuple(BurnRequest(f"TEI-{i + 1}") for i in range(count))
    return replace(example("april-2024"), burns=burns, vehicle=None, engines=(), **changes)


def circular(along, radius_km=1837.4):
    speed = math.sqrt(MOON_MU / radius_km)
    return State(0.0, "moon", (radius_km, 0.0, 0.0), tuple(speed * x for x in along))


def assert_flies(scenario, plan):
    assert plan.converged, plan
    for key, value in entry_by_scipy(scenario, plan).items():
        if (wanted := getattr(scenario.entry, key)) is not None:
            assert (value - wanted + 180) % 360 - 180 == pytest.approx(0, abs=0.01), key


def lowest_altitude_km(scenario, plan):
    times_s = np.arange(0, plan.burns[-1].time_s + 7200, 5.0)
    positions = sample_plan(scenario, plan, times_s, "moon")[:, :3]
    return np.linalg.norm(positions, axis=1).min() - MOON_RADIUS_KM


def test_it_does_not_settle_for_a_far_costlier_solution():
    # Scarritt, Marchand and Weeks stop at 1,400 m/s; a ground optimiser reaches 1,093.
    assert solved("april-2024").total_dv_m_s < 1093 * 1.005
    assert target(example("april-2024"), first=True).total_dv_m_s < 1093 * 1.05


@pytest.mark.parametrize("sense", [1, -1])
def test_it_leaves_the_moon_the_right_way_round(sense):
    scenario = impulsive(1, entry=CORRIDOR)
    moon = oracles.moon_state(sum(scenario.epoch.tdb), 0.0)
    up, ahead = (
        moon[:3] / np.linalg.norm(moon[:3]),
        np.cross(np.cross(*moon.reshape(2, 3)), moon[:3]),
    )
    velocity = sense * math.sqrt(MOON_MU / 1837.4) * ahead / np.linalg.norm(ahead)
    scenario = replace(scenario, state=State(0.0, "moon", tuple(1837.4 * up), tuple(velocity)))
    plan = target(scenario)
    assert_flies(scenario, plan)
    # In the Moon's own plane, a burn along the track reaches any excess speed up to 1 km/s.
    tangential_km_s = math.sqrt(1 + 2 * MOON_MU / 1837.4) - math.sqrt(MOON_MU / 1837.4)
    assert plan.total_dv_m_s < 1e3 * tangential_km_s
    assert np.dot(plan.burns[0].delta_v_m_s, plan.burns[0].ignition.velocity_km_s) > 0


@pytest.mark.parametrize("hours", [3, 12, 40])
def test_a_stale_plan_does_not_change_the_answer(hours):
    scenario = example("april-2024")
    later = replace(scenario, epoch=scenario.epoch.after(hours * 3600))
    warm = target(later, previous=solved("april-2024"))
    assert warm.converged
    assert warm.total_dv_m_s == pytest.approx(target(later).total_dv_m_s, rel=0.005)


def test_a_plan_for_other_targets_does_not_change_the_answer():
    elsewhere = with_entry(example("april-2024"), longitude_deg=20.0, azimuth_deg=130.0)
    warm = target(elsewhere, previous=solved("april-2024"))
    assert warm.total_dv_m_s == pytest.approx(target(elsewhere).total_dv_m_s, rel=0.02)


def test_no_path_passes_through_the_moon_between_patch_points():
    # Five minutes early, the cheapest way home dips toward the surface just after the burn.
    scenario = replace(example("apollo-12"), burns=(BurnRequest("TEI"),), entry=CORRIDOR)
    early = replace(
        scenario, burns=(BurnRequest("TEI", time_s=target(scenario).burns[0].time_s - 300),)
    )
    low, high = (target(with_limits(early, lunar_altitude_km=floor_km)) for floor_km in (0.0, 82.0))
    assert lowest_altitude_km(early, low) < 81
    assert lowest_altitude_km(early, high) >= 82
    assert high.total_dv_m_s > low.total_dv_m_s


def test_the_closing_check_sees_an_impact_between_burns():
    scenario = with_limits(impulsive(3), lunar_altitude_km=0.0)
    plan = target(scenario)
    first = plan.burns[0]
    dive = Burn(
        name=first.name,
        ignition=first.ignition,
        delta_v_m_s=tuple(-100 * np.array(first.ignition.velocity_km_s)),
    )
    checked = check_burns(scenario, [dive, *plan.burns[1:]])
    assert not checked.flies
    assert checked.blocker.constraint == "limits.lunar_altitude_km"


def test_a_low_perilune_is_no_impact():
    scenario = with_limits(
        impulsive(3, state=circular((0, 0.6, 0.8), MOON_RADIUS_KM + 3)),
        lunar_altitude_km=1.0,
        missed_burn_altitude_km=None,
    )
    plan = target(scenario)
    assert_flies(scenario, plan)
    assert 1 <= lowest_altitude_km(scenario, plan) < 4


def test_the_lowest_point_is_found_inside_a_long_burn():
    scenario = example("april-2024")
    burns = tuple(replace(burn, engine="auxiliary") for burn in scenario.burns)
    scenario = with_limits(replace(scenario, burns=burns), lunar_altitude_km=60.0)
    plan = target(scenario)
    assert plan.lowest_lunar_altitude_km == pytest.approx(
        lowest_altitude_km(scenario, plan), abs=0.01
    )


@pytest.mark.parametrize("guess_m_s", [(7.8, -2.8, -5.8), (-20.0, 5.0, 0.0)])
def test_a_guess_is_not_counted_twice(guess_m_s):
    scenario = example("course-correction")
    guessed = replace(scenario, burns=(replace(scenario.burns[0], guess_m_s=guess_m_s),))
    assert target(guessed).burns[0].delta_v_m_s == pytest.approx(
        (7.7952, -2.8145, -5.7885), abs=1e-3
    )


def test_a_replan_from_its_own_plan_changes_nothing():
    plan = solved("april-2024")
    again = target(example("april-2024"), previous=plan, first=True)
    assert again.effort.warm
    assert again.iterations <= 2
    assert again.total_dv_m_s == pytest.approx(plan.total_dv_m_s, abs=0.01)


def test_longitude_at_the_date_line():
    costs = []
    for longitude_deg in (180.0, -180.0, 179.999, -179.999):
        scenario = with_entry(impulsive(3), longitude_deg=longitude_deg)
        plan = target(scenario)
        assert plan.converged
        costs.append(plan.total_dv_m_s)
    assert_flies(scenario, plan)
    assert max(costs) - min(costs) < 0.5


def test_a_range_of_longitude_across_the_date_line():
    plan = target(with_entry(impulsive(3), longitude_deg=(170.0, -170.0)))
    assert abs(plan.entry.longitude_deg) >= 170 - 1e-3


@pytest.mark.parametrize(
    "along", [(0, 0, 1), (0, 1, 0), (0, -1, 0)], ids=["polar", "equatorial", "retrograde"]
)
@pytest.mark.parametrize("burn_count", [1, 2, 3])
def test_exactly_circular_polar_and_equatorial_orbits(along, burn_count):
    scenario = with_limits(
        impulsive(burn_count, state=circular(along), forces=Forces()), total_dv_m_s=None
    )
    plan = target(scenario)
    assert_flies(scenario, plan)
    assert lowest_altitude_km(scenario, plan) > scenario.limits.lunar_altitude_km - 0.01
