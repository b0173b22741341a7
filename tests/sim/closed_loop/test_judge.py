"""The judge, on situations whose answers the two-body problem gives, and on whole flights."""

import math
from dataclasses import replace
from functools import cache

import pytest
from command import flightcode
from flying import example

from flightcode import State, Vehicle
from flightcode._core.guidance import Action, Command, HostComputer
from flightsim import Dispersions, Fault, fly, run_campaign
from flightsim.closed_loop.judge.corridor import least_escape_dv_km_s, why_it_must_miss_the_corridor
from flightsim.closed_loop.judge.moon import why_it_must_meet_the_moon
from flightsim.closed_loop.judge.situation import Situation, situation_at
from flightsim.closed_loop.judge.verdict import judge_flight
from flightsim.closed_loop.mission import prepare_mission
from flightsim.closed_loop.vehicle import Engine, Leak, TrueVehicle
from flightsim.closed_loop.world import World
from flightsim.examples import example_path

APRIL, APOLLO = example("april-2024"), example("apollo-12")
MOON_MU, MOON_KM, EARTH_MU = 4902.800076, 1737.4, 398600.4415
ENTRY_KM, ENTRY_DEG, CORRIDOR_DEG = 6500.0, -5.86, 0.1
MASS_KG, ISP_S = 10_000.0, 300.0


@cache
def mission():
    truth = {"truth": {"earth_gravity": [0, 0], "moon_gravity": [0, 0]}}
    entry = replace(APRIL.entry, geodetic_altitude_km=None, radius_km=ENTRY_KM)
    return prepare_mission(replace(APRIL, entry=entry, tool_tables=truth))


def situation(state, dv_m_s, thrust_n=1e5, notice_s=60, leak_s=None):
    """A vehicle whose propellant gives this delta-v, and leaks away in `leak_s`."""
    propellant_kg = -MASS_KG * math.expm1(-dv_m_s / (ISP_S * 9.80665))
    vehicle = TrueVehicle(
        time_s=0.0,
        propellant_kg=propellant_kg,
        dry_kg=MASS_KG - propellant_kg,
        stated_dry_kg=0.0,
        accelerometer_scale=1.0,
        engines=(Engine(0.0, ISP_S), Engine(thrust_n, ISP_S)),
        leaks=(Leak(propellant_kg / leak_s, math.inf),) if leak_s else (),
    )
    rules = replace(mission().rules, notice_s=notice_s, lead_s=notice_s + 1)
    return Situation(replace(mission(), rules=rules), state, vehicle)


def apolune_speed(apolune_km, perilune_km):
    return math.sqrt(2 * MOON_MU * perilune_km / (apolune_km * (apolune_km + perilune_km)))


def at_apolune(apolune_km, perilune_km):
    return State(0.0, "moon", (apolune_km, 0, 0), (0, apolune_speed(apolune_km, perilune_km), 0))


def inbound(radius_km, entry_deg, entry_km_s=11.0):
    """A state on the conic that enters so, and its angular momentum."""
    momentum = ENTRY_KM * entry_km_s * math.cos(math.radians(entry_deg))
    speed = math.sqrt(entry_km_s**2 - 2 * EARTH_MU * (1 / ENTRY_KM - 1 / radius_km))
    across = momentum / radius_km
    velocity = (-math.sqrt(speed**2 - across**2), across, 0)
    return State(0.0, "earth", (radius_km, 0, 0), velocity), momentum


@pytest.mark.parametrize(("share", "doomed"), [(0.85, True), (1.02, False)])
def test_a_perilune_is_raised_for_what_vis_viva_says(share, doomed):
    needed_m_s = 1e3 * (apolune_speed(3000, MOON_KM) - apolune_speed(3000, MOON_KM - 200))
    reason = why_it_must_meet_the_moon(
        situation(at_apolune(3000, MOON_KM - 200), share * needed_m_s)
    )
    assert (reason is not None) == doomed


