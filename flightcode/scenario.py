"""A scenario: where the spacecraft is, what it can do, and where it must enter.

Each class mirrors a table of the scenario file (docs/scenarios.md) and checks itself, so one that
is built in Python, or altered with dataclasses.replace, is held to the same rules as a file.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NoReturn, Unpack

from . import _core
from ._core import Range, State
from .constants import EARTH_RADIUS_KM, HOUR_S, MOON_RADIUS_KM
from .epoch import Epoch
from .errors import InputError
from .fields import (
    Bounds,
    Fields,
    checked_choice,
    checked_integer,
    checked_number,
    checked_numbers,
    shown,
    suggestion,
)
from .gravity import MAX_DEGREE

Target = float | Range

# In the order in which a solve gives them up.
CONCESSIONS = {
    "total-dv": _core.GIVE_UP_TOTAL_DV,
    "flight-time": _core.GIVE_UP_FLIGHT_TIME,
    "azimuth": _core.GIVE_UP_AZIMUTH,
    "site": _core.GIVE_UP_SITE,
}
USUAL_FALLBACK = ("azimuth", "site")

# Past these, a value is not about the Earth-Moon system, and most likely is in metres.
_FARTHEST_KM = 1.5e6
_FASTEST_KM_S = 30.0
_HIGHEST_ENTRY_KM = 50000.0

_LARGEST_COUNT = 2**31 - 1


def _refuse(name: str, value: object, reason: str) -> NoReturn:
    raise InputError(f"{name} is {shown(value)}; {reason}")


def checked_target(
    name: str, value: Any, *, wraps: bool = False, **bounds: Unpack[Bounds]
) -> Target:
    """One number, or a [low, high] range. A range that wraps may run through the cut."""
    if not hasattr(value, "__len__") or isinstance(value, str):
        return checked_number(name, value, **bounds)
    low, high = checked_numbers(name, value, 2, **bounds)
    if low > high and not wraps:
        _refuse(name, value, "a range is [low, high]")
    if wraps and abs(high - low) >= 360:
        _refuse(name, value, "that is the whole circle: leave it out")
    return low, high


def checked_state(name: str, state: State) -> State:
    """A state of plain finite numbers, in the Earth-Moon system and outside its central body."""
    if not isinstance(state, State):
        _refuse(name, state, "it must be a State")
    is_moon = checked_choice(f"{name}.center", state.center, ("moon", "earth")) == "moon"
    position = checked_numbers(f"{name}.position_km", state.position_km, 3)
    velocity = checked_numbers(f"{name}.velocity_km_s", state.velocity_km_s, 3)
    radius, speed = math.hypot(*position), math.hypot(*velocity)
    body, surface = ("Moon", MOON_RADIUS_KM) if is_moon else ("Earth", EARTH_RADIUS_KM)
    if radius <= surface:
        raise InputError(f"{name} is inside the {body}, {radius:,.1f} km from its centre")
    if radius > _FARTHEST_KM:
        raise InputError(
            f"{name} is {radius:.4g} km from the {body}, outside the Earth-Moon system; "
            "are its lengths in metres?"
        )
    if speed > _FASTEST_KM_S:
        raise InputError(f"{name}.velocity_km_s is a speed of {speed:.4g} km/s; is it in m/s?")
    time_s = checked_number(f"{name}.time_s", state.time_s)
    return State.of(time_s, "moon" if is_moon else "earth", position + velocity)


class _Checked:
    """Lets a frozen dataclass check its members, and keep them in one plain form."""

    def _keep(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _number(self, name: str, **bounds: Unpack[Bounds]) -> None:
        self._keep(name, checked_number(name, getattr(self, name), **bounds))

    def _optional(self, name: str, **bounds: Unpack[Bounds]) -> None:
        if getattr(self, name) is not None:
            self._number(name, **bounds)

    def _flag(self, name: str) -> None:
        if not isinstance(getattr(self, name), bool):
            _refuse(name, getattr(self, name), "it must be true or false, without quotes")

    def _word(self, name: str) -> None:
        value = getattr(self, name)
        if not isinstance(value, str) or not value.strip():
            _refuse(name, value, "it must be some text, in quotes")
        self._keep(name, value.strip())


@dataclass(frozen=True)
class Vehicle(_Checked):
    mass_kg: float
    propellant_kg: float | None = None

    def __post_init__(self) -> None:
        self._number("mass_kg", above=0)
        self._optional("propellant_kg", at_least=0)
        if self.propellant_kg is not None and self.propellant_kg >= self.mass_kg:
            reason = f"it must be less than mass_kg, {self.mass_kg:g}, which includes it"
            _refuse("propellant_kg", self.propellant_kg, reason)


@dataclass(frozen=True)
class Engine(_Checked):
    name: str
    thrust_n: float
    isp_s: float
    min_throttle: float = 1.0

    def __post_init__(self) -> None:
        self._word("name")
        self._number("thrust_n", above=0)
        self._number("isp_s", above=0)
        self._number("min_throttle", above=0, at_most=1)


@dataclass(frozen=True)
class BurnRequest(_Checked):
    """A burn for the targeter to plan. With no engine it is an impulse."""

    name: str
    engine: str | None = None
    time_s: float | None = None
    max_dv_m_s: float | None = None

    def __post_init__(self) -> None:
        self._word("name")
        if self.engine is not None:
            self._word("engine")
        self._optional("time_s")
        self._optional("max_dv_m_s", above=0)


@dataclass(frozen=True, kw_only=True)
class Entry(_Checked):
    """Targets at the first descending crossing of an altitude or a radius."""

    geodetic_altitude_km: float | None = None
    radius_km: float | None = None
    flight_path_angle_deg: Target
    longitude_deg: Target | None = None
    geodetic_latitude_deg: Target | None = None
    geocentric_latitude_deg: Target | None = None
    azimuth_deg: Target | None = None
    speed_km_s: Target | None = None
    time_s: Target | None = None
    velocity: str = "inertial"
    frame: str = "itrf"

    def __post_init__(self) -> None:
        if self.geodetic_altitude_km is None and self.radius_km is None:
            raise InputError("geodetic_altitude_km is missing; give it, or radius_km")
        for one, other in (
            ("radius_km", "geodetic_altitude_km"),
            ("geocentric_latitude_deg", "geodetic_latitude_deg"),
        ):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                _refuse(one, getattr(self, one), f"give it or {other}, not both")
        self._optional("geodetic_altitude_km", above=0, at_most=_HIGHEST_ENTRY_KM)
        self._optional("radius_km", above=EARTH_RADIUS_KM, at_most=_HIGHEST_ENTRY_KM)
        angle = checked_target("flight_path_angle_deg", self.flight_path_angle_deg, above=-90)
        if max(as_range(angle)) >= 0:
            _refuse("flight_path_angle_deg", angle, "a descent is negative")
        self._keep("flight_path_angle_deg", angle)
        self._target("longitude_deg", wraps=True, at_least=-360, at_most=360)
        self._target("azimuth_deg", wraps=True, at_least=-360, at_most=360)
        self._target("geodetic_latitude_deg", at_least=-90, at_most=90)
        self._target("geocentric_latitude_deg", at_least=-90, at_most=90)
        self._target("speed_km_s", above=0, at_most=_FASTEST_KM_S)
        self._target("time_s")
        velocities, frames = ("inertial", "earth-relative"), ("itrf", "j2000-equator")
        self._keep("velocity", checked_choice("velocity", self.velocity, velocities))
        self._keep("frame", checked_choice("frame", self.frame, frames))

    def _target(self, name: str, *, wraps: bool = False, **bounds: Unpack[Bounds]) -> None:
        if getattr(self, name) is not None:
            self._keep(name, checked_target(name, getattr(self, name), wraps=wraps, **bounds))


def as_range(target: Target) -> Range:
    return target if isinstance(target, tuple) else (target, target)


@dataclass(frozen=True, kw_only=True)
class Limits(_Checked):
    total_dv_m_s: float | None = None
    flight_time_h: float | None = None
    lunar_altitude_km: float = 0.0
    burn_spacing_s: float = 0.0
    earliest_ignition_s: float | None = None
    no_burn_windows_s: tuple[Range, ...] = ()

    def __post_init__(self) -> None:
        self._optional("total_dv_m_s", above=0)
        self._optional("flight_time_h", above=0, at_most=1e6)
        self._number("lunar_altitude_km", at_least=0, at_most=_HIGHEST_ENTRY_KM)
        self._number("burn_spacing_s", at_least=0)
        self._optional("earliest_ignition_s")
        name, given = "no_burn_windows_s", self.no_burn_windows_s
        if not isinstance(given, list | tuple):
            _refuse(name, given, "it must be a list of [start, end] pairs")
        if len(given) > _core.MAX_NO_BURN_WINDOWS:
            most = _core.MAX_NO_BURN_WINDOWS
            raise InputError(f"{name} has {len(given)} windows; this build allows {most}")
        windows = [checked_numbers(f"{name}[{i}]", pair, 2) for i, pair in enumerate(given)]
        for i, (start, end) in enumerate(windows):
            if start >= end:
                _refuse(f"{name}[{i}]", windows[i], "a window ends after it starts")
        self._keep(name, tuple(sorted(windows)))


@dataclass(frozen=True, kw_only=True)
class Forces(_Checked):
    earth_gravity: tuple[int, int] = (0, 0)
    moon_gravity: tuple[int, int] = (0, 0)
    sun: bool = True
    moon: bool = True
    ut1_minus_utc_s: float = 0.0

    def __post_init__(self) -> None:
        most = min(MAX_DEGREE, _core.MAX_GRAVITY_DEGREE)
        for name in ("earth_gravity", "moon_gravity"):
            pair = checked_numbers(name, getattr(self, name), 2, at_least=0, at_most=most)
            degree, order = (checked_integer(f"{name}[{i}]", n) for i, n in enumerate(pair))
            if order > degree:
                _refuse(name, pair, "it is [degree, order], and the order is at most the degree")
            self._keep(name, (degree, order))
        self._flag("sun")
        self._flag("moon")
        self._number("ut1_minus_utc_s", at_least=-300, at_most=300)
        if not self.moon and self.moon_gravity[0] >= 2:
            _refuse("moon_gravity", self.moon_gravity, "it cannot act with moon = false")


@dataclass(frozen=True, kw_only=True)
class Solver(_Checked):
    """How hard to work, and what may be given up. None leaves a choice to the core."""

    trim: bool = True
    steer: bool = True
    step_limit: int | None = None
    candidates: int | None = None
    fallback: bool | Sequence[str] = ()
    extra_flight_time_h: float = 48.0

    def __post_init__(self) -> None:
        self._flag("trim")
        self._flag("steer")
        for name in ("step_limit", "candidates"):
            if (count := getattr(self, name)) is not None:
                self._keep(name, checked_integer(name, count, at_least=1, at_most=_LARGEST_COUNT))
        self._number("extra_flight_time_h", at_least=0, at_most=1e6)
        asked = self.fallback
        if isinstance(asked, bool):
            asked = USUAL_FALLBACK if asked else ()
        if not isinstance(asked, list | tuple):
            _refuse("fallback", asked, "it must be true, false or a list of what may be given up")
        chosen = {checked_choice(f"fallback[{i}]", w, CONCESSIONS) for i, w in enumerate(asked)}
        self._keep("fallback", tuple(name for name in CONCESSIONS if name in chosen))

    @property
    def concessions(self) -> tuple[str, ...]:
        """What may be given up, in the order in which it would be."""
        assert isinstance(self.fallback, tuple)
        return self.fallback


@dataclass(frozen=True, kw_only=True)
class Scenario(_Checked):
    """All that the targeter is asked. Times named `_s` are TDB seconds after the epoch."""

    name: str = ""
    epoch: Epoch
    state: State
    vehicle: Vehicle | None = None
    engines: tuple[Engine, ...] = ()
    burns: tuple[BurnRequest, ...] = ()
    entry: Entry | None = None
    limits: Limits = field(default_factory=Limits)
    forces: Forces = field(default_factory=Forces)
    solver: Solver = field(default_factory=Solver)
    # The file that errors name, and the tables in it that belong to other tools, unread.
    source: str = field(default="", compare=False, repr=False)
    tool_tables: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.epoch, Epoch):
            self._keep("epoch", Epoch(self.epoch))
        self._keep("state", checked_state("state", self.state))
        self._keep("engines", tuple(self.engines))
        self._keep("burns", tuple(self.burns))
        if self.state.center == "moon" and not self.forces.moon:
            _refuse("forces.moon", False, "a state about the Moon needs its gravity")
        self._check_names()
        self._check_engines()
        self._check_entry_time()
        self._check_burn_times()

    def engine(self, name: str) -> Engine:
        """The engine of that name, in any letter case."""
        for engine in self.engines:
            if engine.name.casefold() == name.casefold():
                return engine
        names = [engine.name for engine in self.engines]
        raise InputError(f"there is no engine {shown(name)}; {suggestion(name, names)}")

    def tool_fields(self) -> Fields:
        """The file's tables for other tools, such as the harness, to be read by their owners."""
        return Fields(self.tool_tables, self.source)

    def _check_names(self) -> None:
        if len(self.burns) > _core.MAX_BURNS:
            raise InputError(
                f"there are {len(self.burns)} burns; this build allows {_core.MAX_BURNS}"
            )
        for kind, items in (("burns", self.burns), ("engines", self.engines)):
            seen = set()
            for item in items:
                if item.name.casefold() in seen:
                    raise InputError(f"two {kind} are named {shown(item.name)}")
                seen.add(item.name.casefold())

    def _check_engines(self) -> None:
        for i, burn in enumerate(self.burns):
            if burn.engine is None:
                continue
            try:
                self.engine(burn.engine)
            except InputError as error:
                raise InputError(f"burns[{i}].engine: {error}") from None
            if self.vehicle is None:
                raise InputError(
                    f"vehicle is missing; the finite burn {burn.name} needs its mass_kg"
                )

    def _latest_entry_s(self) -> float:
        limit_h = self.limits.flight_time_h
        return math.inf if limit_h is None else limit_h * HOUR_S

    def _check_entry_time(self) -> None:
        if self._latest_entry_s() <= self.state.time_s:
            _refuse("limits.flight_time_h", self.limits.flight_time_h, "it ends before the state")
        if self.entry is None or self.entry.time_s is None:
            return
        low, high = as_range(self.entry.time_s)
        if high <= self.state.time_s:
            _refuse("entry.time_s", self.entry.time_s, "entry must come after the state")
        if low > self._latest_entry_s():
            _refuse("entry.time_s", self.entry.time_s, "that is past limits.flight_time_h")

    def _check_burn_times(self) -> None:
        limits, latest_s = self.limits, self._latest_entry_s()
        if self.entry and self.entry.time_s is not None:
            latest_s = min(latest_s, as_range(self.entry.time_s)[1])
        earliest_s = limits.earliest_ignition_s
        if earliest_s is not None and earliest_s >= latest_s:
            _refuse("limits.earliest_ignition_s", earliest_s, "that is past the latest entry")
        timed = [(i, burn.time_s) for i, burn in enumerate(self.burns) if burn.time_s is not None]
        for i, time_s in timed:
            name = f"burns[{i}].time_s"
            if time_s < self.state.time_s:
                _refuse(name, time_s, "that is before the state")
            if earliest_s is not None and time_s < earliest_s:
                _refuse(name, time_s, "that is before limits.earliest_ignition_s")
            if time_s >= latest_s:
                _refuse(name, time_s, f"that is past the latest entry, at {latest_s:g} s")
            if any(start < time_s < end for start, end in limits.no_burn_windows_s):
                _refuse(name, time_s, "that is inside one of limits.no_burn_windows_s")
        for (i, earlier_s), (j, later_s) in pairwise(timed):
            if later_s <= earlier_s:
                _refuse(f"burns[{j}].time_s", later_s, f"it must come after burns[{i}].time_s")
            if later_s - earlier_s < (j - i) * limits.burn_spacing_s:
                reason = f"that is too soon after burns[{i}] for limits.burn_spacing_s"
                _refuse(f"burns[{j}].time_s", later_s, reason)
