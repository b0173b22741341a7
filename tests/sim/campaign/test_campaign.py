import csv
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from command import flightcode
from flying import example
from scipy.stats import binomtest

from flightcode import InputError, NoSolutionError, Vehicle
from flightsim import Fault, run_campaign
from flightsim.campaign import report, runs
from flightsim.campaign.statistics import Rate, median_of_counts
from flightsim.examples import example_path
from flightsim.parallel import cluster as cluster_runs

APOLLO, APOLLO_FILE = example("apollo-12"), example_path("apollo-12")
forks = pytest.mark.skipif(sys.platform != "linux", reason="a patch reaches only forked workers")


@pytest.fixture
def no_charts(monkeypatch):
    monkeypatch.setattr(report, "campaign_charts", lambda campaign: [])


@cache
def reference():
    return run_campaign(APOLLO, 12, workers=1)


def assert_same(campaign, other):
    assert (campaign.outcomes, campaign.worst) == (other.outcomes, other.worst)
    for name, column in campaign.columns.items():
        np.testing.assert_array_equal(column, other.columns[name])


def test_results_do_not_depend_on_the_workers():
    assert reference().outcomes == {"on-target": 12}
    assert len(set(reference().columns["total_dv_m_s"])) == 12
    assert_same(run_campaign(APOLLO, 12, workers=3), reference())


def test_campaigns_with_other_seeds_share_no_run():
    other = run_campaign(APOLLO, 3, seed=1, workers=1)
    assert not set(other.columns["total_dv_m_s"]) & set(reference().columns["total_dv_m_s"])
    assert other.replay(other.first_seed).total_dv_m_s == other.columns["total_dv_m_s"][0]


def test_dask_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, processes=False, **local) as c:
        assert_same(run_campaign(APOLLO, 12, scheduler=c.scheduler_address), reference())


def test_the_worker_that_flies_each_run_has_its_version_checked(monkeypatch):
    distributed = pytest.importorskip("distributed")
    digests = iter([cluster_runs.version_digest()])  # for the worker that unpacks the mission
    monkeypatch.setattr(cluster_runs, "_own_digest", lambda: next(digests, b"another"))
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
        pytest.raises(InputError, match="need this version of flightcode"),
    ):
        run_campaign(APOLLO, 2, scheduler=cluster.scheduler_address)


def test_a_client_that_closes_in_mid_campaign_is_a_plain_error(monkeypatch):
    distributed = pytest.importorskip("distributed")
    submit = distributed.Client.submit

    def closing(client, function, *arguments, **named):
        if runs.fly_run in arguments[:1]:
            client.close()
        return submit(client, function, *arguments, **named)

    monkeypatch.setattr(distributed.Client, "submit", closing)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
        pytest.raises(InputError, match="again to resume"),
    ):
        run_campaign(APOLLO, 2, scheduler=cluster.scheduler_address)


def test_a_killed_campaign_resumes_with_nothing_lost(tmp_path, no_charts):
    journal = tmp_path / "runs.jsonl"
    words = ["campaign", APOLLO_FILE, "--workers", "2", "--out", tmp_path]
    with subprocess.Popen([sys.executable, "-m", "flightsim", *words, "--runs", "9999"]) as process:
        try:
            while not (journal.exists() and journal.read_bytes().count(b"\n") > 4):
                assert process.poll() is None
                time.sleep(0.05)
            assert "another campaign" in flightcode(*words, "--runs", 1).err
        finally:
            process.send_signal(signal.SIGKILL)
    saved = journal.read_bytes()
    saved = saved[: saved.rindex(b"\n") + 1]
    journal.write_bytes(saved + b'{"seed":9998,"outc')
    seeds = [json.loads(line)["seed"] for line in saved.splitlines()[1:]]
    resumed = run_campaign(APOLLO, 12, workers=1, folder=tmp_path)
    assert resumed.resumed == sum(seed < 12 for seed in seeds) > 0
    assert journal.read_bytes().startswith(saved)
    assert journal.read_bytes().count(b"\n") == 2 + len({*seeds, *range(12)})  # header, new setup
    assert_same(resumed, reference())


def test_saved_runs_of_another_campaign_are_not_mixed_in(tmp_path, no_charts, monkeypatch):
    run_campaign(APOLLO, 1, folder=tmp_path)
    for other in {"seed": 1}, {"faults": [Fault("delay", delay_h=1)]}, {"tcms": []}:
        with pytest.raises(InputError, match="another scenario"):
            run_campaign(APOLLO, 1, folder=tmp_path, **other)
    fresh = flightcode(
        "campaign", APOLLO_FILE, "--runs=1", "--seed=1", "--out", tmp_path, "--fresh"
    )
    assert fresh.status == 0

    monkeypatch.chdir(tmp_path)
    results = [flightcode("campaign", APOLLO_FILE, "--runs=1", f"--seed={n}") for n in (0, 1, 0)]
    assert ["already saved" in result.err for result in results] == [False, False, True]


