"""Building the mission table that the core flies by. docs/formats.md gives its layout."""

import math
import os
import struct
import zlib
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from flightcode import _core
from flightcode._core import Array
from flightcode._support.constants import DAY_S, HOUR_S, MU_KM3_S2
from flightcode._support.errors import InputError, blaming
from flightcode.scenario.records import FORCE_FILE_KEYS, Forces, Scenario
from flightcode.sky import frames
from flightcode.sky.ephemeris import moon_and_sun
from flightcode.sky.epoch import Epoch
from flightcode.sky.gravity import GravityField, packaged_field
from flightcode.sky.gravity_file import read_gravity_field

SEGMENT_S = DAY_S
LEAD_S = HOUR_S  # a table starts this long before it is needed
MARGIN_S = 12 * HOUR_S  # an iterate may run past the flight-time limit on its way to a plan
UNLIMITED_SPAN_S = 10 * DAY_S  # where a scenario sets no flight time

# Chebyshev-Lobatto nodes include both ends, so that neighbouring segments join.
_NODES = chebyshev.chebpts2(_core.SERIES_TERMS)
_VALUES_TO_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _core.SERIES_TERMS - 1))


def stored_table(scenario: Scenario) -> bytes:
    """The stored table that a flight computer needs to solve this scenario."""
    return table_for(scenario).stored


def table_for(scenario: Scenario, *also_s: float) -> _core.Table:
    """The scenario's table, loaded. It is made longer where needed to cover the times `also_s`."""
    start_s = min((scenario.state.time_s, *also_s)) - LEAD_S
    end_s = _planning_end_s(scenario)
    if scenario.patch_points:
        end_s = max(end_s, scenario.patch_points[-1].state.time_s + MARGIN_S)
    if also_s:
        end_s = max(end_s, max(also_s) + LEAD_S)
    frame = scenario.entry.frame if scenario.entry else "itrf"
    with blaming(scenario.source):
        return build_table(scenario.epoch, scenario.forces, frame, start_s, end_s)


def _planning_end_s(scenario: Scenario) -> float:
    """The table's end bounds the search of a scenario that has no flight-time limit."""
    if scenario.limits.flight_time_h is not None:
        hours = scenario.limits.flight_time_h + scenario.solver.extra_flight_time_h
        return hours * HOUR_S + MARGIN_S
    last_burn_s = max([scenario.state.time_s, *(burn.time_s or 0.0 for burn in scenario.burns)])
    if scenario.entry and scenario.entry.time_s is not None:
        return max(last_burn_s, float(np.max(scenario.entry.time_s))) + 2 * DAY_S + MARGIN_S
    free_from_s = max(last_burn_s, scenario.limits.earliest_ignition_s or 0.0)
    longest_s = scenario.state.time_s + _core.MAX_TABLE_SEGMENTS * SEGMENT_S
    return max(min(free_from_s + UNLIMITED_SPAN_S, longest_s) - LEAD_S, free_from_s + MARGIN_S)


def build_table(
    epoch: Epoch, forces: Forces, entry_frame: str, start_s: float, end_s: float
) -> _core.Table:
    """A table of whole segments from `start_s`, which reaches at least to `end_s`."""
    versions = tuple(_version(getattr(forces, key)) for key in FORCE_FILE_KEYS)
    return _cached_table(epoch, forces, entry_frame, start_s, end_s, versions)


def _version(path: str | None) -> tuple[int, ...]:
    """What changes when a user's file does, so that no table is kept from its old contents."""
    try:
        status = os.stat(path or "")
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns


def gravity_field(
    body: _core.Body, size: tuple[int, int], path: str | None, epoch: Epoch
) -> GravityField:
    return read_gravity_field(path, body, *size, epoch) if path else packaged_field(body, *size)


@lru_cache(maxsize=16)
def _cached_table(
    epoch: Epoch, forces: Forces, entry_frame: str, start_s: float, end_s: float, _: object
) -> _core.Table:
    count = max(math.ceil((end_s - start_s) / SEGMENT_S - 1e-9), 1)
    if count > _core.MAX_TABLE_SEGMENTS:
        raise InputError(
            f"the flight (limits.flight_time_h, or its latest time_s) needs a mission table of "
            f"{count} days, with margins; this build allows {_core.MAX_TABLE_SEGMENTS}"
        )
    earth = gravity_field("earth", forces.earth_gravity, forces.earth_gravity_file, epoch)
    moon = gravity_field("moon", forces.moon_gravity, forces.moon_gravity_file, epoch)
    header = struct.pack(
        "<4s6I7d",
        b"FCMT",
        *(_core.TABLE_FORMAT, count, earth.degree, earth.order, moon.degree, moon.order),
        *(start_s, SEGMENT_S),
        *(MU_KM3_S2["earth"], MU_KM3_S2["moon"] * forces.moon, MU_KM3_S2["sun"] * forces.sun),
        *(earth.radius_km, moon.radius_km),
    )
    segments = _fit_segments(epoch, forces, entry_frame, start_s, count)
    parts = earth.coefficients, moon.coefficients, segments
    body = header + b"".join(part.astype("<f8").tobytes() for part in parts)
    return _core.Table(body + struct.pack("<I", zlib.crc32(body)))


def _fit_segments(
    epoch: Epoch, forces: Forces, entry_frame: str, start_s: float, count: int
) -> Array:
    """Chebyshev terms, indexed by segment, series, term and component."""
    times_s = start_s + SEGMENT_S * np.add.outer(np.arange(count), (_NODES + 1) / 2).ravel()
    moon, sun = moon_and_sun(epoch, times_s, forces.ephemeris_file)
    earth_axes = entry_axes = frames.earth_fixed(epoch, times_s, forces.ut1_minus_utc_s)
    if entry_frame == "j2000-equator":
        entry_axes = frames.sidereal_only(epoch, times_s, forces.ut1_minus_utc_s)
    axes = earth_axes, frames.moon_fixed(epoch, times_s), entry_axes
    values = np.array([moon, sun, *map(_pole_and_angle, axes)])
    by_segment = values.reshape(len(values), count, len(_NODES), 3).swapaxes(0, 1)
    return np.asarray(_VALUES_TO_TERMS @ by_segment)


def _pole_and_angle(rotations: Array) -> Array:
    """X, Y and a continuous theta for each of a series of rotations."""
    x, y, z = rotations[:, 2].T
    a = 1 / (1 + z)
    unturned_x = np.column_stack([1 - a * x * x, -a * x * y, -x])
    unturned_y = np.column_stack([-a * x * y, 1 - a * y * y, -y])
    x_axis = rotations[:, 0]
    theta = np.arctan2((x_axis * unturned_y).sum(axis=1), (x_axis * unturned_x).sum(axis=1))
    return np.column_stack([x, y, np.unwrap(theta)])
