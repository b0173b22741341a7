"""The core on each emulated processor, and the emulator's own life."""

import os
import select
import subprocess
import sys
from dataclasses import replace

import pytest
from command import flightcode

from flightcode import load_scenario
from flightsim.examples import example_path
from flightsim.pil import PROCESSORS, LinkTimeoutError, TargetError, connect, measure
from flightsim.pil.lines import emulator_line
from flightsim.pil.link import Link


def skip_without_tools(name):
    if missing := PROCESSORS[name].missing_tools():
        pytest.skip(f"{name} needs {', '.join(missing)}: {PROCESSORS[name].install_line}")


@pytest.mark.parametrize("processor", PROCESSORS)
def test_the_plan_is_the_hosts_and_its_counts_repeat(processor):
    skip_without_tools(processor)
    scenario = load_scenario(example_path("apollo-12"))
    with connect(processor, timeout_s=120) as target:
        first, second = measure(scenario, target), measure(scenario, target)
    assert first.plan.converged
    assert first.identical_to_host
    assert first.cost.longest_step < first.cost.first_plan <= first.cost.total
    assert first.replan_cost.total < first.cost.first_plan
    assert first.replan_cost == second.replan_cost


@pytest.mark.parametrize("processor", PROCESSORS)
def test_a_mission_with_an_engine_failure_and_a_reset_is_flown_as_on_the_host(processor):
    skip_without_tools(processor)
    words = "fly", example_path("april-2024"), "--json", "--fail", "main@TEI-3:0.5"
    words += "--fault", "reset,down_s=30,burn=TEI-2,fraction=0.5"
    flown = flightcode(*words, "--processor", processor, "--timeout-s", 120).json
    cost = flown.pop("processor")
    assert flown == flightcode(*words).json
    assert flown["outcome"] in ("on-target", "corridor-only")
    assert cost["instructions"]["total"] > cost["instructions"]["longest_decision"] > 0


@pytest.mark.parametrize("processor", PROCESSORS)
def test_the_filter_gives_the_hosts_bits_through_a_reset(processor, tmp_path):
    skip_without_tools(processor)
    scenario = tmp_path / "correction.toml"
    same_guesses = "" if processor == "cortex-m7" else "\n[solver]\nconics_only = true\n"
    scenario.write_text(example_path("course-correction").read_text() + same_guesses)
    words = "fly", scenario, "--json", "--navigation", "optical"
    words += "--fault", "reset,down_s=30,time_h=1", "--fault", "lost-camera,time_h=2,duration_h=9"
    flown = flightcode(*words, "--processor", processor, "--timeout-s", 120).json
    cost = flown.pop("processor")["instructions"]
    assert flown == flightcode(*words).json
    assert flown["navigation"]["sightings_accepted"] > 100
    assert 0 < cost["longest_filter_step"] < 1e6


@pytest.fixture
def dead_target(tmp_path):
    """A command that never answers, and a pipe that stays open for as long as it lives."""
    os.mkfifo(pipe := tmp_path / "alive")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as alive:
        yield ["sh", "-c", f"exec 9> '{pipe}'; echo >&9; exec sleep 60"], alive


def next_from(pipe):
    assert select.select([pipe], [], [], 20)[0]
    return pipe.read(1)


def test_a_dead_target_times_out_and_is_ended(dead_target):
    command, alive = dead_target
    with pytest.raises(LinkTimeoutError), emulator_line("dead", command) as line:
        assert next_from(alive) == b"\n"
        Link(line, 0.1).greet()
    assert next_from(alive) == b""


def test_no_emulator_outlives_a_harness_that_is_killed(dead_target):
    command, alive = dead_target
    script = (
        "from flightsim.pil.lines import emulator_line\n"
        f"with emulator_line('dead', {command!r}): input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as harness:
        assert next_from(alive) == b"\n"
        harness.kill()
    assert next_from(alive) == b""


def test_an_emulator_that_stops_is_reported_with_its_last_words():
    with (
        pytest.raises(TargetError, match="closed the link\n  no such machine"),
        emulator_line("broken", ["sh", "-c", "echo no such machine >&2"]) as line,
    ):
        Link(line, 20).greet()


@pytest.mark.parametrize("processor", PROCESSORS)
def test_a_first_plan_to_a_landing_site_is_the_hosts(processor):
    skip_without_tools(processor)
    scenario = load_scenario(example_path("recovery-ships"))
    scenario = replace(scenario, solver=replace(scenario.solver, trim=False))
    with connect(processor, timeout_s=120) as target:
        measured = measure(scenario, target)
    assert measured.plan.converged and measured.plan.entry.site
    assert measured.identical_to_host


def test_a_port_without_numerical_guesses_says_so_and_plans_as_the_host_does_without_them():
    skip_without_tools("leon3")
    words = "pil", example_path("artemis-1"), "--processor", "leon3", "--timeout-s", 120
    result = flightcode(*words)
    assert "The plan is the host's, bit for bit." in result.out
    assert "This build has no numerical guesses" in result.out
