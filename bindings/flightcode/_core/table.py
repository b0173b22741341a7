"""A loaded mission table, and what can be read from it."""

from enum import IntEnum
from typing import Any

import numpy as np

from ._native import ffi, lib
from .convert import BODY_CODES, BODY_NAMES, Body
from .records import Array, State
from .status import check

TABLE_FORMAT: int = lib.FC_TABLE_FORMAT
SERIES_TERMS: int = lib.FC_SERIES_TERMS
MAX_TABLE_SEGMENTS: int = lib.FC_MAX_TABLE_SEGMENTS
MAX_GRAVITY_DEGREE: int = lib.FC_MAX_GRAVITY_DEGREE

_STATE = ffi.typeof("fc_state *")


class Frame(IntEnum):
    EARTH_FIXED = lib.FC_EARTH_FIXED
    MOON_FIXED = lib.FC_MOON_FIXED
    ENTRY_FRAME = lib.FC_ENTRY_FRAME


class Table:
    """A mission table in memory. Only `flip_bit` changes it, so threads may share it."""

    def __init__(self, stored: bytes) -> None:
        self.stored = stored
        self.pointer = ffi.new("fc_table *")
        check(lib.fc_table_load(self.pointer, stored, len(stored)))
        self.start_s: float = self.pointer.start_s
        self.end_s: float = self.pointer.end_s

    def __reduce__(self) -> tuple[type["Table"], tuple[bytes]]:
        return Table, (self.stored,)

    def verify(self) -> None:
        check(lib.fc_table_verify(self.pointer))

    def flip_bit(self, place: float, bit: int) -> None:
        """Damage the loaded table, at a share in [0, 1) of its memory. Use it on a private copy."""
        memory = ffi.cast("uint8_t *", self.pointer)
        memory[min(int(place % 1 * ffi.sizeof("fc_table")), ffi.sizeof("fc_table") - 1)] ^= 1 << bit


# States cross in every call of a hot loop, so they go around the general converter.
def state_to_c(state: State) -> Any:
    code = BODY_CODES[state.center]
    return ffi.new(_STATE, (state.time_s, code, (*state.position_km,), (*state.velocity_km_s,)))


def state_from_c(data: Any) -> State:
    r, v = data.position_km, data.velocity_km_s
    return State(data.time_s, BODY_NAMES[data.center], (r.x, r.y, r.z), (v.x, v.y, v.z))


def as_array(data: Any, *shape: int) -> Array:
    """A copy of C memory that holds only doubles."""
    return np.frombuffer(ffi.buffer(data)).reshape(shape).copy()


def recenter(table: Table, state: State, center: Body) -> State:
    result = ffi.new(_STATE)
    check(lib.fc_recenter(table.pointer, state_to_c(state), BODY_CODES[center], result))
    return state_from_c(result)


def moon_state(table: Table, time_s: float) -> State:
    """The Moon's geocentric state."""
    # Any state outside both bodies gives their offset; this one loses no precision in it.
    probe = State(time_s, "moon", (0.0, 0.0, 16384.0), (0.0, 0.0, 0.0))
    return State.of(time_s, "earth", recenter(table, probe, "earth").vector - probe.vector)


def sun_position(table: Table, time_s: float) -> Array:
    position = ffi.new("fc_vec3 *")
    check(lib.fc_sun_position(table.pointer, time_s, position))
    return as_array(position, 3)


def frame_axes(table: Table, frame: Frame, time_s: float) -> Array:
    """The rotation from EME2000 into a frame."""
    axes = ffi.new("fc_vec3[3]")
    check(lib.fc_frame_axes(table.pointer, frame, time_s, axes))
    return as_array(axes, 3, 3)
