"""The race of whole solves, against ASSET's optimiser started from our conic guess."""

import time
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from typing import Any

import cases
import numpy as np
from asset_peer import Asset
from coast import Array, Sky
from markdown_text import figure, table
from timing import Trial, race

from flightcode import Scenario, State, _core
from flightcode._support.constants import (
    EARTH_FLATTENING,
    EARTH_RADIUS_KM,
    EARTH_SPIN_RAD_S,
    MOON_SPHERE_KM,
    MU_KM3_S2,
)
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_problem, core_settings
from flightcode.solving.propagation import TIGHTEST

KM, SECONDS = 1e4, 1e4  # ASSET's units, which make speeds km/s
UNITS = np.array([KM, KM, KM, 1.0, 1.0, 1.0, SECONDS])
SAME_DV = 0.005
ALLOWED_GAP_KM = 5.0
SEGMENTS_PER_TIME_SCALE = {"LGL7": (0.8, 1.0, 1.2, 1.4, 1.7, 2.0), "LGL5": (2.0, 2.8)}


@dataclass(frozen=True)
class Job:
    """What asset_return.py reads."""

    skies: dict[str, Sky]
    mu: dict[str, float]
    start: list[float]
    entry: dict[str, Any]
    phases: list[dict[str, Any]]
    transcription: str = "LGL7"
    line_search: str = "NOLS"


def _rows(world: _core.Table, points: list[State], center: _core.Body, span: Array) -> Array:
    """The guess between two times: each patch point flown to the next."""
    knots = [span[0], *(p.time_s for p in points if span[0] < p.time_s < span[1]), span[1]]
    rows = []
    for first_s, last_s in pairwise(knots):
        start = [point for point in points if point.time_s <= first_s][-1]
        times_s = np.linspace(first_s, last_s, 200, endpoint=last_s == span[1])
        rows.append(np.column_stack([_core.sample(world, start, times_s, center), times_s]))
    return np.asarray(np.vstack(rows) / UNITS)


def _phase(center: _core.Body, rows: Array, density: float) -> dict[str, Any]:
    """The mesh is even in the local time scale, as our own steps are."""
    radius, times = np.linalg.norm(rows[:, :3], axis=1), rows[:, 6]
    rate = np.sqrt((rows[:, 3:6] ** 2).sum(axis=1) + MU_KM3_S2[center] / KM / radius) / radius
    scales = np.concatenate([[0.0], np.cumsum(np.diff(times) * (rate[1:] + rate[:-1]) / 2)])
    even = np.linspace(0, scales[-1], max(2, round(density * scales[-1])) + 1)
    mesh = (np.interp(even, scales, times) - times[0]) / (times[-1] - times[0])
    return {"center": center, "rows": rows.tolist(), "mesh": mesh.tolist()}


def job_from(scenario: Scenario, guess: _core.Plan, density: float) -> Job:
    world, entry = table_for(scenario), scenario.entry
    assert entry and entry.geodetic_altitude_km
    points = [point.state for point in guess.patch_points]
    burns_s, end_s = [burn.ignition.time_s for burn in guess.flight.burns], points[-1].time_s
    leaving = _rows(world, points, "moon", np.array([burns_s[-1], end_s])) * UNITS
    sphere_s = leaving[np.linalg.norm(leaving[:, :3], axis=1) < MOON_SPHERE_KM][-1, 6]
    waiting = _rows(world, [scenario.state], "moon", np.array([0.0, max(burns_s[0], 1.0)]))
    phases = [_phase("moon", waiting, density)]
    for span in pairwise([*burns_s, sphere_s, end_s]):
        center: _core.Body = "earth" if span[1] == end_s else "moon"
        phases.append(_phase(center, _rows(world, points, center, np.array(span)), density))

    angles = {
        name: np.radians(getattr(entry, f"{name}_deg")).item()
        for name in ("flight_path_angle", "longitude", "azimuth")
    }
    height = np.asarray(entry.geodetic_altitude_km).item()
    earth = {
        "axes": _core.frame_axes(world, _core.Frame.ENTRY_FRAME, end_s).tolist(),
        "time": end_s / SECONDS,
        "spin": EARTH_SPIN_RAD_S * SECONDS,
        "equator": (EARTH_RADIUS_KM + height) / KM,
        "pole": (EARTH_RADIUS_KM * (1 - EARTH_FLATTENING) + height) / KM,
    }
    centers: tuple[_core.Body, ...] = "earth", "moon"
    return Job(
        {
            c: cases.fitted_sky(world, c, (0.0, world.end_s), KM, SECONDS, (12, 6, 12))
            for c in centers
        },
        {center: MU_KM3_S2[center] * SECONDS**2 / KM**3 for center in centers},
        [*(scenario.state.vector / UNITS[:6]), 0.0],
        angles | earth,
        phases,
    )


