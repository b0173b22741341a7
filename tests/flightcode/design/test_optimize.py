"""The optimisers and the primer vector of a return."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from command import flightcode

from flightcode import BurnRequest, InputError, load_plan, load_scenario, sample_plan, target
from flightcode.design.optimize import METHODS, optimize
from flightcode.design.optimize.collocation import Collocation, solve_by_collocation
from flightcode.design.optimize.draft import Draft, Setting
from flightcode.design.optimize.orbit_bounds import OrbitBounds
from flightcode.design.optimize.shooting import Shooting, solve_by_shooting
from flightcode.design.plan_primer import primer_vector
from flightcode.solving.core_plan import plan_to_core
from flightsim.examples import example_path

MOON_GM = 4902.800076


@cache
def example(name):
    return load_scenario(example_path(name))


def posed(scenario, first=False, **bounds):
    setting = Setting.of(scenario, OrbitBounds(**bounds))
    return setting, Draft.of(setting, plan_to_core(scenario, target(scenario, first=first)).flight)


def at_time(scenario, time_s, **more):
    return replace(scenario, burns=(replace(scenario.burns[0], time_s=time_s, **more),))


@pytest.mark.parametrize("method", METHODS)
def test_the_published_course_correction(method):
    found = optimize(example("course-correction"), method)
    assert found.plan.converged
    assert found.stationary
    assert found.plan.total_dv_m_s == pytest.approx(10.1091, abs=1e-3)
    assert found.plan.burns[0].delta_v_m_s == pytest.approx([7.7952, -2.8145, -5.7885], abs=1e-3)
    assert found.excess_m_s == pytest.approx(0, abs=1e-3)


def test_both_methods_find_one_smaller_burn_with_a_target_dropped():
    scenario = example("course-correction")
    setting, _ = posed(replace(scenario, entry=replace(scenario.entry, longitude_deg=None)))
    start = posed(scenario)[1]
    shot, collocated = (
        f(setting, start, np.inf) for f in (solve_by_shooting, solve_by_collocation)
    )
    assert shot.optimal
    assert collocated.optimal
    assert shot.draft.total_km_s < 0.99 * start.total_km_s
    assert collocated.draft.total_km_s == pytest.approx(shot.draft.total_km_s, abs=1e-7)


def test_both_methods_agree_on_a_finite_burn_from_an_untrimmed_plan():
    setting, start = posed(example("apollo-12"), first=True)
    shot, collocated = (
        f(setting, start, np.inf) for f in (solve_by_shooting, solve_by_collocation)
    )
    assert shot.draft.total_km_s < start.total_km_s
    assert collocated.draft.total_km_s == pytest.approx(shot.draft.total_km_s, rel=1e-6)
    assert shot.draft.total_km_s == pytest.approx(0.9272, rel=2e-3)  # as flown
    assert collocated.mesh_points > sum(
        6 * len(leg.centers) for leg in Collocation(setting, start).legs
    )


@pytest.mark.parametrize("name", ["april-2024", "landing-site"])
@pytest.mark.parametrize("pose", [Collocation, lambda *given: Shooting(*given, 1e-13)])
def test_derivatives_match_differences(name, pose):
    program = pose(*posed(example(name), min_perilune_km=50, max_period_h=90)).program
    rows, columns = program.jacobian_pattern()
    random = np.random.default_rng(0)
    x = program.start + 1e-3 * program.scale * random.normal(size=program.start.size)
    entries = program.evaluate(x)[1]
    for _ in range(3):
        step = 1e-7 * program.scale * random.normal(size=x.size)
        found = (program.evaluate(x + step)[0] - program.evaluate(x - step)[0]) / 2
        predicted = np.bincount(rows, entries * step[columns])
        scale = 1e-7 * program.row_scale
        assert predicted / scale == pytest.approx(found / scale, rel=2e-4, abs=2e-3)


def test_bounds_on_the_orbits_between_burns_hold_and_cost_more():
    scenario = example("landing-site")
    found = optimize(scenario, starts=1, max_period_h=24, min_perilune_km=99.5)
    assert found.plan.converged
    assert found.excess_m_s < -0.1
    for state in sample_plan(
        scenario, found.plan, [b.time_s for b in found.plan.burns[:2]], "moon"
    ):
        axis = 1 / (2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / MOON_GM)
        parameter = np.sum(np.cross(state[:3], state[3:]) ** 2) / MOON_GM
        assert 2 * np.pi * np.sqrt(axis**3 / MOON_GM) <= 24 * 3600
        assert axis * (1 - np.sqrt(1 - parameter / axis)) >= 1737.4 + 99.5


def test_a_burn_is_added_where_the_primer_asks():
    scenario = example("artemis-1")
    before = primer_vector(scenario, target(scenario))
    assert not before.optimal
    after = optimize(scenario, add_burns=True, starts=1)
    assert [burn.added for burn in after.plan.burns] == [True, False]
    assert after.excess_m_s > 0.5
    assert after.primer.optimal


def test_the_gain_by_moving_a_burn_is_the_slope_of_the_cost():
    scenario = example("course-correction")
    earlier, plan, later = (target(at_time(scenario, 3600.0 + s)) for s in (-300, 0, 300))
    (advice, *_) = primer_vector(at_time(scenario, None), plan).advice
    assert (advice.action, advice.burn) == ("earlier", "TCM")
    assert advice.gain == pytest.approx((later.total_dv_m_s - earlier.total_dv_m_s) / 600, rel=0.01)
    assert primer_vector(at_time(scenario, 3600.0), plan).conditions[1].holds  # not free to move


def test_the_gain_by_a_new_burn_is_what_a_small_one_saves():
    scenario = at_time(example("course-correction"), 7200.0)
    plan = target(scenario)
    (advice,) = primer_vector(scenario, plan).advice
    assert (advice.action, advice.time) == ("add", 0.0)
    kicked = tuple(scenario.state.velocity_km_s + 1e-4 * np.array(advice.direction))
    rest = target(replace(scenario, state=replace(scenario.state, velocity_km_s=kicked)))
    assert plan.total_dv_m_s - (rest.total_dv_m_s + 0.1) == pytest.approx(
        0.1 * advice.gain, rel=0.02
    )


def test_limits_on_a_burn_bind_the_optimiser_and_excuse_the_primer():
    scenario = example("course-correction")
    burns = BurnRequest("one", time_s=0.0, max_dv_m_s=6.0), BurnRequest("two")
    limits = replace(scenario.limits, no_burn_windows_s=((1.0, 5000.0),), burn_spacing_s=60)
    found = optimize(replace(scenario, burns=burns, limits=limits), starts=1)
    assert found.plan.burns[0].dv_m_s == pytest.approx(6.0, abs=1e-3)
    assert found.plan.burns[1].time_s == pytest.approx(5000.0, abs=0.1)
    assert found.primer.optimal


def test_a_budget_below_the_optimum_gives_no_burns_and_names_the_least():
    scenario = example("course-correction")
    plan = optimize(replace(scenario, limits=replace(scenario.limits, total_dv_m_s=9))).plan
    assert (plan.status, plan.burns) == ("infeasible", ())
    assert plan.blocker.value == pytest.approx(10.1091, abs=1e-3)


def test_where_no_target_binds_the_optimum_is_no_burn():
    scenario = example("course-correction")
    wide = {
        "flight_path_angle_deg": (-20, -1),
        "longitude_deg": None,
        "geodetic_latitude_deg": None,
    }
    loose = replace(scenario, entry=replace(scenario.entry, **wide))
    found = optimize(loose)
    assert found.plan.total_dv_m_s < 1e-3
    assert found.primer.optimal
    assert [advice.action for advice in primer_vector(loose, target(scenario)).advice] == ["turn"]


def test_the_primer_refuses_a_plan_that_does_not_fly():
    scenario = example("course-correction")
    plan = target(scenario)
    wrong = replace(plan, burns=(replace(plan.burns[0], delta_v_m_s=(1.0, 0.0, 0.0)),))
    with pytest.raises(InputError, match="does not fly"):
        primer_vector(scenario, wrong)


def test_the_primer_keeps_the_dates_of_a_plan_of_another_epoch():
    scenario = example("course-correction")
    plan = target(scenario)
    with pytest.raises(InputError, match="after the plan ignites"):
        primer_vector(scenario, replace(plan, epoch=scenario.epoch.after(-1e6)))


def test_the_commands_save_and_plot(tmp_path):
    path, saved = example_path("course-correction"), tmp_path / "plan.json"
    done = flightcode("optimize", path, "--json", "--save", saved)
    assert done.status == 0
    assert done.json["onboard"]["excess_percent"] == pytest.approx(0, abs=0.01)
    assert load_plan(saved).total_dv_m_s == done.json["total_dv_m_s"]
    assert "NO" not in flightcode("primer", path, saved, "--plot", tmp_path / "primer.png").out
    assert (tmp_path / "primer.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("optimize", "apollo-12", "--add-burns"), "needs impulses"),
        (("primer", "apollo-12"), "needs impulses"),
        (("optimize", "artemis-1", "--max-period-h", "nan"), "max_period_h is nan"),
        (("optimize", "patch-points"), "patch_constraints"),
    ],
)
def test_what_cannot_be_posed_is_refused(words, cause):
    done = flightcode(words[0], example_path(words[1]), *words[2:])
    assert done.status == 2
    assert cause in done.err
