"""The camera and the accelerometers of one flight, with their faults."""

import math
from collections.abc import Iterator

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
from .accelerometers import Accelerometers, Burn
from .camera import Camera, FalseSpell


class Sensors:
    def __init__(self, mission: Mission, truth: World, rng: np.random.Generator) -> None:
        self._truth = truth
        camera_rng, accelerometer_rng = rng.spawn(2)
        table, sigma = mission.truth_table, mission.dispersions
        self._camera = Camera(table, sigma, mission.navigation, camera_rng)
        least_m_s2 = mission.navigation.least_sensed_m_s2
        self._accelerometers = Accelerometers(table, sigma, least_m_s2, accelerometer_rng)
        self._pass = Window(0.0, 0.0)
        self._firings_read, self._read_s = 0, truth.time_s

    def ask(self, window: Window) -> None:
        """The pass of a decision, which replaces the last."""
        self._pass = window

    def suffer(self, time_s: float, strike: Strike) -> None:
        if strike.kind == kinds.LOST_CAMERA:
            self._camera.outages_s.append((time_s, time_s + strike.span_s()))
        elif strike.kind == kinds.VENT:
            self._accelerometers.vents_s.append((time_s, time_s + strike.span_s()))
        elif strike.kind == kinds.RESET:
            self._camera.outages_s.append((time_s, time_s + strike.sizes["down_s"]))
        elif strike.kind == kinds.FALSE_SIGHTINGS:
            error_rad = math.radians(strike.sizes["error_deg"])
            share = strike.sizes.get("share_percent", 100.0) / 100
            spell = FalseSpell(time_s, time_s + strike.span_s(), error_rad, share)
            self._camera.false_spells.append(spell)

    def read(self) -> Iterator[Observations]:
        """All since the last reading, in as few updates as hold it. The last ends now."""
        truth, now_s = self._truth, self._truth.time_s
        sightings, until_s = NO_SIGHTINGS, min(self._pass.end_s, now_s)
        if until_s > self._pass.start_s:
            sightings = self._camera.sight(truth.path, self._pass.start_s, until_s)
            self._pass = Window(until_s, self._pass.end_s)
        firings = truth.firings[self._firings_read :]
        burns = [Burn(firing.ignition, firing.duration_s) for firing in firings if firing.dv_km_s]
        changes = self._accelerometers.sense(truth.path, burns, self._read_s, now_s)
        self._firings_read, self._read_s = len(truth.firings), now_s
        return in_updates(Observations(now_s, changes, sightings))


def in_updates(whole: Observations) -> Iterator[Observations]:
    """Each update ends where one list is full. A change that spans that time is cut there."""
    end_s, changes, sightings = whole
    while len(changes) > MAX_VELOCITY_CHANGES or len(sightings) > MAX_SIGHTINGS:
        ends_s = changes[MAX_VELOCITY_CHANGES - 1 :, 1], sightings[MAX_SIGHTINGS - 1 :, 0]
        time_s = min(float(times_s[0]) for times_s in ends_s if len(times_s))
        count = min(int(changes[:, 1].searchsorted(time_s, side="right")), MAX_VELOCITY_CHANGES)
        now, changes = changes[:count], changes[count:].copy()
        if len(changes) and (start_s := changes[0, 0]) < time_s:
            part_km_s = changes[0, 2:] * (time_s - start_s) / (changes[0, 1] - start_s)
            now = np.vstack([now, [start_s, time_s, *part_km_s]])
            changes[0] = time_s, changes[0, 1], *(changes[0, 2:] - part_km_s)
        count = int(sightings[:, 0].searchsorted(time_s, side="right"))
        yield Observations(time_s, now, sightings[:count])
        sightings = sightings[count:]
    yield Observations(end_s, changes, sightings)
