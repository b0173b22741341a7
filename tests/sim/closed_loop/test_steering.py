"""Burns steered in closed loop, through the harness and the link."""

from dataclasses import replace

import numpy as np
import pytest
from boards import tcp_target
from command import flightcode
from flying import example

from flightcode import _core
from flightcode._core.guidance import Steering
from flightsim import Dispersions, Fault
from flightsim.closed_loop.helm import BurnGoal, Helm
from flightsim.closed_loop.loop import fly_mission
from flightsim.closed_loop.mission import prepare_mission
from flightsim.examples import example_path
from flightsim.pil import PROCESSORS

APRIL = example_path("april-2024")
STEERED = "--steering", "closed-loop"


@pytest.fixture(scope="module")
def blind():
    return prepare_mission(example("april-2024"), dispersions=Dispersions(pointing_deg=1))


@pytest.fixture(scope="module")
def steered(blind):
    return replace(blind, rules=replace(blind.rules, steering="closed-loop"))


def sights(flight):
    return [event for event in flight.events if event.kind == "steering"]


def test_a_degree_of_pointing_error_costs_little(blind, steered):
    planned_m_s = blind.nominal_plan.flight.total_dv_km_s * 1e3
    flights = [fly_mission(steered, seed) for seed in range(10)]
    assert {flight.outcome for flight in flights} == {"on-target"}
    assert max(flight.total_dv_m_s for flight in flights) < planned_m_s + 5
    assert max(fly_mission(blind, seed).total_dv_m_s for seed in range(10)) > planned_m_s + 20
    assert not any(map(sights, flights))


@pytest.mark.parametrize(
    ("fault", "text"),
    [
        (Fault("engine-failure", "main", "TEI-1", 0.5), "senses no thrust, and stops the burn"),
        (Fault("missed-burn", burn="TEI-3"), "senses no thrust, and stops the burn"),
        (Fault("low-thrust", "main", "TEI-3", 0.2, thrust_percent=70), "% of the thrust"),
        (Fault("low-thrust", "main", "TEI-2", 0.5, thrust_percent=5), "thrust, and stops the burn"),
    ],
)
def test_a_failing_engine_is_seen_within_three_seconds(steered, fault, text):
    flight = fly_mission(replace(steered, faults=(fault,)), 0)
    struck_s = next(event.time_s for event in flight.events if event.kind == "fault")
    (sight,) = sights(flight)
    assert text in sight.text
    assert 0 < sight.time_s - struck_s < 3.001
    assert flight.outcome == "on-target"


def test_an_overburn_and_a_reset_strike_a_steered_burn_too(steered):
    overburn = Fault("overburn", burn="TEI-2", excess_percent=10)
    reset = Fault("reset", burn="TEI-3", fraction=0.5, down_s=20)
    flight = fly_mission(replace(steered, faults=(overburn, reset)), 0)
    second, third = flight.burns[1:3]
    assert second.dv_m_s / second.planned_dv_m_s == pytest.approx(1.1, abs=0.005)
    assert third.dv_m_s / third.planned_dv_m_s == pytest.approx(0.5, abs=0.03)
    assert flight.outcome == "on-target"


def test_a_leak_does_not_pass_for_the_burn_that_steering_saw_fail(steered):
    leak = Fault(
        "leak", time_h=steered.nominal_burns()[0].ignition_s / 3600 - 0.05, propellant_kg=200
    )
    flight = fly_mission(replace(steered, faults=(leak, Fault("missed-burn", burn="TEI-1"))), 0)
    assert not any("the order came" in event.text for event in flight.events)
    assert flight.outcome == "on-target"


def test_the_cycles_sense_what_the_path_gains_on_free_fall(blind):
    class Listener:
        def __init__(self):
            self.heard = []

        def steer(self, time_s, sensed_km_s) -> Steering | None:
            self.heard.append((time_s, sensed_km_s))

    far = _core.State(0.0, "earth", (0.0, 0.0, 6e5), (0.0, 0.0, 0.0))  # where gravity is even
    thrust = _core.Thrust(3e4, 320, 2e4, (0.6, 0.8, 0.0), (0.0, 1e-3, 2e-3))
    listener, goal = Listener(), BurnGoal(1.0, 1e3, 0.0, np.zeros(3), np.zeros(3))
    assert Helm(listener, goal, np.eye(3), 1.01, 0.0, 1.0).look_ahead(thrust, 100.5) == 100.5
    pushed, fallen = (
        _core.propagate(blind.truth_table, far, 100.0, how).end.vector[3:]
        for how in (_core.Propagation(thrust=thrust), _core.Propagation())
    )
    assert [time_s for time_s, _ in listener.heard] == list(range(101))
    assert listener.heard[-1][1] == pytest.approx(1.01 * (pushed - fallen), abs=1e-7)


def test_the_link_steers_as_the_host_does(steered):
    mission = replace(steered, faults=(Fault("engine-failure", "main", "TEI-3", 0.9),))
    with tcp_target() as target:
        assert fly_mission(mission, 1, target) == fly_mission(mission, 1)


def test_a_processor_steers_as_the_host_does_within_a_million_instructions():
    if missing := PROCESSORS["cortex-m7"].missing_tools():
        pytest.skip(f"it needs {', '.join(missing)}")
    words = "fly", APRIL, "--json", *STEERED
    flown = flightcode(*words, "--processor", "cortex-m7", "--timeout-s", 120).json
    assert 0 < flown.pop("processor")["instructions"]["longest_steering_cycle"] <= 1e6
    assert flown == flightcode(*words).json


def test_a_campaign_replays_with_its_steering(tmp_path):
    words = "campaign", APRIL, "--runs", 2, "--workers", 1, "--out", tmp_path
    assert flightcode(*words, *STEERED).status == 0
    assert "--steering closed-loop" in (tmp_path / "report.html").read_text("utf-8")


def test_an_unknown_way_of_steering_is_refused(tmp_path):
    path = tmp_path / "return.toml"
    path.write_text(APRIL.read_text("utf-8") + '\n[guidance]\nsteering = "closed"\n', "utf-8")
    result = flightcode("fly", path)
    assert result.status == 2
    assert "guidance.steering" in result.err
