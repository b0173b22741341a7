"""Sightings of the Earth and the Moon, made from the truth."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightcode import _core
from flightcode._core import Array
from flightcode._core.navigation import EARTH, MOON, NO_SIGHTINGS
from flightcode._support.constants import EARTH_RADIUS_KM, MOON_RADIUS_KM
from flightcode.scenario.dispersions import Dispersions

from .settings import NavigationSettings
from .truth import FlownPath, offsets_to_bodies_km

_RADII_KM = np.array([EARTH_RADIUS_KM, MOON_RADIUS_KM])  # by fc_body


class FalseSpell(NamedTuple):
    start_s: float
    end_s: float
    error_rad: float
    share: float


class Camera:
    """It sights on the clock's whole intervals: each body in turn, or the one that it can see."""

    def __init__(
        self,
        table: _core.Table,
        sigma: Dispersions,
        settings: NavigationSettings,
        rng: np.random.Generator,
    ) -> None:
        self._table, self._sigma, self._settings = table, sigma, settings
        self._rng, self._false_rng = rng.spawn(2)
        biases_km = rng.standard_normal(2) * (sigma.earth_horizon_km, sigma.moon_horizon_km)
        self._seen_radii_km = _RADII_KM + biases_km
        x, y, z = rng.standard_normal(3) * sigma.misalignment_urad * 1e-6
        self._misalignment = np.array([[1, z, -y], [-z, 1, x], [y, -x, 1]])  # acts on rows
        self.outages_s: list[tuple[float, float]] = []
        self.false_spells: list[FalseSpell] = []

    def sight(self, path: FlownPath, after_s: float, until_s: float) -> Array:
        """The rows of `Observations.sightings` for a stretch of the path that has been flown."""
        interval_s = self._settings.sighting_interval_s
        ticks = np.arange(math.floor(after_s / interval_s), math.floor(until_s / interval_s) + 2)
        times_s: Array = ticks * np.float64(interval_s)
        working = (after_s < times_s) & (times_s <= until_s)
        for start_s, end_s in self.outages_s:
            working &= (times_s < start_s) | (end_s < times_s)
        if not working.any():
            return NO_SIGHTINGS
        times_s, turns = times_s[working], ticks[working] % 2
        offsets_km = offsets_to_bodies_km(path, self._table, times_s)
        ranges_km = np.sqrt(np.square(offsets_km).sum(axis=2))
        lines = offsets_km / ranges_km[:, :, None]
        to_sun_km = _core.sun_position(self._table, times_s[len(times_s) // 2]) + offsets_km[EARTH]
        visible = self._visible(lines, ranges_km, to_sun_km)
        places = np.arange(len(times_s))
        bodies = np.where(visible[turns, places], turns, 1 - turns)
        seen = visible[bodies, places]
        chosen = bodies[seen], places[seen]
        return self._measured(times_s[seen], bodies[seen], lines[chosen], ranges_km[chosen])

    def _visible(self, lines: Array, ranges_km: Array, to_sun_km: Array) -> NDArray[np.bool_]:
        """By body and time. The farther body is hidden as soon as the two discs touch."""
        radii = np.arcsin(np.minimum(_RADII_KM[:, None] / ranges_km, 1.0))
        overlap = (lines[EARTH] * lines[MOON]).sum(axis=1) > np.cos(radii[EARTH] + radii[MOON])
        sun_cosines = (lines * to_sun_km).sum(axis=2) / np.sqrt(np.square(to_sun_km).sum(axis=1))
        dazzled = sun_cosines > math.cos(math.radians(self._settings.sun_exclusion_deg))
        outside = ranges_km > self._seen_radii_km[:, None]
        return np.asarray(outside & ~dazzled & ~(overlap & (ranges_km > ranges_km[::-1])))

    def _measured(
        self, times_s: Array, bodies: NDArray[np.int_], lines: Array, ranges_km: Array
    ) -> Array:
        sigma, radii_km = self._sigma, self._seen_radii_km[bodies]
        horizons_km = np.sqrt(ranges_km**2 - radii_km**2)
        noise_rad = np.hypot(sigma.sighting_urad * 1e-6, sigma.horizon_noise_km / horizons_km)
        errors = self._rng.standard_normal((len(times_s), 3)) * noise_rad[:, None]
        for spell in self.false_spells:
            (inside,) = np.nonzero((spell.start_s <= times_s) & (times_s <= spell.end_s))
            false = inside[self._false_rng.random(len(inside)) < spell.share]
            ways = self._false_rng.standard_normal((len(false), 3))
            errors[false] += spell.error_rad * ways / np.linalg.norm(ways, axis=1, keepdims=True)
        # An error's part along the line of sight goes to the radius, and the rest turns the line.
        along = (errors * lines).sum(axis=1)
        directions = lines @ self._misalignment + errors - along[:, None] * lines
        directions /= np.sqrt(np.square(directions).sum(axis=1, keepdims=True))
        radii = np.arctan2(radii_km, horizons_km) + along
        return np.column_stack([times_s, bodies, directions, radii])
