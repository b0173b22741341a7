"""The navigation filter, and the records of navigation.h, which says what each member means."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ._native import ffi, lib
from .convert import BODY_CODES, from_c, mirrors, to_c
from .records import Array, State
from .status import check
from .table import Table

MAX_SIGHTINGS: int = lib.FC_MAX_SIGHTINGS
MAX_VELOCITY_CHANGES: int = lib.FC_MAX_VELOCITY_CHANGES
EARTH, MOON = BODY_CODES["earth"], BODY_CODES["moon"]
LOWER_TRIANGLE = np.tril_indices(6)

NO_CHANGES: Array = np.empty((0, 5))
NO_SIGHTINGS: Array = np.empty((0, 6))

_STEPS_PER_CALL = 100_000


@mirrors("fc_filter_errors")
@dataclass(frozen=True, slots=True)
class FilterErrors:
    sighting_rad: float
    horizon_noise_km: float
    horizon_bias_km: tuple[float, ...]
    misalignment_rad: float
    sensed_dv_share: float
    sensed_bias_km_s2: float
    acceleration_km_s2: float
    correlation_s: float


@mirrors("fc_filter_setup")
@dataclass(frozen=True, slots=True)
class FilterSetup:
    state: State
    covariance: tuple[float, ...]
    errors: FilterErrors


@mirrors("fc_state_quality")
@dataclass(frozen=True, slots=True)
class StateQuality:
    covariance: tuple[float, ...] = (0.0,) * lib.FC_COVARIANCE_TERMS
    reopened_s: float | None = None

    @property
    def matrix(self) -> Array:
        matrix = np.empty((6, 6))
        matrix[LOWER_TRIANGLE] = matrix.T[LOWER_TRIANGLE] = self.covariance
        return matrix


NO_FILTER = StateQuality()


@mirrors("fc_solution")
@dataclass(frozen=True, slots=True)
class Solution:
    state: State
    quality: StateQuality
    accepted: int
    rejected: int


class Observations(NamedTuple):
    """An fc_observations. A flight has thousands, so they are rows of arrays, and not records."""

    time_s: float
    changes: Array = NO_CHANGES  # start, end and delta-v
    sightings: Array = NO_SIGHTINGS  # time, body, direction and angular radius


class Filter(Protocol):
    """All that the harness asks of the filter. A call that the core refuses raises CoreError."""

    def start(self, table: Table, setup: FilterSetup) -> None:
        """fc_filter_start."""

    def update(self, table: Table, observations: Observations) -> Solution:
        """fc_filter_update until done, and fc_filter_solution."""

    def save(self) -> bytes:
        """fc_filter_save."""

    def restore(self, saved: bytes) -> None:
        """fc_filter_restore."""


_SIGHTING_LAYOUT: Any = {
    "names": ["time_s", "body", "angles"],
    "formats": ["f8", f"i{ffi.sizeof('fc_body')}", "4f8"],
    "offsets": [ffi.offsetof("fc_sighting", name) for name in ("time_s", "body", "direction")],
    "itemsize": ffi.sizeof("fc_sighting"),
}
_SIGHTING = np.dtype(_SIGHTING_LAYOUT)


def fill_sightings(records: Any, sightings: Array) -> None:
    """Copy rows into a structured array that has the members time_s, body and angles."""
    records["time_s"], records["body"] = sightings[:, 0], sightings[:, 1]
    records["angles"] = sightings[:, 2:]


class HostFilter:
    """The filter in this process."""

    def __init__(self) -> None:
        self._pointer = ffi.new("fc_filter *")
        self._given = ffi.new("fc_observations *")
        self._changes = np.frombuffer(ffi.buffer(self._given.changes)).reshape(-1, 5)
        self._sightings = np.frombuffer(ffi.buffer(self._given.sightings), _SIGHTING)
        self._done, self._solution = ffi.new("bool *"), ffi.new("fc_solution *")

    def start(self, table: Table, setup: FilterSetup) -> None:
        check(lib.fc_filter_start(self._pointer, table.pointer, to_c("fc_filter_setup", setup)))

    def update(self, table: Table, observations: Observations) -> Solution:
        given, (time_s, changes, sightings) = self._given, observations
        given.time_s = time_s
        given.change_count, given.sighting_count = len(changes), len(sightings)
        self._changes[: len(changes)] = changes
        if len(sightings):
            fill_sightings(self._sightings[: len(sightings)], sightings)
        self._done[0] = False
        while not self._done[0]:
            check(
                lib.fc_filter_update(
                    self._pointer, table.pointer, given, _STEPS_PER_CALL, self._done
                )
            )
        check(lib.fc_filter_solution(self._pointer, self._solution))
        solution: Solution = from_c("fc_solution", self._solution)
        return solution

    def save(self) -> bytes:
        saved, size = ffi.new("uint8_t[]", lib.FC_SAVED_FILTER_BYTES), ffi.new("size_t *")
        check(lib.fc_filter_save(self._pointer, saved, len(saved), size))
        return bytes(ffi.buffer(saved, size[0]))

    def restore(self, saved: bytes) -> None:
        check(lib.fc_filter_restore(self._pointer, saved, len(saved)))

    def flip_bit(self, place: float, bit: int) -> None:
        """Upset one bit of the filter's memory, in the byte at this share of the way through it."""
        memory = ffi.cast("uint8_t *", self._pointer)
        memory[int(place * ffi.sizeof("fc_filter"))] ^= 1 << bit
