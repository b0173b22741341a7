"""The floor under the coast after a burn that never lights, or stops early."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import oracles
import pytest
from command import flightcode
from flying import example, solved, with_limits

from flightcode import InputError, check_burns, load_plan, save_plan, target
from flightcode.design.optimize import optimize
from flightcode.design.plan_primer import primer_vector
from flightsim.examples import example_path

MOON_RADIUS_KM = 1737.4
KEY = "limits.missed_burn_altitude_km"


@cache
def unguarded():
    return target(with_limits(example("april-2024"), missed_burn_altitude_km=None))


def impulsive():
    scenario = example("april-2024")
    return replace(scenario, burns=tuple(replace(burn, engine=None) for burn in scenario.burns))


def perilunes_by_scipy(scenario, plan, shares):
    """Altitudes, if the last burn stops at these shares of it. It must still be falling there."""
    jd, offset_s = scenario.epoch.tdb[0], scenario.epoch.tdb[1] * 86400
    *earlier, burn = plan.burns
    engine, start_s = scenario.engine(burn.engine), offset_s + burn.time_s
    mass_kg = scenario.vehicle.mass_kg - sum(each.propellant_kg for each in earlier)
    aim = burn.direction, burn.direction_rate_1_s
    thrust = oracles.thrust_law(engine.thrust_n, engine.isp_s, mass_kg, start_s, *aim)
    for share in shares:
        time_s, state = start_s, burn.ignition.vector
        if share:
            stop_s = start_s + share * burn.duration_s
            time_s, state = oracles.fly(jd, "moon", state, start_s, stop_s, thrust)
        _, state = oracles.fly(
            jd, "moon", state, time_s, time_s + 6 * 3600, until=lambda _, y: y[:3] @ y[3:]
        )
        yield np.linalg.norm(state[:3]) - MOON_RADIUS_KM


def test_the_floor_saves_a_return_that_would_meet_the_moon():
    scenario, safe = example("april-2024"), solved("april-2024")
    (unlit_km,) = perilunes_by_scipy(scenario, unguarded(), [0])
    assert unlit_km < 0
    assert unguarded().lowest_missed_burn_altitude_km == pytest.approx(unlit_km, abs=0.1)

    lowest_km = min(perilunes_by_scipy(scenario, safe, [0, 0.1, 0.2, 0.4]))
    assert 30 <= lowest_km < 30.1
    assert safe.lowest_missed_burn_altitude_km == pytest.approx(lowest_km, abs=0.01)
    assert safe.total_dv_m_s < 1.01 * unguarded().total_dv_m_s


def test_the_closing_check_names_the_burn():
    flown = check_burns(example("april-2024"), unguarded().burns)
    assert (flown.status, flown.blocker.constraint) == ("missed", KEY)
    assert "TEI-3" in flown.blocker.message


def test_a_coast_too_short_to_reach_perilune_is_no_danger():
    brief = with_limits(example("april-2024"), missed_burn_coast_h=1e-3)
    flown = check_burns(brief, unguarded().burns)
    assert flown.converged
    # Such a coast ends within a few km of its burn, and the first burn is the lowest.
    ignition_km = np.linalg.norm(flown.burns[0].ignition.position_km) - MOON_RADIUS_KM
    assert flown.lowest_missed_burn_altitude_km == pytest.approx(ignition_km, abs=3)


def test_a_floor_above_the_first_orbit_is_the_blocker():
    plan = target(with_limits(example("april-2024"), missed_burn_altitude_km=150))
    assert (plan.status, plan.blocker.constraint, plan.blocker.limit) == ("infeasible", KEY, 150)


def test_a_replan_takes_up_a_new_floor_without_a_search():
    plan = target(example("april-2024"), previous=unguarded(), first=True)
    assert plan.converged
    assert plan.effort.warm
    assert plan.iterations <= 5
    assert plan.lowest_missed_burn_altitude_km >= 30


def test_a_plan_far_from_the_moon_has_no_such_altitude():
    assert solved("course-correction").lowest_missed_burn_altitude_km is None


@pytest.mark.parametrize("method", ["shooting", "collocation"])
def test_the_optimisers_stop_at_the_floor(method):
    found = optimize(impulsive(), method, starts=1)
    assert found.stationary
    assert 30 <= found.plan.lowest_missed_burn_altitude_km < 30.1
    assert primer_vector(impulsive(), found.plan).optimal


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("missed_burn_altitude_km", -1),
        ("missed_burn_altitude_km", 1e5),
        ("missed_burn_altitude_km", "30"),
        ("missed_burn_coast_h", 0),
        ("missed_burn_coast_h", 49),
        ("missed_burn_coast_h", float("nan")),
    ],
)
def test_bad_limits_are_refused_by_name(key, value):
    with pytest.raises(InputError, match=key):
        with_limits(example("april-2024"), **{key: value})


@pytest.mark.parametrize("lowest_km", [None, -12.5])
def test_a_plan_file_keeps_the_altitude_or_its_absence(tmp_path, lowest_km):
    save_plan(replace(unguarded(), lowest_missed_burn_altitude_km=lowest_km), tmp_path / "p.json")
    assert load_plan(tmp_path / "p.json").lowest_missed_burn_altitude_km == lowest_km


def test_the_commands_warn_only_of_a_low_coast(tmp_path):
    guarded, bare, saved = example_path("april-2024"), tmp_path / "bare.toml", tmp_path / "p.json"
    bare.write_text(re.sub("missed_burn_altitude_km.*", "", guarded.read_text("utf-8")))
    assert flightcode("target", guarded).err == ""
    planned = flightcode("target", bare, "--json", "--save", saved)
    assert planned.json["lowest_missed_burn_altitude_km"] < 0
    for result in planned, flightcode("verify", bare, saved):
        assert result.status == 0
        assert "meets the Moon" in result.err
        assert KEY in result.err
    refused = flightcode("verify", guarded, saved, "--json")
    assert refused.status == 1
    assert [check["constraint"] for check in refused.json["checks"] if check["miss"] < -1] == [KEY]
