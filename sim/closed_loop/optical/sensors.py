"""The camera and the accelerometers of one flight, with their faults."""

import math

import numpy as np

from flightcode._core import Window
from flightcode._core.navigation import (
    MAX_SIGHTINGS,
    MAX_VELOCITY_CHANGES,
    NO_SIGHTINGS,
    Observations,
)

from ..faults import kinds
from ..faults.draws import Strike
from ..mission import Mission
from ..world import World
from .accelerometers import sensed_changes
from .camera import Camera, FalseSpell


class Sensors:
    def __init__(self, mission: Mission, truth: World, rng: np.random.Generator) -> None:
        self._mission, self._truth = mission, truth
        camera_rng, self._burn_rng = rng.spawn(2)
        table, sigma = mission.truth_table, mission.dispersions
        self._camera = Camera(table, sigma, mission.navigation, camera_rng)
        self._pass = Window(0.0, 0.0)
        self._firings_read = 0

    def ask(self, window: Window) -> None:
        """The pass of a decision, which replaces the last."""
        self._pass = window

    def suffer(self, time_s: float, strike: Strike) -> None:
        if strike.kind == kinds.LOST_CAMERA:
            self._camera.outages_s.append((time_s, time_s + strike.span_s()))
        elif strike.kind == kinds.RESET:
            self._camera.outages_s.append((time_s, time_s + strike.sizes["down_s"]))
        elif strike.kind == kinds.FALSE_SIGHTINGS:
            error_rad = math.radians(strike.sizes["error_deg"])
            share = strike.sizes.get("share_percent", 100.0) / 100
            spell = FalseSpell(time_s, time_s + strike.span_s(), error_rad, share)
            self._camera.false_spells.append(spell)

    def read(self) -> list[Observations]:
        """All since the last reading, in as few updates as hold it. The last ends now."""
        truth, now_s = self._truth, self._truth.time_s
        sightings, until_s = NO_SIGHTINGS, min(self._pass.end_s, now_s)
        if until_s > self._pass.start_s:
            sightings = self._camera.sight(truth.path, self._pass.start_s, until_s)
            self._pass = Window(until_s, self._pass.end_s)
        # A decision orders a pass or a burn, never both, and any burn comes after any pass.
        parts = [
            Observations(float(rows[-1, 0]), sightings=rows)
            for rows in (
                sightings[i : i + MAX_SIGHTINGS] for i in _starts(sightings, MAX_SIGHTINGS)
            )
        ]
        for firing in truth.firings[self._firings_read :]:
            self._firings_read += 1
            share = self._mission.dispersions.sensed_dv_percent / 100
            error = share * self._burn_rng.standard_normal(3)
            if firing.dv_km_s:
                burn = firing.ignition, firing.duration_s, error
                changes = sensed_changes(truth.path, self._mission.truth_table, *burn)
                for i in _starts(changes, MAX_VELOCITY_CHANGES):
                    rows = changes[i : i + MAX_VELOCITY_CHANGES]
                    parts.append(Observations(float(rows[-1, 1]), changes=rows))
        last = parts.pop()._replace(time_s=now_s) if parts else Observations(now_s)
        return [*parts, last]


def _starts(rows: np.ndarray, most: int) -> range:
    return range(0, len(rows), most)
