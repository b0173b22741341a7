"""The truth, against closed forms and independent physics."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import oracles
import pytest
from flying import example

from flightcode._core.guidance import Command
from flightcode.scenario.dispersions import Dispersions
from flightsim import Fault
from flightsim.closed_loop.faults.draws import draw_faults
from flightsim.closed_loop.mission import prepare_mission
from flightsim.closed_loop.path import RAN_DRY
from flightsim.closed_loop.world import World

NONE = Dispersions().scaled(0)
MASS_KG, THRUST_N, ISP_S = 20339.9, 33361.6621, 326
EXHAUST_M_S = ISP_S * 9.80665
AIM, RATE = (0.0, 0.6, -0.8), (1e-3, 0.0, 0.0)


@cache
def point_mass_mission():
    truth = {"truth": {"earth_gravity": [0, 0], "moon_gravity": [0, 0]}}
    return prepare_mission(replace(example("april-2024"), tool_tables=truth), dispersions=NONE)


def world(seed=0, faults=(), **sigmas):
    mission = replace(point_mass_mission(), dispersions=replace(NONE, **sigmas), faults=faults)
    return World(mission, seed)


def burn_time_s(dv_m_s):
    return MASS_KG * (1 - math.exp(-dv_m_s / EXHAUST_M_S)) * EXHAUST_M_S / THRUST_N


def command(dv_m_s, timeout_s=1e4):
    return Command(0, 0, 100.0, dv_m_s / 1e3, AIM, RATE, 1.0, burn_time_s(dv_m_s), timeout_s)


def test_a_burn_with_a_loss_of_thrust_is_as_scipy_flies_it():
    truth = world(faults=(Fault("low-thrust", "main", "TEI-1", 0.25, thrust_percent=50),))
    firing = truth.fire(command(300), "TEI-1")
    full_s = burn_time_s(300)
    assert firing.duration_s == pytest.approx(1.75 * full_s)
    assert firing.dv_km_s == pytest.approx(0.3)

    scenario = example("april-2024")
    jd, start_s = scenario.epoch.tdb[0], scenario.epoch.tdb[1] * 86400
    time_s, state = oracles.fly(jd, "moon", scenario.state.vector, start_s, start_s + 100)
    aim, mass_kg = np.array(AIM), MASS_KG
    for thrust_n, span_s in (THRUST_N, full_s / 4), (THRUST_N / 2, 1.5 * full_s):
        law = oracles.thrust_law(thrust_n, ISP_S, mass_kg, time_s, aim, RATE)
        time_s, state = oracles.fly(jd, "moon", state, time_s, time_s + span_s, law)
        aim, mass_kg = aim + span_s * np.array(RATE), mass_kg - thrust_n * span_s / EXHAUST_M_S
    np.testing.assert_allclose(truth.state.vector, state, atol=1e-6)
    assert truth.report().mass_kg == pytest.approx(mass_kg)


def test_a_burn_ends_on_sensed_delta_v_whatever_the_vehicle_is():
    errors = {"thrust_percent": 5, "mass_percent": 5, "isp_percent": 5, "accelerometer_percent": 1}
    firing = world(**errors).fire(command(300), "TEI-1")
    assert firing.sensed_dv_km_s == pytest.approx(0.3, abs=1e-12)
    assert abs(firing.dv_km_s - 0.3) > 1e-5
    assert abs(firing.duration_s - burn_time_s(300)) > 0.1


def test_a_burn_ends_early_on_a_failure_a_timeout_or_an_empty_tank():
    failed = world(faults=(Fault("engine-failure", "main", "TEI-1", 0.5),))
    assert failed.fire(command(300), "TEI-1").duration_s == pytest.approx(burn_time_s(300) / 2)
    assert failed.report().lost_engines == 1
    assert world().fire(command(300, timeout_s=20), "TEI-1").duration_s == pytest.approx(20)
    dry = world()
    everything_m_s = EXHAUST_M_S * math.log(MASS_KG / (MASS_KG - 8063.65))
    assert dry.fire(command(3000), "TEI-1").dv_km_s == pytest.approx(everything_m_s / 1e3)
    assert dry.ending == RAN_DRY


def test_each_error_has_its_stated_size():
    sigmas = {
        "position_km": 2.0,
        "navigation_position_km": 0.5,
        "navigation_velocity_m_s": 0.01,
        "thrust_percent": 3.0,
        "pointing_deg": 0.2,
        "ignition_s": 0.7,
        "cutoff_m_s": 0.05,
        "acceleration_m_s2": 1e-5,
    }
    start, rows = example("april-2024").state, []
    for seed in range(300):
        truth = world(seed, **sigmas)
        navigation = truth.report().navigation.vector - truth.state.vector
        initial = truth.state.vector - start.vector
        firing = truth.fire(command(10), "TEI-1")
        how = truth.path.legs[-1].how
        rows.append(
            (
                *(initial[0], navigation[1], navigation[5] * 1e3),
                100 * (how.thrust.thrust_n / THRUST_N - 1),
                math.degrees(how.thrust.direction[0]),
                firing.ignition.time_s - 100,
                firing.dv_km_s * 1e3 - 10,
                how.extra_acceleration_km_s2[2] * 1e3,
            )
        )
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(rows), 0)), [*sigmas.values()], rtol=0.15)


def test_the_truth_has_richer_gravity_than_guidance():
    mission = prepare_mission(example("apollo-12"), dispersions=NONE)
    ends = []
    for table in mission.truth_table, mission.onboard_table:
        truth = World(replace(mission, truth_table=table), 0)
        truth.coast(7200)
        ends.append(truth.state.vector[:3])
    assert 1 < np.linalg.norm(ends[0] - ends[1]) < 100


def test_a_random_failure_falls_before_in_and_after_each_burn():
    burns, rng = point_mass_mission().nominal_burns(), np.random.default_rng(0)
    faults = [Fault("engine-failure", "main"), Fault("delay", delay_h=(0, 24), probability=0.25)]
    drawn = [draw_faults(faults, burns, 0.0, rng) for _ in range(400)]
    moments = {" ".join(d.strikes[0].text.split()[-2:]) for d in drawn}
    assert moments == {f"{w} TEI-{i}" for w in ("before", "into", "after") for i in (1, 2, 3)}
    delays_h = [d.delay_s / 3600 for d in drawn if d.delay_s]
    assert 70 < len(delays_h) < 130 and min(delays_h) < 2 and 22 < max(delays_h) <= 24
