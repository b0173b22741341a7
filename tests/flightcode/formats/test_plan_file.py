import json
from dataclasses import replace

import pytest
from flying import example, solved

from flightcode import InputError, Solver, check_burns, load_plan, save_plan, target
from flightcode.formats.plan_file import plan_document


def written(tmp_path, document):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(document))
    return path


@pytest.mark.parametrize("name", ["april-2024", "crew-sleep", "patch-points"])
def test_a_saved_plan_loads_unchanged(tmp_path, name):
    save_plan(solved(name), tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == solved(name)


def test_a_status_is_read_in_any_case(tmp_path):
    document = plan_document(solved("april-2024")) | {"status": " CONVERGED"}
    assert load_plan(written(tmp_path, document)) == solved("april-2024")


def test_a_failure_loads_unchanged_and_has_nothing_to_fly(tmp_path):
    plan = target(replace(example("april-2024"), solver=Solver(step_limit=1)))
    document = plan_document(plan)
    assert document["burns"] == []
    assert not {"entry", "total_dv_m_s"} & set(document)
    assert load_plan(written(tmp_path, document)) == plan


def test_a_loaded_plan_starts_a_solve_warm(tmp_path):
    loaded = load_plan(written(tmp_path, plan_document(solved("april-2024"))))
    again = target(example("april-2024"), previous=loaded, first=True)
    assert again.effort.warm
    assert again.iterations <= 2
    assert again.total_dv_m_s == pytest.approx(loaded.total_dv_m_s, abs=0.5)


def test_another_tools_bare_plan_can_be_checked(tmp_path):
    state = example("course-correction").state
    burn = {
        "name": "TCM",
        "time_s": 0,
        "center": "earth",
        "delta_v_m_s": [7.7952, -2.8145, -5.7885],
    }
    burn |= {"position_km": state.position_km, "velocity_km_s": state.velocity_km_s}
    bare = {"status": "converged", "burns": [burn], "entry": {"time_s": 57690}, "theirs": 1}
    plan = load_plan(written(tmp_path, bare))
    assert plan.end_time_s == 57690
    assert plan.total_dv_m_s == pytest.approx(10.109, abs=1e-3)
    assert "TCM" in str(plan)
    assert check_burns(example("course-correction"), plan.burns).converged


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda plan: plan.update(format=2), "reads formats up to 1"),
        (lambda plan: plan.pop("burns"), "burns is missing"),
        (lambda plan: plan.update(status="infeasible"), "has burns, but its status"),
        (lambda plan: plan.update(given_up=["corridor"]), r"given_up\[0\]"),
        (lambda plan: plan["burns"][0].update(duration_s=float("nan")), r"burns\[0\].duration_s"),
        (lambda plan: plan["burns"][0].update(direction=[0, 0, 0]), "unit vector"),
        (lambda plan: plan["burns"][1].update(name="TEI-1"), "two burns of one name"),
        (lambda plan: plan["patch_points"].reverse(), "it must come after"),
        (lambda plan: plan["patch_points"].extend(plan["patch_points"] * 20), "it needs from 2 to"),
    ],
)
def test_a_damaged_plan_names_the_cause(tmp_path, damage, cause):
    document = plan_document(solved("april-2024"))
    damage(document)
    with pytest.raises(InputError, match=f"plan.json: .*{cause}"):
        load_plan(written(tmp_path, document))
