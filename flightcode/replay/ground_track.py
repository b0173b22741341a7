"""The places that a path passes over on its way to entry."""

import numpy as np

from flightcode import _core
from flightcode._core import EntryQuantity, State

_LEAD_S = 300.0  # about 3,000 km of a lunar return
_POINTS = 16


def ground_track_deg(table: _core.Table, entry: State) -> list[tuple[float, float]]:
    """Geodetic latitude and longitude, over the last minutes of the coast to an entry state."""
    track = []
    for time_s in np.linspace(max(entry.time_s - _LEAD_S, table.start_s), entry.time_s, _POINTS):
        values = _core.measure_entry(table, _core.propagate(table, entry, time_s).end).value
        place = np.degrees(values[[EntryQuantity.GEODETIC_LATITUDE, EntryQuantity.LONGITUDE]])
        track.append((float(place[0]), float(place[1])))
    return track
