"""An impulsive return as a collocation problem for ASSET's optimiser."""

import time
from typing import Any

import numpy as np
from asset_model import equations, oc, tabulated, vf
from coast import Sky
from numpy.polynomial.polynomial import polyder
from timing import Trial

STATE, POSITION_AND_TIME, VELOCITY = list(range(7)), [0, 1, 2, 6], [3, 4, 5]
CLOSED = 1e-5  # constraints: 100 m, 1 cm/s, and 0.0006 degrees
LOOSE_OPTIMALITY = 1e-2


def _moon_state(sky: Sky, time_: Any) -> Any:
    rate = polyder(sky.partner, scl=2 / (sky.last_time - sky.first_time))
    return tabulated(sky, sky.partner, rate.tolist())(time_)


def _entry_misses(entry: dict[str, Any]) -> Any:
    """Altitude, flight path angle, longitude and azimuth, on an Earth that spins about one pole."""
    state = vf.Arguments(7)
    r, v, pole = state.head3(), state.segment3(3), np.array(entry["axes"][2])
    x, y, z = (r.dot(np.array(axis)) for axis in entry["axes"])
    level = (x**2 + y**2) / entry["equator"] ** 2 + z**2 / entry["pole"] ** 2 - 1.0
    climb = r.normalized().dot(v.normalized()) - np.sin(entry["flight_path_angle"])
    meridian = entry["longitude"] + entry["spin"] * (state[6] - entry["time"])
    east, north = r.norm() * r.cross(v).dot(pole), r.squared_norm() * v.dot(pole) - z * r.dot(v)

    def angle_from(sine: Any, cosine: Any, target_sine: Any, target_cosine: Any) -> Any:
        along = cosine * target_cosine + sine * target_sine
        return vf.arctan2(sine * target_cosine - cosine * target_sine, along)

    longitude = angle_from(y, x, vf.sin(meridian), vf.cos(meridian))
    azimuth = angle_from(east, north, np.sin(entry["azimuth"]), np.cos(entry["azimuth"]))
    return vf.stack([level, climb, longitude, azimuth])


def _problem(job: dict[str, Any]) -> tuple[Any, list[Any]]:
    """A phase to each burn, one out of the Moon's sphere, and one about the Earth."""
    skies = {center: Sky(**sky) for center, sky in job["skies"].items()}
    problem, phases = oc.OptimalControlProblem(), []
    for given in job["phases"]:
        ode = equations(skies[given["center"]], job["mu"][given["center"]])
        phase, mesh = ode.phase(job["transcription"]), np.array(given["mesh"])
        phase.setTraj(list(np.array(given["rows"])), mesh, np.ones(mesh.size - 1, dtype=np.int32))
        problem.addPhase(phase)
        phases.append(phase)
    phases[0].addBoundaryValue("Front", STATE, np.array(job["start"]))
    phases[0].addLowerDeltaTimeBound(0.0)
    leaving = job["phases"][-2]["rows"]
    phases[-2].addDeltaTimeEqualCon(leaving[-1][6] - leaving[0][6])
    phases[-1].addEqualCon("Back", _entry_misses(job["entry"]), STATE)

    both = vf.Arguments(6)
    for i in range(len(phases) - 2):
        problem.addForwardLinkEqualCon(i, i + 1, POSITION_AND_TIME)
        kick = (both.tail3() - both.head3()).norm()
        problem.addLinkObjective(kick, i, "Back", VELOCITY, i + 1, "Front", VELOCITY)
    both, last = vf.Arguments(14), len(phases) - 1
    shift = vf.stack([_moon_state(skies["earth"], both[6]), both[6] * 0.0])
    joined = both.head(7) + shift - both.tail(7)
    problem.addLinkEqualCon(joined, last - 1, "Back", STATE, last, "Front", STATE)

    problem.setThreads(1, 1)
    problem.optimizer.PrintLevel = 3
    problem.optimizer.MaxIters = 40
    problem.optimizer.set_OptLSMode(job["line_search"])
    problem.optimizer.set_tols(LOOSE_OPTIMALITY, CLOSED, CLOSED, LOOSE_OPTIMALITY)
    problem.transcribe(False, False)
    return problem, phases


def prepare_return(job: dict[str, Any]) -> tuple[Trial, Any]:
    def solve() -> dict[str, Any]:
        problem, phases = _problem(job)
        start = time.process_time()
        flag = problem.optimize()
        seconds = time.process_time() - start
        ends = [np.array(phase.returnTraj())[[0, -1]].tolist() for phase in phases]
        return {"seconds": seconds, "converged": int(flag) == 0, "ends": ends}

    return lambda: solve()["seconds"], solve()
