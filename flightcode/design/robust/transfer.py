"""What a robust design is asked: two orbits, the burns between them, and the errors on the way."""

from dataclasses import dataclass, field, fields
from typing import Literal

import numpy as np

from flightcode._core import Body, Range
from flightcode._support.fields import checked_integer, checked_number

from .dual import Array
from .dynamics import Dynamics

#: Whether a burn also corrects, and how that is paid for. A separate correction costs its whole
#: size, and a combined one what it adds to the burn. To first order, as in Kelly (2024), that is
#: its share along the burn, which is too little unless the burn is much the larger.
Correction = Literal["none", "separate", "combined", "first-order"]


@dataclass(frozen=True, kw_only=True)
class Errors:
    """Standard deviations on each axis. Navigation errs afresh at each correction."""

    position_km: float = 0.0
    velocity_m_s: float = 0.0
    burn_m_s: float = 0.0
    tcm_m_s: float = 0.0
    process_noise_mm_s_sqrt_s: float = 0.0
    navigation_position_km: float = 0.0
    navigation_velocity_m_s: float = 0.0

    def __post_init__(self) -> None:
        for item in fields(self):
            checked_number(item.name, getattr(self, item.name), at_least=0, at_most=1e4)

    @property
    def initial_covariance(self) -> Array:
        return np.diag(np.repeat([self.position_km, self.velocity_m_s / 1e3], 3) ** 2)

    @property
    def navigation_covariance(self) -> Array:
        sigmas = [self.navigation_position_km, self.navigation_velocity_m_s / 1e3]
        return np.diag(np.repeat(sigmas, 3) ** 2)

    @property
    def noise_density_km2_s3(self) -> float:
        return (self.process_noise_mm_s_sqrt_s / 1e6) ** 2


@dataclass(frozen=True, eq=False)
class Orbit:
    """An end of the transfer: the path through `state`.

    With `time_s` it is at that state then; without, it may be met at any phase. With
    `free_plane_about`, the burn is at that state turned any way about the body.
    """

    state: Array
    time_s: float | None = None
    free_plane_about: Body | None = None


@dataclass(frozen=True, eq=False)
class Burn:
    """A nominal impulse. Its time, delta-v and state are a first guess."""

    name: str
    time_s: float
    delta_v_m_s: tuple[float, ...] | None = None  # along track, orbit normal, outward
    state_after: Array | None = None
    correction: Correction = "none"
    target: bool = True  # corrections before it aim at its position
    dispersion_km: float | None = None  # the limit on a target's 1σ position dispersion
    in_plane: bool = False


@dataclass(frozen=True, kw_only=True)
class TcmRules:
    most: int = 12  # before each target
    least_saving_m_s: float = 0.05  # of 3σ cost, that a further TCM must bring
    spacing_s: float = 0.0  # from any other manoeuvre

    def __post_init__(self) -> None:
        object.__setattr__(self, "most", checked_integer("most", self.most, at_least=0, at_most=30))
        checked_number("least_saving_m_s", self.least_saving_m_s, at_least=0, at_most=1e4)
        checked_number("spacing_s", self.spacing_s, at_least=0, at_most=1e7)


@dataclass(frozen=True, kw_only=True, eq=False)
class Transfer:
    name: str = ""
    dynamics: Dynamics
    departure: Orbit
    arrival: Orbit
    burns: tuple[Burn, ...]
    errors: Errors = field(default_factory=Errors)
    dispersed_from_start: bool = True  # the initial dispersion holds at time 0, or at burn 1
    tcms: TcmRules = field(default_factory=TcmRules)
    latest_s: float | None = None  # of the last burn
    floors_km: dict[Body, float] = field(default_factory=dict)  # altitudes; 0 where absent
    no_burn_windows_s: tuple[Range, ...] = ()
    uncorrected_dispersion_km: float | None = None  # 1σ, for the design that makes no TCMs

    def limits_km(self, corrected: bool, uncorrected_km: float | None) -> list[float | None]:
        """The limit on the 1σ dispersion at each burn. Uncorrected, only the last has one."""
        if corrected:
            return [burn.dispersion_km for burn in self.burns]
        return [*(None for _ in self.burns[1:]), uncorrected_km]

    @property
    def first_coast(self) -> int:
        """Coast j ends at burn j. This is the first that has a dispersion."""
        return 0 if self.dispersed_from_start else 1


def open_span(windows_s: tuple[Range, ...], time_s: float) -> Range:
    """The times around `time_s` that no window covers. From inside one, the nearer way out."""
    middles = [(start + end) / 2 for start, end in windows_s]
    before = [w[1] for w, middle in zip(windows_s, middles, strict=True) if middle <= time_s]
    after = [w[0] for w, middle in zip(windows_s, middles, strict=True) if middle > time_s]
    return max(before, default=-np.inf), min(after, default=np.inf)