@forks
def test_crashed_runs_are_recorded(monkeypatch):
    def fragile(mission, seed, fly=runs.fly_mission):
        if seed == 2:
            raise ZeroDivisionError("by nothing")
        if seed == 5:
            os._exit(1)
        return fly(mission, seed)

    whole = reference().columns["total_dv_m_s"][:9].copy()
    monkeypatch.setattr(runs, "fly_mission", fragile)
    campaign = run_campaign(APOLLO, 9, workers=2)
    assert campaign.outcomes == {"on-target": 7, "crashed": 2}
    reasons = {run.seed: run.reason for run in campaign.worst[:2]}
    assert reasons == {2: "ZeroDivisionError: by nothing", 5: "its process died"}
    whole[[2, 5]] = np.nan
    np.testing.assert_array_equal(campaign.columns["total_dv_m_s"], whole)
    with pytest.raises(AssertionError, match="not of every run"):
        campaign.require(max_flight_path_angle_error_deg=1)


def test_requirements_from_pytest():
    worst_deg = np.abs(reference().columns["flight_path_angle_error_deg"]).max()
    reference().require(min_on_target_percent=100, max_flight_path_angle_error_deg=worst_deg)
    for failing in (
        {"max_flight_path_angle_error_deg": 0.99 * worst_deg},
        {"min_corridor_percent": 80, "confidence_percent": 95},  # 0.05 ** (1 / 12) is 78%
        {"max_iterations": 0},
        {"max_median_iterations": 0.5},
        {"max_total_dv_m_s": 900},
        {"max_site_error_deg": 1e-9},
        {"min_propellant_left_kg": 1},
    ):
        with pytest.raises(AssertionError, match=next(iter(failing))):
            reference().require(**failing)


def test_a_campaign_needs_a_nominal_plan():
    with pytest.raises(NoSolutionError, match="propellant"):
        run_campaign(replace(APOLLO, vehicle=Vehicle(14840, 100)), 5)


def test_the_command_gates_reports_and_replays(tmp_path):
    path = tmp_path / "my return.toml"
    text = APOLLO_FILE.read_text().replace('name = "Apollo', 'name = "<script>Apollo')
    text = text.replace("engines.sps", 'engines."=sps"').replace('"sps"', '"=sps"')
    path.write_text(text + "[requirements]\nmax_total_dv_m_s = 900\nmin_corridor_percent = 50")
    flags = "--low-thrust", "=sps@TEI:95", "--delay-h", "0:0.1", "--out", tmp_path, "--json"
    result = flightcode("campaign", path, "--runs", 4, *flags)
    assert result.status == 1 and "max_total_dv_m_s is 900" in result.err
    assert (result.json["runs"], result.json["outcomes"]) == (4, {"on-target": 4})
    assert [check["passed"] for check in result.json["checks"]] == [True, False]

    with open(result.json["csv"], encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["seed"] for row in rows] == ["0", "1", "2", "3"]
    worst = result.json["worst"][0]
    replayed = flightcode(*shlex.split(worst["replay"])[1:], "--json").json
    assert replayed["total_dv_m_s"] == float(rows[worst["seed"]]["total_dv_m_s"])

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;Apollo" in page
    sources = re.findall(r'(?:src|href)="(.{5})', page)
    assert len(sources) >= 5 and set(sources) == {"data:"}
    assert "FAILED" in page and f"--seed {worst['seed']}</code>" in page


def test_an_engines_name_is_not_a_formula(tmp_path, no_charts):
    engine = replace(APOLLO.engines[0], name="=1+1")
    scenario = replace(APOLLO, engines=(engine,), burns=(replace(APOLLO.burns[0], engine="=1+1"),))
    run_campaign(scenario, 1, faults=[Fault("engine-failure", "=1+1", time_h=60)], folder=tmp_path)
    assert ",'=1+1 lost" in (tmp_path / "runs.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(("count", "total"), [(0, 10), (3, 10), (9990, 10000), (50, 50)])
def test_intervals_are_scipys_exact_ones(count, total):
    exact = binomtest(count, total).proportion_ci(0.95, "exact")
    assert Rate(count, total).interval_percent() == pytest.approx(np.multiply(exact, 100), abs=1e-6)


@pytest.mark.parametrize("counts", [{3: 1}, {2: 2, 5: 2}, {1: 3, 2: 1, 9: 3}, {4: 5, 0: 1}])
def test_medians_of_counts(counts):
    assert median_of_counts(counts) == np.median(np.repeat(list(counts), list(counts.values())))
