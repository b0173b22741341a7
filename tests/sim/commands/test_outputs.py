"""What every command does about the files that it writes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from command import flightcode

from flightsim.examples import example_path

SCENARIO = example_path("course-correction").read_text()


@pytest.fixture(autouse=True)
def beside_a_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.toml").write_text(SCENARIO)


@pytest.mark.parametrize(
    "words",
    [
        "target a.toml --save ./a.toml",
        "target a.toml --save x --save-table x",
        "sweep a.toml --csv a.toml",
        "convert a.toml -o a.toml",
    ],
)
def test_an_output_never_takes_the_place_of_an_input_or_another_output(words):
    status, _, err = flightcode(*words.split())
    assert status == 2
    assert "also an input or another output" in err
    assert (os.listdir(), Path("a.toml").read_text()) == (["a.toml"], SCENARIO)


def test_a_plan_may_replace_the_one_it_started_from_and_keeps_its_permissions():
    assert flightcode("target", "a.toml", "--save", "plan.json").status == 0
    Path("plan.json").chmod(0o600)
    assert flightcode("target", "a.toml", "--warm", "plan.json", "--save", "plan.json").status == 0
    assert Path("plan.json").stat().st_mode & 0o777 == 0o600


def test_a_name_that_is_too_long_is_refused():
    status, _, err = flightcode("target", "a.toml", "--save", "x" * 300)
    assert status == 2
    assert "cannot be written" in err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_is_one_line():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "flightsim", "example", "apollo-12"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
