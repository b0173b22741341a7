"""The corrector on a user's patch points. Paths are about a lone Earth, so Kepler checks them."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
from flying import example, solved
from numpy.testing import assert_allclose

from flightcode import (
    BurnRequest,
    Forces,
    PatchConstraint,
    PatchPoint,
    Scenario,
    State,
    correct,
    sample_plan,
)

MU = oracles.MU["earth"]
START = State(0.0, "earth", (8000.0, 0.0, 0.0), (0.0, np.sqrt(MU / 8000), 0.0))
SCENARIO = Scenario(
    epoch="2030-01-01 TT",
    state=START,
    burns=(BurnRequest("one"), BurnRequest("two")),
    forces=Forces(sun=False, moon=False),
)
TIMES_S = (200.0, 1700.0, 3400.0, 5500.0)
KICKS = {0: ("one", (0.0, 0.5, 0.1)), 2: ("two", (-0.1, -0.3, 0.05))}


def flown(kicks, time_s):
    """By Kepler, with the (time, km/s) kicks that come up to `time_s`."""
    now_s, state = 0.0, START.vector
    for kick_s, kick in kicks:
        if kick_s <= time_s:
            now_s, state = kick_s, oracles.kepler(MU, state, kick_s - now_s) + np.r_[0, 0, 0, kick]
    return oracles.kepler(MU, state, time_s - now_s)


TRUTH = [flown([(TIMES_S[i], kick) for i, (_, kick) in KICKS.items()], t) for t in TIMES_S]


def rough_points(exact=()):
    """The true path's points, moved by tens of km, with no velocities."""
    return [
        PatchPoint(
            State.of(
                time_s, "earth", TRUTH[i] if i in exact else [*(TRUTH[i][:3] + 20 * i), 0, 0, 0]
            ),
            KICKS.get(i, [None])[0],
        )
        for i, time_s in enumerate(TIMES_S)
    ]


def corrected(*constraints, points=None):
    plan = correct(SCENARIO, points or rough_points(), constraints, first=True)
    assert plan.converged, plan
    return plan


def at_point(plan, i, offset_s=0.0):
    kicks = [(burn.time_s, np.array(burn.delta_v_m_s) / 1e3) for burn in plan.burns]
    return flown(kicks, plan.patch_points[i].state.time_s + offset_s)


def test_the_points_are_joined_into_one_path():
    plan = corrected()
    assert [point.burn for point in plan.patch_points] == ["one", None, "two", None]
    assert plan.entry is None
    for i, point in enumerate(plan.patch_points):
        assert_allclose(point.state.position_km, at_point(plan, i)[:3], rtol=0, atol=0.01)


def test_position_and_time():
    goal = TRUTH[3][:3] + np.array([100, -50, 30])
    plan = corrected(
        PatchConstraint("position", 3, position_km=goal), PatchConstraint("time", 3, time_s=5600)
    )
    assert plan.end_time_s == pytest.approx(5600, abs=0.01)
    assert_allclose(at_point(plan, 3)[:3], goal, rtol=0, atol=0.01)


def test_velocity_before_and_after():
    before, after = TRUTH[2][3:] - KICKS[2][1], TRUTH[2][3:] + 0.02
    plan = corrected(
        PatchConstraint("velocity-before", 2, velocity_km_s=before),
        PatchConstraint("velocity-after", 2, velocity_km_s=after),
    )
    assert_allclose(at_point(plan, 2, -1e-6)[3:], before, rtol=0, atol=1e-5)
    assert_allclose(at_point(plan, 2)[3:], after, rtol=0, atol=1e-5)


def test_radius_in_a_range():
    low = np.linalg.norm(TRUTH[1][:3]) + 200
    plan = corrected(PatchConstraint("radius", 1, radius_km=(low, low + 50)))
    assert low - 0.01 <= np.linalg.norm(at_point(plan, 1)[:3]) <= low + 50.01


def test_one_burns_size_and_the_sum():
    plan = corrected(
        PatchConstraint("burn-size", 0, dv_m_s=480), PatchConstraint("total-dv", dv_m_s=750)
    )
    assert [burn.dv_m_s for burn in plan.burns] == pytest.approx([480, 270], abs=0.02)


def test_departure_velocity_holds_a_burn_to_nothing():
    assert corrected(PatchConstraint("departure-velocity", 0)).burns[0].dv_m_s < 0.01


def test_a_fixed_state_is_met_as_given():
    plan = corrected(PatchConstraint("fixed-state", 3), points=rough_points(exact=[3]))
    assert plan.end_time_s == pytest.approx(TIMES_S[3], abs=0.01)
    assert_allclose(at_point(plan, 3)[:3], TRUTH[3][:3], rtol=0, atol=0.01)
    assert_allclose(at_point(plan, 3)[3:], TRUTH[3][3:], rtol=0, atol=1e-5)


def test_a_free_time_lets_level_one_move_a_point():
    points = rough_points()
    points[1] = replace(points[1], free_time=True)
    plan = corrected(points=points)
    assert_allclose(
        plan.patch_points[1].state.position_km, at_point(plan, 1)[:3], rtol=0, atol=0.01
    )


def test_constraints_that_cannot_both_hold_give_no_plan():
    clash = (
        PatchConstraint("burn-size", 0, dv_m_s=500),
        PatchConstraint("total-dv", dv_m_s=(0, 100)),
    )
    plan = correct(SCENARIO, rough_points(), clash)
    assert (plan.flies, plan.burns) == (False, ())
    assert plan.blocker.constraint.startswith("patch_constraints[")


def test_a_plans_own_points_correct_to_new_entry_targets():
    scenario = example("april-2024")
    moved = replace(scenario, entry=replace(scenario.entry, longitude_deg=178))
    plan = correct(moved, solved("april-2024").patch_points, first=True)
    assert plan.converged
    assert plan.entry.longitude_deg == pytest.approx(178, abs=0.01)


def test_the_packaged_example_arrives():
    plan = solved("patch-points")
    arrival = sample_plan(example("patch-points"), plan, plan.end_time_s, "moon")[0]
    assert plan.end_time_s == pytest.approx(7200, abs=0.01)
    assert_allclose(arrival[:3], (-5500, 2200, 300), rtol=0, atol=0.01)
