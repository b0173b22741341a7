"""A plan: the burns to fly, or the reason that there are none."""

import math
from dataclasses import dataclass, field

from flightcode._core import ZERO, Effort, State, Vector
from flightcode.scenario.patches import PatchPoint
from flightcode.scenario.records import Entry
from flightcode.sky.epoch import Epoch

from .text import plan_text


@dataclass(frozen=True, kw_only=True)
class Burn:
    """An impulse, or where it has a direction a finite burn.

    Thrust points along `direction + direction_rate_1_s * (t - time_s)`, normalised. A finite
    burn's `delta_v_m_s` is the rocket equation's size along the mid-burn direction.
    """

    name: str
    ignition: State
    delta_v_m_s: Vector = ZERO
    engine: str | None = None
    duration_s: float = 0.0
    direction: Vector | None = None
    direction_rate_1_s: Vector = ZERO
    throttle: float = 1.0
    propellant_kg: float = 0.0
    added: bool = False  # an impulse that the scenario did not ask for

    @property
    def time_s(self) -> float:
        return self.ignition.time_s

    @property
    def finite(self) -> bool:
        return self.direction is not None

    @property
    def dv_m_s(self) -> float:
        return math.hypot(*self.delta_v_m_s)


@dataclass(frozen=True, kw_only=True)
class EntryValues:
    """Every entry quantity as flown, in the frame and for the velocity that the targets name."""

    geodetic_altitude_km: float
    radius_km: float
    flight_path_angle_deg: float
    longitude_deg: float
    geodetic_latitude_deg: float
    geocentric_latitude_deg: float
    azimuth_deg: float
    speed_km_s: float
    time_s: float


@dataclass(frozen=True)
class Blocker:
    """A constraint that does not hold, by its scenario key, with values in that key's unit."""

    constraint: str
    message: str
    value: float | None = None
    limit: float | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What a solve came to. Only one that `flies` has burns; any other has a `blocker`.

    The status is "converged", "fallback", "infeasible", "out-of-work" or, from the closing check
    alone, "missed".
    """

    status: str
    name: str = ""
    epoch: Epoch | None = None  # a plan from another tool may not state it
    burns: tuple[Burn, ...] = ()
    total_dv_m_s: float = 0.0
    propellant_kg: float = 0.0
    lowest_lunar_altitude_km: float | None = None
    targets: Entry | None = None
    entry: EntryValues | None = None
    end_time_s: float | None = None  # of entry, or with no targets of the last patch point
    end: State | None = None
    given_up: tuple[str, ...] = ()
    blocker: Blocker | None = None
    patch_points: tuple[PatchPoint, ...] = field(default=(), repr=False)
    effort: Effort = field(default_factory=Effort, repr=False)

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def flies(self) -> bool:
        """True also of a fallback, which gave up some of its targets."""
        return self.status in ("converged", "fallback")

    @property
    def iterations(self) -> int:
        """Level II iterations up to the first plan, failed starts included."""
        return self.effort.level_two_iterations

    def __str__(self) -> str:
        return plan_text(self)
