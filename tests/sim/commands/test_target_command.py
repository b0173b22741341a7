import subprocess
import sys

import pytest
from command import flightcode
from flying import example, solved

from flightcode import load_plan, stored_table
from flightsim.examples import example_path

APOLLO = example_path("apollo-12")


def variant(tmp_path, old, new, name="apollo-12"):
    text = example_path(name).read_text()
    assert old in text
    (tmp_path / "a.toml").write_text(text.replace(old, new))
    return tmp_path / "a.toml"


def test_the_table_shows_burns_in_utc_and_entry_beside_its_targets():
    status, out, _ = flightcode("target", APOLLO)
    assert status == 0
    rows = {line.split("  ")[0]: line.split() for line in out.splitlines()}
    assert rows["TEI"][1] == "1969-11-21"
    assert rows["TEI"][2].startswith(("20:48", "20:49", "20:50"))
    assert [float(n) for n in rows["azimuth, deg"][2:]] == pytest.approx([98.16] * 2, abs=0.01)
    assert "Level II" in out


def test_json_has_the_fixed_keys():
    plan = flightcode("target", APOLLO, "--json").json
    assert (plan["format"], plan["status"]) == (1, "converged")
    assert {"iterations", "total_dv_m_s", "patch_points"} <= set(plan)
    (burn,) = plan["burns"]
    assert {"name", "time_s", "center", "position_km", "velocity_km_s", "duration_s"} <= set(burn)
    assert sum(x * x for x in burn["direction"]) == pytest.approx(1)
    assert "delta_v_m_s" not in burn
    assert plan["entry"]["time_s"] == pytest.approx(72.42 * 3600, abs=600)


def test_saved_files_and_a_warm_start(tmp_path):
    plan, table = tmp_path / "plan.json", tmp_path / "table.fcmt"
    assert flightcode("target", APOLLO, "--save", plan, "--save-table", table).status == 0
    assert load_plan(plan) == solved("apollo-12")
    assert table.read_bytes() == stored_table(example("apollo-12"))
    assert flightcode("target", APOLLO, "--warm", plan, "--first", "--json").json["effort"]["warm"]


def test_no_solution_exits_1_with_no_burn(tmp_path):
    path = variant(tmp_path, "[limits]", "[limits]\ntotal_dv_m_s = 500")
    result = flightcode("target", path, "--json", "--plot", tmp_path / "a.png")
    assert (result.status, result.json["status"], result.json["burns"]) == (1, "infeasible", [])
    assert "the limit is 500" in result.err
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "ignition" not in flightcode("target", path).out


def test_a_fallback_has_burns_but_exits_1(tmp_path):
    path = variant(tmp_path, "-19.2041", "80", "landing-site")
    result = flightcode("target", path, "--json", "--fallback", "--first")
    assert (result.status, result.json["status"], len(result.json["burns"])) == (1, "fallback", 3)
    assert "site" in result.json["given_up"]


def test_the_plot_names_the_burns_and_keeps_names_as_text(tmp_path):
    path = variant(tmp_path, 'name = "TEI"', r"name = '$\nope$ <b>'")
    assert flightcode("target", path, "--plot", tmp_path / "a.svg").status == 0
    picture = (tmp_path / "a.svg").read_text()
    assert all(
        text in picture for text in ("nope", "About the Moon", "About the Earth", "Level II")
    )
    assert "<b>" not in picture


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("azimuth_deg", "azimuht_deg", "did you mean azimuth_deg"),
        ("1969-11-21", "2069-11-21", "the ephemeris, DE421, runs from"),
        ("flight_time_h = 73.4", "flight_time_h = 2000", "this build allows"),
    ],
)
def test_bad_input_exits_2(tmp_path, old, new, cause):
    status, out, err = flightcode("target", variant(tmp_path, old, new), "--json")
    assert (status, out) == (2, "")
    assert "a.toml" in err
    assert cause in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["target", "absent.toml"], "cannot be read"),
        (["target", APOLLO, "--plot", "a.bmp"], "must end in"),
        (["target", APOLLO, "--save", "absent/plan.json"], "there is no folder"),
        (["target", APOLLO, "--warm", APOLLO], "is not valid JSON"),
        (["example", "apolo-12"], "did you mean apollo-12"),
        ([], "usage"),
    ],
)
def test_a_bad_command_line_exits_2(words, cause):
    status, _, err = flightcode(*words)
    assert status == 2
    assert cause in err


def test_examples_are_listed_and_printed():
    assert "Artemis I" in flightcode("example").out
    assert flightcode("example", "apollo-12").out == APOLLO.read_text()


def test_target_starts_without_the_heavy_libraries(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "flightsim", "target", APOLLO]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    imported = {line.split()[-1].split(".")[0] for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"casadi", "matplotlib", "scipy", "tqdm"}


@pytest.mark.parametrize("name", ["rendezvous-circles", "robust-leo"])
def test_another_kind_of_example_is_sent_to_its_own_command(name):
    status, _, err = flightcode("target", example_path(name))
    assert status == 2
    assert f"`flightcode {name.split('-')[0]}`" in err
