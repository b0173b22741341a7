"""Seeded random faults for a return, at the moments that matter, with the sizes stated here.

A size is drawn evenly in its logarithm, so that small and large faults both get their share.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flightcode import _core
from flightcode._support.constants import HOUR_S, MOON_RADIUS_KM
from flightsim import Fault, Flight
from flightsim.closed_loop.faults import kinds
from flightsim.closed_loop.mission import Mission

MAIN, BACKUP = "main", "backup"

# These flights have no camera to lose or mislead.
KINDS = tuple(k for k in kinds.KINDS if k not in (kinds.LOST_CAMERA, kinds.FALSE_SIGHTINGS))

MOMENT_WEIGHTS = {"in a burn": 30, "before a burn": 10, "perilune": 15, "last hours": 15, "any": 30}
BEFORE_A_BURN_H, ABOUT_A_PERILUNE_H, LAST_HOURS = 0.5, 0.75, 8.0
CHANCE_OF_TWO, CHANCE_THAT_TWO_ARE_CLOSE = 0.5, 0.5
CLOSE_GAP_H = (1 / 60, 3.0)

CHANCE_OF_THE_MAIN_ENGINE = 0.8
THRUST_PERCENT = (30.0, 95.0)
EXCESS_PERCENT = (1.0, 20.0)
LEAK_SHARE_OF_LOAD, LEAK_H = (0.005, 0.25), (1 / 60, 10.0)
VENT_M_S, VENT_H = (0.05, 10.0), (1 / 60, 4.0)
DELAY_H = (0.1, 24.0)
OUTAGE_H = (0.1, 8.0)
# A large bias lasts until the next pass of tracking. One that stays is as small as the noise.
BIAS_KM, BIAS_M_S, BIAS_H = (1.0, 200.0), (0.02, 2.0), (0.25, 6.0)
CHANCE_OF_A_LASTING_BIAS, LASTING_BIAS_KM, LASTING_BIAS_M_S = 0.2, (0.1, 1.0), (0.002, 0.02)
DOWN_S = (5.0, 300.0)

_SAMPLE_S = 120.0
_HIGHEST_PERILUNE_KM = 5000.0


@dataclass(frozen=True)
class Timeline:
    """Of a flight with no fault, in hours."""

    burns_h: dict[str, tuple[float, float]]  # ignition and cut-off of each that is not a TCM
    perilunes_h: tuple[float, ...]
    end_h: float
    load_kg: float


def timeline_of(mission: Mission, flight: Flight) -> Timeline:
    times_s, radii_km = [], []
    for leg in flight.legs:
        if leg.start.center == "moon":
            samples_s = np.arange(leg.start.time_s, leg.end_time_s, _SAMPLE_S)
            states = _core.sample(mission.truth_table, leg.start, samples_s, "moon", leg.how)
            times_s += samples_s.tolist()
            radii_km += np.linalg.norm(states[:, :3], axis=1).tolist()
    low_km = MOON_RADIUS_KM + _HIGHEST_PERILUNE_KM
    perilunes_h = [
        times_s[i] / HOUR_S
        for i in range(1, len(times_s) - 1)
        if radii_km[i] < min(radii_km[i - 1], radii_km[i + 1], low_km)
    ]
    stated = {burn.name for burn in mission.scenario.burns}
    burns_h = {
        burn.name: (burn.ignition_s / HOUR_S, burn.cutoff_s / HOUR_S)
        for burn in mission.nominal_burns()
        if burn.name in stated
    }
    vehicle = mission.scenario.vehicle
    assert vehicle and vehicle.propellant_kg
    end_h = flight.legs[-1].end_time_s / HOUR_S
    return Timeline(burns_h, tuple(perilunes_h), end_h, vehicle.propellant_kg)


def random_faults(draw: random.Random, timeline: Timeline, among: Sequence[str]) -> list[Fault]:
    """One fault or two, with every size given, so that flags replay them."""
    kind = draw.choice(among)
    time_h, moment = _moment(draw, timeline, kind)
    faults = [Fault(kind, **moment, **_sizes(draw, timeline, kind))]
    if draw.random() < CHANCE_OF_TWO:
        time_h += faults[0].delay_h or 0.0
        kind = draw.choice(among)
        moment = _moment(draw, timeline, kind)[1]
        if moment and draw.random() < CHANCE_THAT_TWO_ARE_CLOSE:
            moment = {"time_h": round(time_h + _size(draw, CLOSE_GAP_H), 4)}
        faults.append(Fault(kind, **moment, **_sizes(draw, timeline, kind)))
    return faults


def _moment(draw: random.Random, timeline: Timeline, kind: str) -> tuple[float, dict[str, Any]]:
    """Its hour on the timeline, and the keys that state it."""
    if kind == kinds.DELAY:
        return 0.0, {}
    (where,) = draw.choices(list(MOMENT_WEIGHTS), list(MOMENT_WEIGHTS.values()))
    burn, (ignition_h, cutoff_h) = draw.choice(list(timeline.burns_h.items()))
    if kinds.KINDS[kind].moment == kinds.WHOLE_BURN and where != "any":
        return ignition_h, {"burn": burn}
    if where == "in a burn":
        fraction = round(draw.random(), 3)
        return ignition_h + fraction * (cutoff_h - ignition_h), {"burn": burn, "fraction": fraction}
    if where == "before a burn":
        time_h = ignition_h - draw.uniform(0, BEFORE_A_BURN_H)
    elif where == "perilune":
        perilune_h = draw.choice(timeline.perilunes_h or (ignition_h,))
        time_h = perilune_h + draw.uniform(-ABOUT_A_PERILUNE_H, ABOUT_A_PERILUNE_H)
    elif where == "last hours":
        time_h = timeline.end_h - draw.uniform(0, LAST_HOURS)
    else:
        time_h = draw.uniform(0, timeline.end_h)
    time_h = round(max(time_h, 0.0), 4)
    return time_h, {"time_h": time_h}


def _sizes(draw: random.Random, timeline: Timeline, kind: str) -> dict[str, Any]:
    engine = MAIN if draw.random() < CHANCE_OF_THE_MAIN_ENGINE else BACKUP
    low, high = LEAK_SHARE_OF_LOAD
    spans = {
        kinds.LOW_THRUST: {"thrust_percent": THRUST_PERCENT},
        kinds.OVERBURN: {"excess_percent": EXCESS_PERCENT},
        kinds.LEAK: {
            "propellant_kg": (low * timeline.load_kg, high * timeline.load_kg),
            "duration_h": LEAK_H,
        },
        kinds.VENT: {"dv_m_s": VENT_M_S, "duration_h": VENT_H},
        kinds.DELAY: {"delay_h": DELAY_H},
        kinds.BAD_NAVIGATION: {"duration_h": OUTAGE_H},
        kinds.NAVIGATION_BIAS: _bias_spans(draw),
        kinds.RESET: {"down_s": DOWN_S},
    }.get(kind, {})
    sizes = {key: _size(draw, span) for key, span in spans.items()}
    return sizes | ({"engine": engine} if "engine" in kinds.KINDS[kind].needs else {})


def _bias_spans(draw: random.Random) -> dict[str, tuple[float, float]]:
    if draw.random() < CHANCE_OF_A_LASTING_BIAS:
        spans = {"position_km": LASTING_BIAS_KM, "velocity_m_s": LASTING_BIAS_M_S}
    else:
        spans = {"position_km": BIAS_KM, "velocity_m_s": BIAS_M_S, "duration_h": BIAS_H}
    spans.pop(draw.choice(["position_km", "velocity_m_s", "neither"]), None)
    return spans | ({"growth_h": BIAS_H} if draw.random() < 0.5 else {})


def _size(draw: random.Random, span: tuple[float, float]) -> float:
    """To three figures, which keeps a replay's flags short."""
    return float(f"{math.exp(draw.uniform(*map(math.log, span))):.3g}")
