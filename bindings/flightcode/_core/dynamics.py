"""Propagation, gravity and entry values."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._native import ffi, lib
from .convert import BODY_CODES, Body, Vector, mirrors, to_c
from .records import ZERO, Array, Entry, EntryQuantity, Site, State
from .status import check
from .table import Table, as_array, state_from_c, state_to_c

_RESULT = ffi.typeof("fc_propagation_result *")


class Method(IntEnum):
    DORMAND_PRINCE_54 = lib.FC_DORMAND_PRINCE_54
    NYSTROM_86 = lib.FC_NYSTROM_86


class StopReason(IntEnum):
    END_TIME = lib.FC_REACHED_END_TIME
    ENTRY = lib.FC_REACHED_ENTRY
    LUNAR_SURFACE = lib.FC_REACHED_LUNAR_SURFACE


_STOP_REASONS = {reason.value: reason for reason in StopReason}


@mirrors("fc_thrust")
@dataclass(frozen=True, slots=True)
class Thrust:
    thrust_n: float = 0.0
    isp_s: float = 0.0
    mass_kg: float = 0.0
    direction: Vector = ZERO
    direction_rate_1_s: Vector = ZERO


_DEFAULT = lib.fc_default_propagation()
_DEFAULT_METHOD = Method(_DEFAULT.method)


@mirrors("fc_propagation")
@dataclass(frozen=True)
class Propagation:
    """How to fly. It is converted on first use, so keep one for a whole loop."""

    method: Method = _DEFAULT_METHOD
    tolerance: float = _DEFAULT.tolerance
    partials: bool = False
    thrust: Thrust = Thrust()
    extra_acceleration_km_s2: Vector = ZERO
    stop_altitude_km: float | None = None
    stop_radius_km: float | None = None
    stop_at_lunar_surface: bool = False

    @cached_property
    def pointer(self) -> Any:
        return to_c("fc_propagation", self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "pointer"}


COAST = Propagation()


class Arc:
    """An fc_propagation_result. Members are converted as they are read."""

    __slots__ = ("_data", "end")

    def __init__(self, data: Any) -> None:
        self._data = data
        self.end = state_from_c(data.end)

    @property
    def reason(self) -> StopReason:
        return _STOP_REASONS[self._data.reason]

    @property
    def mass_kg(self) -> float:
        return float(self._data.mass_kg)

    @property
    def lowest_lunar_altitude_km(self) -> float | None:
        lowest = self._data.lowest_lunar_altitude_km
        return float(lowest.value) if lowest.set else None

    @property
    def lowest_time_s(self) -> float:
        return float(self._data.lowest_time_s)

    @property
    def transition(self) -> Array:
        return as_array(self._data.transition, 6, 6)

    @property
    def thrust_partials(self) -> Array:
        return as_array(self._data.thrust_partials, 6, 7)

    @property
    def lowest_partials(self) -> Array:
        return as_array(self._data.lowest_partials, 13)

    @property
    def accepted_steps(self) -> int:
        return int(self._data.accepted_steps)

    @property
    def rejected_steps(self) -> int:
        return int(self._data.rejected_steps)


class EntryValues(NamedTuple):
    value: Array  # by EntryQuantity
    partials: Array  # a row each: by geocentric position, velocity and time


def propagate(table: Table, start: State, end_time_s: float, how: Propagation = COAST) -> Arc:
    result = ffi.new(_RESULT)
    check(lib.fc_propagate(table.pointer, how.pointer, state_to_c(start), end_time_s, result))
    return Arc(result)


def sample(
    table: Table, start: State, times_s: ArrayLike, center: Body, how: Propagation = COAST
) -> Array:
    """A row of position and velocity about `center` for each time."""
    times = np.ascontiguousarray(times_s, dtype=float).ravel()
    if not times.size:
        return np.empty((0, 6))
    states, code = ffi.new("fc_state[]", times.size), BODY_CODES[center]
    c_times = ffi.from_buffer("double[]", times)
    check(lib.fc_sample(table.pointer, how.pointer, state_to_c(start), c_times, times.size, states))
    layout: Any = {
        "names": ["center", "vector"],
        "formats": [f"i{ffi.sizeof('fc_body')}", "6f8"],
        "offsets": [ffi.offsetof("fc_state", "center"), ffi.offsetof("fc_state", "position_km")],
        "itemsize": ffi.sizeof("fc_state"),
    }
    rows: Any = np.frombuffer(ffi.buffer(states), np.dtype(layout))
    moved = ffi.new("fc_state *")
    for i in np.flatnonzero(rows["center"] != code).tolist():
        check(lib.fc_recenter(table.pointer, states + i, code, moved))
        states[i] = moved[0]
    return np.array(rows["vector"])


def gravity(table: Table, state: State) -> tuple[Array, Array]:
    """Acceleration relative to the state's centre, and its gradient."""
    acceleration, gradient = ffi.new("fc_vec3 *"), ffi.new("fc_vec3[3]")
    check(lib.fc_gravity(table.pointer, state_to_c(state), acceleration, gradient))
    return as_array(acceleration, 3), as_array(gradient, 3, 3)


def measure_entry(table: Table, state: State, earth_relative: bool = False) -> EntryValues:
    values = ffi.new("fc_entry_values *")
    check(lib.fc_measure_entry(table.pointer, state_to_c(state), earth_relative, values))
    count = len(EntryQuantity)
    return EntryValues(as_array(values.value, count), as_array(values.partials, count, 7))


def measure_site(table: Table, state: State, site: Site, earth_relative: bool) -> EntryValues:
    """Downrange, then crossrange, in km."""
    ranges, c_site = ffi.new("fc_site_ranges *"), to_c("fc_site", site)
    check(lib.fc_measure_site(table.pointer, state_to_c(state), earth_relative, c_site, ranges))
    return EntryValues(as_array(ranges.value_km, 2), as_array(ranges.partials, 2, 7))


def read_target_line(entry: Entry, speed_km_s: float) -> tuple[float, float]:
    """The flight path angle that the line asks for, and its slope by the speed."""
    angle = ffi.new("fc_line_angle *")
    check(lib.fc_read_target_line(to_c("fc_entry", entry), speed_km_s, angle))
    return angle.flight_path_angle_rad, angle.slope_rad_s_km
