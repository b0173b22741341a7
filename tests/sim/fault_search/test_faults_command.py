"""`flightcode faults` on real flights."""

import shlex
from dataclasses import replace
from functools import cache

import numpy as np
import oracles
import pytest
from command import flightcode
from flying import example

from flightsim.closed_loop.faults.kinds import KINDS
from flightsim.closed_loop.faults.spelling import spell_fault
from flightsim.closed_loop.mission import prepare_mission
from flightsim.closed_loop.optical.settings import with_navigation
from flightsim.examples import example_path
from flightsim.fault_search import trials
from flightsim.fault_search.hazards import hazards_of
from flightsim.fault_search.timeline import find_perilunes_h
from flightsim.fault_search.trials import Bench, Case

APOLLO = example_path("apollo-12")
QUICK = "--kinds", "missed-burn,overburn", "--seeds", 2, "--json"


@cache
def april(navigation="noisy-truth"):
    bench = Bench(prepare_mission(with_navigation(example("april-2024"), navigation)))
    return bench, bench.fly(Case(0))


@cache
def quick_search():
    return flightcode("faults", APOLLO, *QUICK, "--workers", 1)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_the_harness_has_a_size_and_replays_to_the_bit(kind):
    navigation = "optical" if kind in ("lost-camera", "false-sightings") else "noisy-truth"
    bench, reference = april(navigation)
    fault = hazards_of(kind, bench.mission, reference)[0].at(1.5)
    searched = bench.fly(Case(3, (fault,)))
    words = "--fault", spell_fault(fault), "--seed", 3, "--navigation", navigation, "--json"
    replayed = flightcode("fly", example_path("april-2024"), *words).json
    assert len(searched.faults) == 1
    assert (replayed["outcome"], replayed["total_dv_m_s"]) == (
        searched.outcome,
        searched.total_dv_m_s,
    )


def test_perilunes_are_a_period_apart_in_lunar_orbit():
    scenario = example("apollo-12")
    scenario = replace(
        scenario, limits=replace(scenario.limits, earliest_ignition_s=20_000.0, flight_time_h=90.0)
    )
    mission = prepare_mission(scenario)
    first_h, second_h, *_ = find_perilunes_h(mission.truth_table, Bench(mission).fly(Case(0)))
    mu, state = oracles.MU["moon"], scenario.state.vector
    axis_km = 1 / (2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / mu)
    assert second_h - first_h == pytest.approx(2 * np.pi * np.sqrt(axis_km**3 / mu) / 3600, abs=0.1)


def test_a_search_with_nothing_fatal_passes():
    result = quick_search()
    assert (result.status, result.json["format"], result.json["passed"]) == (0, 1, True)
    moved = {(scan["kind"], scan["first"] is not None) for scan in result.json["scans"]}
    assert len(moved) == 4  # each kind, alone and second
    assert result.json["flights"] == sum(sum(s["outcomes"].values()) for s in result.json["scans"])


def test_findings_do_not_depend_on_the_workers():
    assert flightcode("faults", APOLLO, *QUICK, "--workers", 2).json == quick_search().json


def test_dask_gives_the_same_findings():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **local) as c:
        result = flightcode("faults", APOLLO, *QUICK, "--scheduler", c.scheduler_address)
    assert result.json == quick_search().json


def test_a_fatal_window_fails_the_search_and_replays(tmp_path):
    """With no TCMs, nothing corrects an overburn; the engine could have."""
    path = tmp_path / "no corrections.toml"
    text = APOLLO.read_text().replace("longitude_deg = 173.52", "")
    path.write_text(
        f"tcms = []\n{text}\n[guidance]\ncorridor_deg = 1\n[truth]\nmoon_gravity = [0, 0]"
    )
    words = "faults", path, "--kinds", "overburn,leak", "--seeds", 1, "--dispersion-scale", 0
    result = flightcode(*words, "--json", "--plot", tmp_path / "faults.png")
    assert (result.status, list(result.json["left_out"])) == (1, ["leak"])
    assert (tmp_path / "faults.png").stat().st_size > 10_000
    (window,) = result.json["fatal_windows"]
    replayed = flightcode(*shlex.split(window["replay"])[1:], "--json")
    assert replayed.status == 1
    for key in ("outcome", "reason", "lowest_lunar_altitude_km"):
        assert replayed.json[key] == window["worst"][key]
    assert window["replay"] in flightcode(*words).out


def test_losing_the_only_engine_before_departure_is_not_fatal():
    words = "--kinds", "engine-failure", "--seeds", 1, "--json"
    found = flightcode("faults", APOLLO, *words).json
    assert found["unsavable_windows"][0]["from_h"] == 0
    assert all(window["from_h"] > 0.5 for window in found["fatal_windows"])


def test_an_error_in_a_flight_is_fatal(monkeypatch):
    bench, _ = april()
    monkeypatch.setattr(trials, "fly_mission", lambda *_: 1 / 0)
    trial = trials.fly_trial(bench, Case(0))
    assert (trial.outcome, trial.verdict) == ("crashed", trials.FATAL)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (("--kinds", "leek"), 2, "leak"),
        (("--kinds", ""), 2, "--kinds"),
        (("--kinds", "leak"), 2, "vehicle.propellant_kg"),
        (("--effort", 21), 2, "--effort is 21"),
        (("--fail", "sps@TEI:0"), 1, "with no fault added"),
    ],
)
def test_what_cannot_be_searched_is_refused(words, status, message):
    result = flightcode("faults", APOLLO, *words)
    assert result.status == status and message in result.err