def judged(world: _core.Table, job: Job, ends: list[list[list[float]]]) -> tuple[float, float]:
    """The delta-v of ASSET's answer in km/s, and the largest miss of a phase flown again."""
    states, gaps = np.array(ends) * UNITS, []
    for phase, (first, last) in zip(job.phases, states, strict=True):
        start = State.of(first[6], phase["center"], first[:6])
        end = _core.propagate(world, start, last[6], TIGHTEST).end
        gaps.append(np.linalg.norm(_core.recenter(world, end, start.center).vector[:3] - last[:3]))
    kicks = states[1:-1, 0, 3:6] - states[:-2, 1, 3:6]
    return float(np.linalg.norm(kicks, axis=1).sum()), float(max(gaps))


def fastest_of_asset(
    asset: Asset, scenario: Scenario, guess: _core.Plan, dv_km_s: float
) -> tuple[Trial, float]:
    """The fastest of its meshes and line searches that reaches our delta-v, and its delta-v."""
    trials, reached = {}, {}
    for transcription, densities in SEGMENTS_PER_TIME_SCALE.items():
        for density, search in product(densities, ("NOLS", "AUGLANG")):
            job = job_from(scenario, guess, density)
            job = replace(job, transcription=transcription, line_search=search)
            trial, outcome = asset.prepare("return", job)
            if outcome["converged"]:
                its_km_s, gap_km = judged(table_for(scenario), job, outcome["ends"])
                if abs(its_km_s / dv_km_s - 1) <= SAME_DV and gap_km <= ALLOWED_GAP_KM:
                    key = transcription, density, search
                    trials[key], reached[key] = trial, its_km_s
    if not trials:
        raise RuntimeError("ASSET did not reach our delta-v")
    times = race(trials, 2)
    best = min(times, key=times.__getitem__)
    return trials[best], reached[best]


def measure(asset: Asset, rounds: int) -> str:
    scenario, workspace = cases.impulsive_return(), _core.Workspace()
    posed = table_for(scenario), core_problem(scenario), core_settings(scenario.solver)

    def ours(*, given_guess: bool) -> float:
        workspace.begin(*posed)
        while given_guess and workspace.step().phase == _core.Phase.GUESSING:
            pass
        start = time.process_time()
        workspace.finish()
        return time.process_time() - start

    ours(given_guess=False)
    guess, dv_km_s = workspace.get_guess(0), workspace.get_plan().flight.total_dv_km_s
    assert guess
    theirs, their_km_s = fastest_of_asset(asset, scenario, guess, dv_km_s)
    name = f"ASSET {asset.version}, from our conic guess"
    trials: dict[str, Trial] = {
        name: theirs,
        "flightcode, from the same guess": partial(ours, given_guess=True),
        "flightcode, from the state alone": partial(ours, given_guess=False),
    }
    times = race(trials, rounds)
    rows = [
        [k, f"{1e3 * km_s:,.2f}", figure(1e3 * time_s), figure(times[name] / time_s, 2)]
        for (k, time_s), km_s in zip(times.items(), (their_km_s, dv_km_s, dv_km_s), strict=True)
    ]
    return table(["solver", "delta-v, m/s", "CPU, ms", "ASSET's time over this"], rows)
