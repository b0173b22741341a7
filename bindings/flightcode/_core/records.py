"""The core's problems and plans, in its own units: km, s, kg and radians.

The headers say what each member means. A test holds these classes to them.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ._native import lib
from .convert import Body, Range, Vector, mirrors

Array = NDArray[np.float64]

MAX_BURNS: int = lib.FC_MAX_BURNS
MAX_PATCH_POINTS: int = lib.FC_MAX_PATCH_POINTS
MAX_PATCH_CONSTRAINTS: int = lib.FC_MAX_PATCH_CONSTRAINTS
MAX_NO_BURN_WINDOWS: int = lib.FC_MAX_NO_BURN_WINDOWS
MAX_SITES: int = lib.FC_MAX_SITES
MAX_LINE_POINTS: int = lib.FC_MAX_LINE_POINTS
LONGEST_DOWNRANGE_KM: float = lib.FC_LONGEST_DOWNRANGE_KM
WIDEST_CROSSRANGE_KM: float = lib.FC_WIDEST_CROSSRANGE_KM
NO_BURN: int = lib.FC_NO_BURN
DEFAULT_MISSED_BURN_COAST_S: float = lib.FC_DEFAULT_MISSED_BURN_COAST_S

GIVE_UP_TOTAL_DV: int = lib.FC_GIVE_UP_TOTAL_DV
GIVE_UP_FLIGHT_TIME: int = lib.FC_GIVE_UP_FLIGHT_TIME
GIVE_UP_AZIMUTH: int = lib.FC_GIVE_UP_AZIMUTH
GIVE_UP_SITE: int = lib.FC_GIVE_UP_SITE

ZERO: Vector = (0.0, 0.0, 0.0)


class EntryQuantity(IntEnum):
    ALTITUDE = lib.FC_ENTRY_ALTITUDE
    RADIUS = lib.FC_ENTRY_RADIUS
    FLIGHT_PATH_ANGLE = lib.FC_ENTRY_FLIGHT_PATH_ANGLE
    LONGITUDE = lib.FC_ENTRY_LONGITUDE
    GEODETIC_LATITUDE = lib.FC_ENTRY_GEODETIC_LATITUDE
    GEOCENTRIC_LATITUDE = lib.FC_ENTRY_GEOCENTRIC_LATITUDE
    AZIMUTH = lib.FC_ENTRY_AZIMUTH
    SPEED = lib.FC_ENTRY_SPEED
    TIME = lib.FC_ENTRY_TIME


class PatchConstraintKind(IntEnum):
    POSITION = lib.FC_PATCH_POSITION
    VELOCITY_BEFORE = lib.FC_PATCH_VELOCITY_BEFORE
    VELOCITY_AFTER = lib.FC_PATCH_VELOCITY_AFTER
    TIME = lib.FC_PATCH_TIME
    RADIUS = lib.FC_PATCH_RADIUS
    BURN_SIZE = lib.FC_PATCH_BURN_SIZE
    TOTAL_DV = lib.FC_PATCH_TOTAL_DV
    DEPARTURE_VELOCITY = lib.FC_PATCH_DEPARTURE_VELOCITY
    FIXED_STATE = lib.FC_PATCH_FIXED_STATE


class Outcome(IntEnum):
    NO_PLAN_YET = lib.FC_NO_PLAN_YET
    CONVERGED = lib.FC_CONVERGED
    FALLBACK = lib.FC_FALLBACK
    INFEASIBLE = lib.FC_INFEASIBLE
    OUT_OF_WORK = lib.FC_OUT_OF_WORK


class MissKind(IntEnum):
    NOTHING = lib.FC_MISS_NOTHING
    ENTRY_TARGET = lib.FC_MISS_ENTRY_TARGET
    TOTAL_DV = lib.FC_MISS_TOTAL_DV
    BURN_DV = lib.FC_MISS_BURN_DV
    PROPELLANT = lib.FC_MISS_PROPELLANT
    FLIGHT_TIME = lib.FC_MISS_FLIGHT_TIME
    LUNAR_FLOOR = lib.FC_MISS_LUNAR_FLOOR
    BURN_TIME = lib.FC_MISS_BURN_TIME
    NO_BURN_WINDOW = lib.FC_MISS_NO_BURN_WINDOW
    THROTTLE = lib.FC_MISS_THROTTLE
    PATCH_CONSTRAINT = lib.FC_MISS_PATCH_CONSTRAINT
    CONTINUITY = lib.FC_MISS_CONTINUITY
    NO_PATH = lib.FC_MISS_NO_PATH
    MISSED_BURN_FLOOR = lib.FC_MISS_MISSED_BURN_FLOOR
    DOWNRANGE = lib.FC_MISS_DOWNRANGE
    CROSSRANGE = lib.FC_MISS_CROSSRANGE


class Phase(IntEnum):
    GUESSING = lib.FC_GUESSING
    CORRECTING = lib.FC_CORRECTING
    TRIMMING = lib.FC_TRIMMING
    CHECKING = lib.FC_CHECKING
    DONE = lib.FC_DONE


@mirrors("fc_state")
@dataclass(frozen=True, slots=True)
class State:
    """Position and velocity in EME2000 axes, at a time in TDB seconds after the epoch."""

    time_s: float
    center: Body
    position_km: Vector
    velocity_km_s: Vector

    @classmethod
    def of(cls, time_s: float, center: Body, vector: Iterable[float]) -> Self:
        """From position and velocity as six numbers."""
        x, y, z, u, v, w = map(float, vector)
        return cls(float(time_s), center, (x, y, z), (u, v, w))

    @property
    def vector(self) -> Array:
        return np.array((*self.position_km, *self.velocity_km_s))


@mirrors("fc_line_point")
@dataclass(frozen=True, slots=True)
class LinePoint:
    speed_km_s: float
    flight_path_angle_rad: float


@mirrors("fc_site")
@dataclass(frozen=True, slots=True)
class Site:
    geodetic_latitude_rad: float
    longitude_rad: float
    least_downrange_km: float
    most_downrange_km: float
    crossrange_km: float


@mirrors("fc_landing")
@dataclass(frozen=True, slots=True)
class Landing:
    in_reach: bool = False
    site: int = 0
    downrange_km: float = 0.0
    crossrange_km: float = 0.0


@mirrors("fc_entry", target_line="line_count", sites="site_count")
@dataclass(frozen=True, slots=True)
class Entry:
    target: tuple[Range | None, ...] = (None,) * len(EntryQuantity)
    earth_relative: bool = False
    target_line: tuple[LinePoint, ...] = ()
    sites: tuple[Site, ...] = ()


@mirrors("fc_engine")
@dataclass(frozen=True, slots=True)
class Engine:
    thrust_n: float = 0.0
    isp_s: float = 0.0
    min_throttle: float = 1.0


@mirrors("fc_burn_request")
@dataclass(frozen=True, slots=True)
class BurnRequest:
    id: int
    finite: bool = False
    engine: Engine = Engine()
    time_s: float | None = None
    max_dv_km_s: float | None = None


@mirrors("fc_window")
@dataclass(frozen=True, slots=True)
class Window:
    start_s: float
    end_s: float


@mirrors("fc_limits", no_burn_windows="window_count")
@dataclass(frozen=True, slots=True)
class Limits:
    total_dv_km_s: float | None = None
    propellant_kg: float | None = None
    latest_entry_s: float | None = None
    earliest_ignition_s: float | None = None
    lunar_altitude_km: float = 0.0
    burn_spacing_s: float = 0.0
    no_burn_windows: tuple[Window, ...] = ()
    missed_burn_altitude_km: float | None = None
    missed_burn_coast_s: float = 0.0


@mirrors("fc_problem", burns="burn_count")
@dataclass(frozen=True, slots=True)
class Problem:
    state: State
    mass_kg: float = 0.0
    burns: tuple[BurnRequest, ...] = ()
    entry: Entry = Entry()
    limits: Limits = Limits()


@mirrors("fc_patch_point")
@dataclass(frozen=True, slots=True)
class PatchPoint:
    state: State
    burn: int = NO_BURN
    free_time: bool = False


@mirrors("fc_patch_constraint")
@dataclass(frozen=True, slots=True)
class PatchConstraint:
    kind: PatchConstraintKind
    point: int = 0
    vector: Vector = ZERO
    range: Range | None = None


@mirrors("fc_patch_problem", points="point_count", constraints="constraint_count")
@dataclass(frozen=True, slots=True)
class PatchProblem:
    points: tuple[PatchPoint, ...]
    constraints: tuple[PatchConstraint, ...] = ()


@mirrors("fc_settings")
@dataclass(frozen=True, slots=True)
class Settings:
    """Start from default_settings(), and change it with dataclasses.replace."""

    trim: bool
    steer: bool
    step_limit: int
    candidates: int
    skip_candidates: int
    may_give_up: int
    extra_flight_time_s: float
    keep_first_site: bool = False
    conics_only: bool = False


@mirrors("fc_progress")
@dataclass(frozen=True, slots=True)
class Progress:
    phase: Phase
    has_plan: bool


@mirrors("fc_miss")
@dataclass(frozen=True, slots=True)
class Miss:
    kind: MissKind = MissKind.NOTHING
    index: int = 0
    value: float = 0.0
    limit: float = 0.0


@mirrors("fc_burn")
@dataclass(frozen=True, slots=True)
class Burn:
    id: int
    ignition: State
    delta_v_km_s: Vector = ZERO
    duration_s: float = 0.0
    direction: Vector = ZERO
    direction_rate_1_s: Vector = ZERO
    throttle: float = 0.0
    propellant_kg: float = 0.0


@mirrors("fc_flight", burns="burn_count")
@dataclass(frozen=True, slots=True)
class Flight:
    burns: tuple[Burn, ...]
    total_dv_km_s: float
    propellant_kg: float
    lowest_lunar_altitude_km: float | None
    end: State
    entry: tuple[float, ...]
    lowest_missed_burn_altitude_km: float | None = None
    landing: Landing = Landing()


@mirrors("fc_iteration")
@dataclass(frozen=True, slots=True)
class Iteration:
    """One pass of Level I over the arcs, and what it left for Level II."""

    candidate: int
    level_one_iterations: int
    position_gap_km: float
    closed_gap_km: float
    velocity_gap_km_s: float
    residual: float
    total_dv_km_s: float


@mirrors("fc_effort", history="history_count")
@dataclass(frozen=True, slots=True)
class Effort:
    """The work of a solve. Iterations and history run up to the first plan."""

    level_one_iterations: int = 0
    level_two_iterations: int = 0
    first_plan_steps: int = 0
    steps: int = 0
    trim_iterations: int = 0
    candidates: int = 0
    warm: bool = False
    first_plan_dv_km_s: float = 0.0
    history: tuple[Iteration, ...] = ()


@mirrors("fc_plan", patch_points="patch_point_count")
@dataclass(frozen=True, slots=True)
class Plan:
    outcome: Outcome
    given_up: int
    blocker: Miss
    flight: Flight
    patch_points: tuple[PatchPoint, ...] = ()
    effort: Effort = Effort()
