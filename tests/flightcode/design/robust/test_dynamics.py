"""The fields, their derivatives, and periodic orbits."""

import numpy as np
import oracles
import pytest
from scipy.integrate import solve_ivp
from transfers import LUNAR_RAISE, file_of

from flightcode import NoSolutionError, _core
from flightcode._core import ground
from flightcode.design.robust import Dynamics, correct_periodic_orbit, correct_symmetric_orbit
from flightcode.design.robust.dual import Dual, joined, variables

CR3BP = Dynamics.cr3bp()
UNITS, TIME_UNIT_S = CR3BP.state_units, 1 / CR3BP.field.turn_rad_s
NINE_TO_TWO_S = 2 / 9 * 29.530589 * 86400
APOLUNE = np.array([1.0220, 0, -0.1821, 0, -0.1033, 0]) * UNITS


def ephemeris():
    return file_of(LUNAR_RAISE).transfer.dynamics


def coasts():
    lunar = ephemeris().placed("moon", np.array([1900, 0, 0, 0, 1.7, 0.8]), 600.0)
    return [
        (Dynamics.two_body(), np.array([7000.0, 100, -300, 0.3, 7.2, 3.0]), 4000.0),
        (CR3BP, APOLUNE, 2e5),
        (ephemeris(), lunar, 6000.0),
    ]


def test_two_body_follows_keplers_equation():
    dynamics, state, _ = coasts()[0]
    expected = oracles.kepler(398600.4415, state, 20000.0)
    assert dynamics.coast(state, 0.0, 20000.0).value == pytest.approx(expected, abs=1e-5)


def test_cr3bp_follows_its_equations():
    mu = 4902.800076 / (398600.4415 + 4902.800076)

    def rates(_, x):
        earth, moon = x[:3] + np.array([mu, 0, 0]), x[:3] - [1 - mu, 0, 0]
        pull = (
            -(1 - mu) * earth / np.linalg.norm(earth) ** 3 - mu * moon / np.linalg.norm(moon) ** 3
        )
        return [*x[3:], *(pull + np.array([x[0] + 2 * x[4], x[1] - 2 * x[3], 0]))]

    flown = solve_ivp(rates, (0, 1), APOLUNE / UNITS, "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    assert CR3BP.coast(APOLUNE, 0.0, TIME_UNIT_S).value / UNITS == pytest.approx(flown, abs=1e-8)


def test_the_ephemeris_field_is_the_cores_across_the_change_of_centre():
    dynamics, end_s = ephemeris(), 1.5e5
    state = dynamics.placed("moon", np.array([1900, 0, 0, 0, 2.3, 0.8]), 0.0)
    table, how = dynamics.field.table, _core.Propagation(tolerance=1e-13, partials=True)
    core = _core.propagate(table, _core.State.of(0.0, "earth", state), end_s, how)
    arcs = dynamics.field.coast(state, [0.0, end_s], ground.TRANSITION)
    assert core.end.center == "earth"
    assert arcs.states[0] == pytest.approx(core.end.vector, abs=1e-3)
    assert arcs.transitions[0] == pytest.approx(core.transition, rel=1e-4)


@pytest.mark.parametrize("case", range(3), ids=["two-body", "cr3bp", "ephemeris"])
def test_slopes_by_state_and_times_match_differences(case):
    dynamics, state, span_s = coasts()[case]
    scales = np.append(dynamics.scales(state, 0.1 * span_s), [span_s] * 3)
    point = np.append(state, [0.1 * span_s, 0.5 * span_s, span_s])

    def outputs(x):
        matrices = [m for pair in dynamics.linearise(x[:6], [x[6], x[7], x[8]]) for m in pair]
        end = dynamics.coast(x[:6], x[6], x[8])
        return [end, dynamics.about(dynamics.bodies[-1], end, x[8]), *matrices]

    steps = 1e-5 * scales
    differences = oracles.differences(lambda x: joined(outputs(Dual(x))).value, point, steps)
    exact, expected = joined(outputs(variables(point))).slope.T * scales, differences * scales
    sizes = np.abs(expected).max(axis=1, keepdims=True)
    assert np.abs((exact - expected) / sizes).max() < 2e-5


def test_process_noise_matches_kellys_appendix_c():
    state = [-0.0195135906158413, -0.0162189127918011, -0.000332608222350025]
    state += [6.51582635545753, -2.83385415712864, -7.63049481038387]
    printed = [
        [1.7848, 0.24907, -0.31684, 4.3000, -0.95456, -0.45719],  # the first is misprinted there
        [0.24907, 0.37933, -0.04884, 0.99831, 0.55612, -0.08253],
        [-0.31684, -0.04884, 0.39734, -0.75189, 0.14696, 0.70541],
        [4.3000, 0.99831, -0.75198, 11.441, -1.5405, -1.1070],
        [-0.95456, 0.55612, 0.14696, -1.5405, 2.5663, 0.19359],
        [-0.45719, -0.08253, 0.70541, -1.1070, 0.19359, 1.9655],
    ]
    noise = CR3BP.field.coast(state * UNITS, [0, 0.7502 * TIME_UNIT_S], ground.NOISE).noises[0]
    assert 1e-12 * noise / np.outer(UNITS, UNITS) == pytest.approx(
        1e-7 * np.array(printed), rel=1e-3
    )


def test_both_shootings_find_the_nine_to_two_halo_orbit():
    single = correct_symmetric_orbit(CR3BP, APOLUNE, NINE_TO_TWO_S)
    multiple = correct_periodic_orbit(CR3BP, APOLUNE, NINE_TO_TWO_S)
    assert multiple.state == pytest.approx(single.state, abs=1e-2)
    assert CR3BP.coast(single.state, 0.0, NINE_TO_TWO_S).value == pytest.approx(
        single.state, abs=1e-3
    )
    assert np.sort(np.abs(np.linalg.eigvals(single.monodromy) - 1))[:2].max() < 1e-2
    # Table B.1's last coast ends on this orbit, 199.3 m/s away from it.
    flyby = [0.988009871564714, -0.00495904123495611, 0.0015405279628845]
    flyby += [0.229999903493435, -1.24045668752913, -1.73619605339098]
    end = CR3BP.coast(flyby * UNITS, 0.0, 0.255697143169389 * TIME_UNIT_S).value
    gaps = CR3BP.sample(single.state, np.append(0, np.arange(-173000.0, -174000, -1))) - end
    nearest = gaps[np.linalg.norm(gaps[:, :3], axis=1).argmin()]
    assert np.linalg.norm(nearest[:3]) < 2
    assert np.linalg.norm(nearest[3:]) == pytest.approx(0.1993, abs=1e-4)


@pytest.mark.parametrize("correct", [correct_symmetric_orbit, correct_periodic_orbit])
def test_a_fall_into_the_moon_is_no_periodic_orbit(correct):
    falling = CR3BP.placed("moon", np.array([0, 0, 3000.0, 0, 0, 0]), 0.0)
    with pytest.raises(NoSolutionError):
        correct(CR3BP, falling, 6000.0)


def test_a_coast_that_cannot_be_flown_raises():
    with pytest.raises(ArithmeticError):
        Dynamics.two_body().coast([7000.0, 0, 0, 0, 0, 0], 0.0, 5000.0)
    with pytest.raises(ArithmeticError):
        CR3BP.coast(APOLUNE * np.nan, 0.0, 1.0)
    with pytest.raises(ArithmeticError):
        ephemeris().coast(coasts()[0][1], 1e8, 1e8 + 1)