@pytest.mark.parametrize(
    ("weights", "notice_s", "words"),
    [(0.5, 1, "no burn"), (1.5, 1, None), (10, 120, "less than the notice")],
)
def test_a_fall_is_stopped_only_by_more_thrust_than_weight_in_time(weights, notice_s, words):
    # From rest at 10 km, the fall takes sqrt(2 h / g) = 111 s.
    at_rest = State(0.0, "moon", (MOON_KM + 10, 0, 0), (0, 0, 0))
    weight_n = MASS_KG * 1e3 * MOON_MU / MOON_KM**2
    reason = why_it_must_meet_the_moon(situation(at_rest, 4000, weights * weight_n, notice_s))
    assert words in reason if words else reason is None


def test_the_escape_bound_is_under_what_a_burn_to_the_libration_point_takes():
    radius_km = MOON_KM + 100
    circular = at_apolune(radius_km, radius_km)
    to_l1_km_s = apolune_speed(radius_km, 52_000) - apolune_speed(radius_km, radius_km)
    assert 0.85 * to_l1_km_s < least_escape_dv_km_s(circular) < to_l1_km_s
    assert "to leave the Moon" in why_it_must_miss_the_corridor(situation(circular, 500))
    assert why_it_must_meet_the_moon(situation(circular, 500)) is None


def test_the_search_prices_the_way_home_from_lunar_orbit():
    # Escape alone takes (sqrt(2) - 1) of the circular speed, 680 m/s; the paper's plan takes 1,100.
    assert "cheapest way" in why_it_must_miss_the_corridor(situation(APRIL.state, 640))
    assert why_it_must_miss_the_corridor(situation(APRIL.state, 1100)) is None


def test_a_leak_counts_only_where_no_early_burn_beats_it():
    assert why_it_must_miss_the_corridor(situation(APRIL.state, 2500, leak_s=20 * 3600)) is None
    assert "leak" in why_it_must_miss_the_corridor(situation(APRIL.state, 1000, leak_s=900))


@pytest.mark.parametrize(("entry_deg", "edge_deg"), [(-8.0, -5.96), (-4.0, -5.76)])
@pytest.mark.parametrize(("share", "doomed"), [(0.85, True), (1.05, False)])
def test_the_entry_angle_is_moved_for_what_angular_momentum_says(
    entry_deg, edge_deg, share, doomed
):
    state, momentum = inbound(60_000, entry_deg)
    needed_m_s = 1e3 * abs(inbound(60_000, edge_deg)[1] - momentum) / 60_000
    reason = why_it_must_miss_the_corridor(situation(state, share * needed_m_s, notice_s=1))
    assert (reason is not None) == doomed


def test_near_entry_it_takes_thrust_and_time_too():
    state = inbound(12_000, -8.0)[0]  # 20 minutes out, and about 30 m/s from the corridor
    assert why_it_must_miss_the_corridor(situation(state, 500, thrust_n=5000)) is None
    assert "no burn" in why_it_must_miss_the_corridor(situation(state, 500, thrust_n=100))
    assert "notice" in why_it_must_miss_the_corridor(situation(state, 500, notice_s=1800))
    inside = inbound(12_000, ENTRY_DEG + CORRIDOR_DEG / 2)[0]
    assert why_it_must_miss_the_corridor(situation(inside, 500, notice_s=1800)) is None


class Asleep(HostComputer):
    """Guidance that flies the nominal plan's burns, and stops deciding at a given hour."""

    def __init__(self, from_h):
        super().__init__()
        self._from_s, self._now_s = from_h * 3600, 0.0

    def report(self, report):
        self._now_s = report.navigation.time_s
        super().report(report)

    def decision(self):
        decision = super().decision()
        return replace(decision, action=Action.GIVE_UP) if self._now_s > self._from_s else decision


def test_a_crew_that_cannot_get_home_is_still_lost_if_it_could_have_stayed_off_the_moon():
    leak = Fault("leak", time_h=0.1, propellant_kg=7700)  # leaves 57 m/s
    flight = fly(APRIL, faults=[leak])
    assert flight.outcome != "lunar-impact" and not flight.savable
    # A push of 40 m/s lowers the far side of the orbit by 180 km, half a revolution later.
    vent = Fault("vent", time_h=0.1, dv_m_s=40, duration_h=0.001, direction="retrograde")
    truth = World(prepare_mission(APRIL, faults=[leak, vent]), 0)
    truth.coast(math.inf)
    assert truth.ending == "lunar-impact"
    planned = prepare_mission(APRIL)
    assert why_it_must_miss_the_corridor(situation_at(planned, truth, 400))
    assert judge_flight(planned, truth, lambda spared: "on-target").savable


