"""Optimised designs beside Kelly's (2024) tables. benchmarks/robust.py runs the longer ones."""

from dataclasses import replace

import numpy as np
import pytest
from transfers import LUNAR_RAISE, as_given, file_of, studied

from flightcode import NoSolutionError
from flightcode.design.robust import mission_map, robust_design, study, sweep
from flightcode.design.robust.guess import first_trajectory
from flightcode.design.robust.optimiser import minimise_nominal, minimise_total


@pytest.mark.parametrize(
    ("name", "nominal", "miss_km", "held", "corrections", "robust"),
    [("leo", 290.2, 451.7, 407.7, 173.6, 457.9), ("meo", 3384.45, 1603.0, 3666.46, 76.51, 3460.93)],
)
def test_tables_4_2_and_4_3(name, nominal, miss_km, held, corrections, robust):
    found = studied(name)
    assert found.uncorrected.nominal_dv_m_s == pytest.approx(nominal, abs=0.05)
    assert found.uncorrected.dispersion_3sigma_km == pytest.approx(miss_km, rel=2e-3)
    assert found.held.nominal_dv_m_s == pytest.approx(held, abs=0.05)
    assert found.deterministic.correction_3sigma_m_s == pytest.approx(corrections, rel=1e-3)
    assert found.robust.total_m_s == pytest.approx(robust, abs=0.05)
    assert not found.robust.warnings


def test_a_free_final_time_as_in_table_4_3():
    assert robust_design(file_of("meo").variants[0]).total_m_s == pytest.approx(3460.65, abs=0.05)


def test_a_burn_held_in_plane_leaves_the_turn_to_the_other():
    trajectory = robust_design(file_of("sso").variants[0]).trajectory
    pole = np.cross(*np.split(trajectory.after(0).value, 2))
    assert np.degrees(np.arccos(pole[2] / np.linalg.norm(pole))) == pytest.approx(99, abs=1e-6)


def test_the_halo_transfer_reaches_table_6_8():
    start = as_given("nrho")
    assert minimise_nominal(start.trajectory).nominal_dv_m_s == pytest.approx(3439.3, abs=0.05)
    robust = minimise_total(start)
    assert 3555 < robust.total_m_s < min(3562.4, start.total_m_s)
    assert not robust.violations


def test_the_rendezvous_reaches_table_6_10():
    file = file_of("rendezvous")
    deterministic = minimise_nominal(first_trajectory(file.transfer))
    assert deterministic.trajectory.burn_sizes_m_s.value == pytest.approx([0.215, 0.164], abs=1e-3)
    assert float(deterministic.trajectory.durations_s[1]) / 86400 == pytest.approx(4.90, abs=0.01)
    assert 15 < robust_design(file.variants[0]).total_m_s < 17.4


def test_a_flyby_is_held_at_its_floor():
    transfer = replace(file_of("dro").transfer, floors_km={"moon": 150.0})
    trajectory = minimise_nominal(first_trajectory(transfer)).trajectory
    time_s, lowest = float(trajectory.times_s[1]), []
    for state, reach_s in ((trajectory.before(1), -600), (trajectory.after(1), 600)):
        states = transfer.dynamics.sample(state.value, time_s + np.linspace(0, reach_s, 1200))
        offsets = (states - transfer.dynamics.body_state("moon", time_s))[:, :3]
        lowest.append(np.linalg.norm(offsets, axis=1).min() - 1737.4)
    assert min(lowest) == pytest.approx(150, abs=0.01)


def test_the_same_code_designs_in_the_cores_dynamics():
    transfer = file_of(LUNAR_RAISE).transfer
    design = robust_design(transfer)
    mu, low, high = 4902.8, 1900, np.linalg.norm([5000, 800, 500])
    shares = np.sqrt(2 * np.array([high, low]) / (low + high))
    hohmann_m_s = 1e3 * np.abs(shares - 1) @ np.sqrt(mu / np.array([low, high]))
    assert design.nominal_dv_m_s == pytest.approx(hohmann_m_s, rel=0.05)
    assert design.trajectory.closure() == pytest.approx((0, 0), abs=1e-3)


def test_no_point_of_the_map_beats_the_optima():
    found = studied("leo")
    costs = mission_map(found, side=6)
    totals = costs.nominal_dv_m_s + costs.correction_3sigma_m_s
    assert np.nanmin(costs.nominal_dv_m_s) == pytest.approx(290.19, abs=0.01)
    assert found.robust.total_m_s < np.nanmin(totals) < 1.01 * found.robust.total_m_s


def test_a_sweep_scales_with_its_errors():
    found = studied("leo")
    halved = replace(found.robust.transfer.errors, position_km=5, velocity_m_s=5)
    (row,) = sweep(found, [halved])
    assert row.along_deterministic.correction_3sigma_m_s == pytest.approx(173.6 / 2, abs=0.05)
    assert row.redesigned.total_m_s < min(
        row.along_robust.total_m_s, row.along_deterministic.total_m_s
    )


def test_a_floor_above_the_first_orbit_leaves_no_design():
    transfer = replace(file_of("leo").transfer, floors_km={"earth": 600.0})
    with pytest.raises(NoSolutionError, match="under the floor of 600 km"):
        study(transfer)
