"""Linear covariance, its gradients, and the placement of TCMs."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import oracles
import pytest
from transfers import LUNAR_RAISE, as_given, file_of

from flightcode import NoSolutionError
from flightcode.design.robust import Design, design_as_given, monte_carlo, search_tcm_times
from flightcode.design.robust.dual import Dual, joined
from flightcode.design.robust.guess import first_trajectory
from flightcode.design.robust.history import history
from flightcode.design.robust.optimiser import _Optimisation
from flightcode.design.robust.placement import Grid, place_on_grid, shortest_chain
from flightcode.design.robust.trajectory import Trajectory
from flightcode.design.robust.transfer import Errors, TcmRules

EVERY_ERROR = Errors(
    position_km=0.5,
    velocity_m_s=0.5,
    burn_m_s=0.3,
    tcm_m_s=0.03,
    process_noise_mm_s_sqrt_s=3,
    navigation_position_km=0.03,
    navigation_velocity_m_s=0.03,
)


def short_hop(first="none", limit_km=0.15, **changes):
    transfer = file_of("leo", ("time_s = 100", "time_s = 400"), ("= 2800", "= 2400")).transfer
    departure, arrival = transfer.burns
    burns = replace(departure, correction=first), replace(arrival, dispersion_km=limit_km)
    return replace(transfer, burns=burns, errors=EVERY_ERROR, **changes)


def test_kellys_own_schedule_costs_what_tables_7_1_and_7_3_say():
    trajectory = as_given("nrho").trajectory
    _, flyby_h, end_h = (float(time) / 3600 for time in trajectory.times_s)
    before = np.array([0.02157, 6.281, 45.311, 75.927, 95.037, 105.68, 110.67, 112.69]) / flyby_h
    after = (np.array([114.06, 126.89, 135.80, 139.13]) - flyby_h) / (end_h - flyby_h)
    design = Design(trajectory, [np.empty(0), before, after])
    printed = [3.84, 42.8, 1.78, 2.88, 2.63, 2.30, 2.03, 1.79, 1.63, 0, 51.1, 2.84, 2.44, 2.17, 1.3]
    assert [m.correction_3sigma_m_s for m in design.manoeuvres] == pytest.approx(printed, rel=0.01)
    assert design.correction_3sigma_m_s == pytest.approx(121.49, rel=2e-4)


def test_placement_along_table_b_1_beats_kellys_genetic_search():
    design = as_given("nrho")
    assert design.nominal_dv_m_s == pytest.approx(3440.9, abs=0.05)
    assert 120 < design.correction_3sigma_m_s < 121.47
    assert "correcting TLI leaves out" in design.warnings[0]


@pytest.mark.parametrize("name", ["every error", "three burns", "ephemeris"])
def test_the_optimisers_gradients_match_differences(name):
    if name == "every error":
        changes = {"tcms": TcmRules(spacing_s=10), "no_burn_windows_s": ((900.0, 950.0),)}
        transfer, schedule = short_hop("combined", **changes), [[0.4], [0.1, 0.8]]
        transfer = replace(
            transfer, burns=(transfer.burns[0], replace(transfer.burns[1], in_plane=True))
        )
    elif name == "three burns":
        transfer, schedule = file_of("nrho").transfer, [[], [0.01, 0.9], [0.5]]
    else:
        transfer, schedule = file_of(LUNAR_RAISE).transfer, [[0.5], [0.3]]
    problem = _Optimisation(first_trajectory(transfer), list(map(np.array, schedule)), True)
    point, random = problem.start(), np.random.default_rng(1)
    directions = random.standard_normal((3, len(point))) * problem._scales(point)

    def outputs(x):
        return joined([*problem.judge(x), problem._unpacked(x)[0].gaps()])

    exact = outputs(Dual(point, directions)).slope.T
    steps = np.full(3, 1e-7 if name == "three burns" else 1e-6)
    flown = oracles.differences(
        lambda z: outputs(Dual(point + z @ directions)).value, [0] * 3, steps
    )
    binding = np.abs(exact).max(axis=1) > 0  # an altitude far above its floor is given no slope
    assert binding[0] and binding.mean() > 0.7
    assert exact[binding] == pytest.approx(flown[binding], rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("first", ["none", "combined"])
def test_a_nonlinear_monte_carlo_agrees_with_the_covariance(first):
    design = design_as_given(short_hop(first))
    flown, samples = monte_carlo(design, 1500, seed=3), history(design)
    assert flown.unsolved == 0
    assert flown.dispersions_3sigma_km[-1] == pytest.approx(design.dispersion_3sigma_km, rel=0.05)
    assert 3 * samples.position_km[-1] == pytest.approx(design.dispersion_3sigma_km, rel=1e-6)
    sizes = 3 * np.sqrt((flown.extra_dv_m_s**2).mean(axis=0))
    assert sizes == pytest.approx(
        joined(design.assessment.corrections_m_s).value, rel=0.06, abs=1e-6
    )


@pytest.mark.parametrize("first", ["none", "combined"])
def test_placement_finds_the_best_of_all_schedules_on_a_grid(first):
    transfer = short_hop(first, 0.3, tcms=TcmRules(most=3, least_saving_m_s=0))
    grid = Grid.along(first_trajectory(transfer), 7)
    choices = [i for i, stop in enumerate(grid.stops) if stop.is_tcm]
    every = (grid.assess(tcms) for count in range(4) for tcms in combinations(choices, count))
    best = min(float(found.total_m_s) for found in every if float(found.dispersions_km[1]) <= 0.3)
    assert float(grid.assess(place_on_grid(grid)).total_m_s) == pytest.approx(best, rel=1e-9)


def test_a_shortest_chain_keeps_to_its_most_nodes():
    steps = np.arange(5.0) - np.arange(5.0)[:, None]
    costs = np.where(steps > 0, steps**2, np.inf)
    assert [shortest_chain(costs, most) for most in (0, 1, 3)] == [[], [2], [1, 2, 3]]
    assert shortest_chain(np.where(steps == 1, 1, np.inf), 2) is None


def test_a_global_search_finds_nothing_better():
    design = design_as_given(short_hop())
    searched = search_tcm_times(design, seed=1)
    assert not searched.violations
    assert 0 < searched.correction_3sigma_m_s / design.correction_3sigma_m_s - 1 + 1e-5 < 5e-3


def test_tcms_keep_out_of_windows_and_apart():
    free = design_as_given(short_hop())
    windows = tuple((time_s - 60, time_s + 40) for time_s in free.tcm_times_s if time_s > 600)
    held = design_as_given(short_hop(no_burn_windows_s=windows, tcms=TcmRules(spacing_s=120)))
    times_s = np.array([row.time_s for row in held.manoeuvres])
    assert windows and not any(low + 0.1 < t < high - 0.1 for t in times_s for low, high in windows)
    assert np.diff(times_s).min() > 119.9
    assert held.correction_3sigma_m_s > free.correction_3sigma_m_s
    unheeding = Design(Trajectory(held.transfer, free.trajectory.variables), free.schedule)
    assert any("no-burn window" in text for text in unheeding.violations)


def test_a_limit_under_the_navigation_error_is_named():
    with pytest.raises(NoSolutionError, match=r"at arrival to 0\.01 km; the least is 0\.05"):
        design_as_given(short_hop(limit_km=0.01))


def test_the_closing_check_sees_a_burn_that_does_not_fly():
    design = design_as_given(short_hop())
    spoiled = design.trajectory.variables.value.copy()
    spoiled[7] += 1e-3
    violations = Design(Trajectory(design.transfer, Dual(spoiled)), design.schedule).violations
    assert "flown in one piece, it misses" in violations[0]
