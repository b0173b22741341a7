"""`flightcode pil`, against a stand-in board that charges one instruction a call."""

import pytest
from boards import tcp_board
from command import flightcode

from flightsim.examples import example_path
from flightsim.pil import processors

APOLLO = example_path("apollo-12")


def pil(*words):
    with tcp_board() as address:
        return flightcode("pil", APOLLO, "--tcp", address, *words)


def test_json_is_targets_plan_with_the_cost():
    result = pil("--json")
    document = result.json
    processor = document.pop("processor")
    assert result.status == 0
    assert document == flightcode("target", APOLLO, "--json").json
    assert processor["identical_to_host"] is True
    counts = processor["instructions"]
    phases = ("begin", "guessing", "correcting", "trimming", "checking")
    assert sum(counts[phase] for phase in phases) == counts["total"] == processor["steps"] + 1
    assert 0 < counts["first_plan"] <= counts["total"]


def test_time_is_instructions_times_cpi_over_the_clock_rate():
    processor = pil("--json", "--clock-mhz", 0.001, "--cpi", 2.5).json["processor"]
    seconds = processor["instructions"]["first_plan"] * 2.5 / 1000
    assert processor["estimate"]["time_s"]["first_plan"] == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("deadline_s", "status", "words"), [(1, 0, "is ready"), (1e-7, 1, "no plan")]
)
def test_a_deadline_is_checked_and_called_an_estimate(deadline_s, status, words):
    result = pil("--clock-mhz", 1, "--deadline-s", deadline_s)
    assert result.status == status
    assert "bit for bit" in result.out
    assert "estimate" in result.out.splitlines()[-1]
    assert words in result.out.splitlines()[-1]


def test_a_missing_toolchain_gets_the_line_that_installs_it(monkeypatch, tmp_path):
    monkeypatch.setattr(processors, "tool_path", lambda: str(tmp_path))
    result = flightcode("pil", APOLLO, "--processor", "leon3")
    assert result.status == 2
    assert "apt-get install" in result.err
    assert "gcc-sparc64-linux-gnu qemu-system-sparc" in result.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "needs --processor"),
        (["--processor", "z80"], "must be one of cortex-m7"),
        (["--processor", "leon3", "--deadline-s", "1"], "need --clock-mhz"),
        (["--processor", "leon3", "--clock-mhz", "nan"], "not a number"),
        (["--serial", "{}/absent"], "cannot be opened"),
        (["--serial", "{}/file"], "not a serial port"),
        (["--serial", "{}/file", "--baud", "12345"], "standard rate"),
    ],
)
def test_bad_flags_are_refused(words, message, tmp_path):
    (tmp_path / "file").touch()
    result = flightcode("pil", APOLLO, *(word.format(tmp_path) for word in words))
    assert result.status == 2
    assert message in result.err
