"""All that entry is held to, as rows with partials, for the ground tools.

The rows are the entry quantities, then the ranges to one landing site. With a target line, the
flight path angle's row is its height above that line, and its target is zero.
"""

from dataclasses import dataclass

import numpy as np

from flightcode import _core
from flightcode._core import EntryQuantity, Range, State
from flightcode.scenario.entry_quantities import QUANTITIES, Quantity, Role
from flightcode.scenario.sites import RANGE_KEYS

_ANGLE, _SPEED = EntryQuantity.FLIGHT_PATH_ANGLE, EntryQuantity.SPEED

RANGES = tuple(
    Quantity(
        index=len(QUANTITIES) + i,
        key=key,
        name=key.removesuffix("_km"),
        unit="km",
        allowed={},
        role=Role.SITE,
        concession="site",
        large_miss=6000.0,
        binds_within=0.5,
    )
    for i, key in enumerate(RANGE_KEYS)
)
MEASURES = (*QUANTITIES, *RANGES)


@dataclass(frozen=True)
class EntryMeasures:
    """`site` is the place of the one that is meant, among the entry's. Units are the core's."""

    entry: _core.Entry
    site: int = 0

    @property
    def targets(self) -> list[Range | None]:
        """For each of MEASURES."""
        targets = [*self.entry.target, None, None]
        if self.entry.target_line:
            targets[_ANGLE] = 0.0, 0.0
        if self.entry.sites:
            site = self.entry.sites[self.site]
            targets[-2] = site.least_downrange_km, site.most_downrange_km
            targets[-1] = -site.crossrange_km, site.crossrange_km
        return targets

    def at(self, table: _core.Table, state: State) -> _core.EntryValues:
        """Without sites, there are no rows for their ranges."""
        value, partials = _core.measure_entry(table, state, self.entry.earth_relative)
        if self.entry.target_line:
            angle, slope = self._line_at(value[_SPEED])
            value, partials = value.copy(), partials.copy()
            value[_ANGLE] -= angle
            partials[_ANGLE] -= slope * partials[_SPEED]
        if self.entry.sites:
            site = self.entry.sites[self.site]
            ranges = _core.measure_site(table, state, site, self.entry.earth_relative)
            value, partials = np.append(value, ranges.value), np.vstack([partials, ranges.partials])
        return _core.EntryValues(value, partials)

    def of(self, flight: _core.Flight) -> list[float]:
        """The values of a flight whose landing is at this site."""
        values = [*flight.entry, flight.landing.downrange_km, flight.landing.crossrange_km]
        if self.entry.target_line:
            values[_ANGLE] -= self._line_at(values[_SPEED])[0]
        return values

    def _line_at(self, speed_km_s: float) -> tuple[float, float]:
        return _core.read_target_line(self.entry, speed_km_s)