@pytest.mark.parametrize(("sign", "savable"), [(1, False), (-1, True)])
def test_a_burn_that_runs_dry_is_judged_by_where_it_leads(sign, savable):
    planned = prepare_mission(APRIL, faults=[Fault("leak", time_h=0, propellant_kg=7700)])
    truth = World(planned, 0)
    truth.coast(100)
    aim = tuple(sign * speed for speed in truth.state.velocity_km_s)
    truth.fire(Command(0, 0, 101.0, 0.5, aim, (0, 0, 0), 1.0, 300.0, 400.0), "TEI-1")
    assert truth.ending == "ran-dry"
    assert judge_flight(planned, truth, lambda spared: "on-target").savable == savable


def test_with_no_engine_left_it_could_not_be_saved():
    flight = fly(APOLLO, faults=[Fault("engine-failure", "sps", "TEI", 0.5)])
    assert not flight.savable and "no engine was left" in flight.savable_reason
    assert "Could not be saved: " in str(flight)


def test_guidance_that_gives_up_has_lost_the_flight():
    flight = fly(APRIL, faults=[Fault("engine-failure", "main", time_h=10)], computer=Asleep(5))
    assert not flight.made_corridor and flight.savable
    assert "Lost: " in str(flight)


def test_a_last_fault_does_not_excuse_a_flight_that_was_failing_without_it():
    fatal = [Fault("engine-failure", "sps", time_h=60)]
    flight = fly(APOLLO, tcms=[], faults=fatal)
    assert not flight.made_corridor
    assert flight.savable and "even without this fault" in flight.savable_reason


@pytest.mark.parametrize(("outage_h", "savable"), [(0.5, True), (60, False)])
def test_a_push_is_knowable_only_when_navigation_returns(outage_h, savable):
    faults = [
        Fault("bad-navigation", time_h=100, duration_h=outage_h),
        Fault("vent", time_h=100.1, dv_m_s=5, duration_h=0.1),
    ]
    flight = fly(APRIL, faults=faults, computer=Asleep(99))
    assert not flight.made_corridor and flight.savable == savable


@pytest.mark.parametrize(("rate_kg_h", "savable"), [(1000, False), (25, True)])
def test_a_drift_after_the_tank_is_empty_could_not_be_helped(rate_kg_h, savable):
    # About 2,200 kg are left, so the slow leak leaves some until entry.
    faults = [Fault("leak", time_h=70, rate_kg_h=rate_kg_h)]
    windy = Dispersions(acceleration_m_s2=5e-6)
    flight = fly(APRIL, faults=faults, dispersions=windy, computer=Asleep(69))
    assert flight.outcome == "missed-corridor" and flight.savable == savable


def test_a_mission_with_no_plan_is_judged_from_its_start():
    flight = fly(replace(APRIL, vehicle=Vehicle(20339.9, 1000)))
    assert flight.outcome == "no-plan" and not flight.savable


def test_the_verdict_reaches_every_output(tmp_path):
    flags = "--fail", "sps@TEI:0.5", "--json"
    document = flightcode("fly", example_path("apollo-12"), *flags).json
    assert document["savable"] is False and "no engine" in document["savable_reason"]
    fault = Fault("engine-failure", "sps", "TEI", 0.5, probability=0.5)
    campaign = run_campaign(APOLLO, 6, faults=[fault], workers=1, folder=tmp_path)
    failed = campaign.runs - campaign.corridor.count
    assert 0 < failed < 6 and (campaign.unsavable.count, campaign.lost.count) == (failed, 0)
    assert campaign.columns["savable"].sum() == 6 - failed
    assert "could not be saved" in str(campaign)
    assert "Could not be saved: " in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "runs.csv").read_text(encoding="utf-8").count(",False,") == failed
