"""A scenario: where the spacecraft is, what it can do, and where it must enter.

Each class mirrors a table of the scenario file (docs/scenarios.md) and checks itself, so one that
is built in Python, or altered with dataclasses.replace, is held to the same rules as a file.
"""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from flightcode import _core
from flightcode._core import Range, State
from flightcode._support.checked import (
    Checked,
    Target,
    as_range,
    checked_state,
    checked_target,
    refuse,
)
from flightcode._support.constants import HOUR_S, MOON_RADIUS_KM, MOON_SPHERE_KM
from flightcode._support.errors import InputError
from flightcode._support.fields import (
    Fields,
    checked_choice,
    checked_integer,
    checked_numbers,
    shown,
    suggestion,
)
from flightcode.sky.epoch import Epoch
from flightcode.sky.gravity import MAX_DEGREE

from .concessions import CONCESSIONS, USUAL_FALLBACK
from .covariance import Matrix, checked_covariance
from .entry_quantities import HIGHEST_ENTRY_KM, QUANTITIES, Quantity, Role
from .patches import PatchConstraint, PatchPoint, check_patches
from .sites import Line, Site, checked_line, checked_sites, contradiction, core_line

FORCE_FILE_KEYS = ("ephemeris_file", "earth_gravity_file", "moon_gravity_file")
_PLACE_KEYS = ("longitude_deg", "geodetic_latitude_deg", "geocentric_latitude_deg")


@dataclass(frozen=True)
class Vehicle(Checked):
    mass_kg: float
    propellant_kg: float | None = None

    def __post_init__(self) -> None:
        self._number("mass_kg", above=0)
        self._optional("propellant_kg", at_least=0)
        if self.propellant_kg is not None and self.propellant_kg >= self.mass_kg:
            reason = f"it must be less than mass_kg, {self.mass_kg:g}, which includes it"
            refuse("propellant_kg", self.propellant_kg, reason)


@dataclass(frozen=True)
class Engine(Checked):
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
class BurnRequest(Checked):
    """A burn for the targeter to plan. With no engine it is an impulse."""

    name: str
    engine: str | None = None
    time_s: float | None = None
    max_dv_m_s: float | None = None
    guess_m_s: tuple[float, ...] | None = None  # where a lone impulse at a set time starts from

    def __post_init__(self) -> None:
        self._word("name")
        if self.engine is not None:
            self._word("engine")
        self._optional("time_s")
        self._optional("max_dv_m_s", above=0)
        if self.guess_m_s is not None:
            guess = checked_numbers("guess_m_s", self.guess_m_s, 3, above=-1e4, below=1e4)
            self._keep("guess_m_s", guess)


@dataclass(frozen=True, kw_only=True)
class Entry(Checked):
    """Targets at the first descending crossing of an altitude or a radius."""

    geodetic_altitude_km: float | None = None
    radius_km: float | None = None
    flight_path_angle_deg: Target | None = None
    longitude_deg: Target | None = None
    geodetic_latitude_deg: Target | None = None
    geocentric_latitude_deg: Target | None = None
    azimuth_deg: Target | None = None
    speed_km_s: Target | None = None
    time_s: Target | None = None
    velocity: str = "inertial"
    frame: str = "itrf"
    target_line: Line | None = None  # in place of the flight path angle: (speed, angle) rows
    sites: tuple[Site, ...] = ()  # any one of them is to be within reach

    def __post_init__(self) -> None:
        if self.geodetic_altitude_km is None and self.radius_km is None:
            raise InputError("geodetic_altitude_km is missing; give it, or radius_km")
        for quantity in QUANTITIES:
            if getattr(self, quantity.key) is not None:
                self._check_target(quantity)
        self._check_corridor()
        self._check_sites()
        velocities, frames = ("inertial", "earth-relative"), ("itrf", "j2000-equator")
        self._keep("velocity", checked_choice("velocity", self.velocity, velocities))
        self._keep("frame", checked_choice("frame", self.frame, frames))

    def _check_corridor(self) -> None:
        angle = self.flight_path_angle_deg
        if self.target_line is not None:
            if angle is not None:
                refuse("flight_path_angle_deg", angle, "give it or target_line, not both")
            self._keep("target_line", checked_line(self.target_line))
        elif angle is None:
            raise InputError("flight_path_angle_deg is missing; give it, or target_line")
        elif max(as_range(angle)) >= 0:
            refuse("flight_path_angle_deg", angle, "a descent is negative")

    def _check_sites(self) -> None:
        self._keep("sites", checked_sites(self.sites))
        reasons = [contradiction_of(self, site) for site in self.sites]
        if reasons and all(reasons):
            keys = " and ".join(key for key in _PLACE_KEYS if getattr(self, key) is not None)
            raise InputError(f"sites cannot be reached from the given {keys}: {'; '.join(reasons)}")

    def _check_target(self, quantity: Quantity) -> None:
        key, other = quantity.key, quantity.instead_of
        target = getattr(self, key)
        if other and getattr(self, other) is not None:
            refuse(key, target, f"give it or {other}, not both")
        if quantity.role is Role.INTERFACE:
            self._number(key, **quantity.allowed)
        else:
            wraps = bool(quantity.wraps)
            self._keep(key, checked_target(key, target, wraps=wraps, **quantity.allowed))


def contradiction_of(entry: Entry, site: Site) -> str:
    """Why the targets for the place of entry put a site out of reach; empty where they may not."""
    longitude, geodetic, geocentric = (getattr(entry, key) for key in _PLACE_KEYS)
    return contradiction(site, geocentric if geodetic is None else geodetic, longitude)


def corridor_deg(entry: Entry, speed_km_s: float) -> Target:
    """The flight path angle's target, for an entry at this speed."""
    if entry.flight_path_angle_deg is not None:
        return entry.flight_path_angle_deg
    line = _core.Entry(target_line=core_line(entry.target_line))
    return math.degrees(_core.read_target_line(line, speed_km_s)[0])


def targets_of(entry: Entry | None) -> dict[Quantity, Target]:
    """The targets that are given, in the core's order."""
    targets = {quantity: getattr(entry, quantity.key, None) for quantity in QUANTITIES}
    return {quantity: target for quantity, target in targets.items() if target is not None}


_HIGHEST_FLOOR_KM = MOON_SPHERE_KM - MOON_RADIUS_KM
_LONGEST_MISSED_BURN_COAST_H = 48.0  # a mission table runs about this far past a return


@dataclass(frozen=True, kw_only=True)
class Limits(Checked):
    total_dv_m_s: float | None = None
    flight_time_h: float | None = None
    lunar_altitude_km: float = 0.0
    burn_spacing_s: float = 0.0
    earliest_ignition_s: float | None = None
    no_burn_windows_s: tuple[Range, ...] = ()
    missed_burn_altitude_km: float | None = None
    missed_burn_coast_h: float = _core.DEFAULT_MISSED_BURN_COAST_S / HOUR_S

    def __post_init__(self) -> None:
        self._optional("total_dv_m_s", above=0)
        self._optional("flight_time_h", above=0, at_most=1e6)
        self._number("lunar_altitude_km", at_least=0, at_most=HIGHEST_ENTRY_KM)
        self._optional("missed_burn_altitude_km", at_least=0, at_most=_HIGHEST_FLOOR_KM)
        self._number("missed_burn_coast_h", above=0, at_most=_LONGEST_MISSED_BURN_COAST_H)
        self._number("burn_spacing_s", at_least=0)
        self._optional("earliest_ignition_s")
        name, given = "no_burn_windows_s", self.no_burn_windows_s
        if not isinstance(given, list | tuple):
            refuse(name, given, "it must be a list of [start, end] pairs")
        if len(given) > _core.MAX_NO_BURN_WINDOWS:
            most = _core.MAX_NO_BURN_WINDOWS
            raise InputError(f"{name} has {len(given)} windows; this build allows {most}")
        windows = [checked_numbers(f"{name}[{i}]", pair, 2) for i, pair in enumerate(given)]
        for i, (start, end) in enumerate(windows):
            if start >= end:
                refuse(f"{name}[{i}]", windows[i], "a window ends after it starts")
        self._keep(name, tuple(sorted(windows)))


@dataclass(frozen=True, kw_only=True)
class Forces(Checked):
    earth_gravity: tuple[int, int] = (0, 0)
    moon_gravity: tuple[int, int] = (0, 0)
    sun: bool = True
    moon: bool = True
    ut1_minus_utc_s: float = 0.0
    # A user's own files, in place of DE421, EGM96 and GRGM900C.
    ephemeris_file: str | None = None
    earth_gravity_file: str | None = None
    moon_gravity_file: str | None = None

    def __post_init__(self) -> None:
        most = min(MAX_DEGREE, _core.MAX_GRAVITY_DEGREE)
        for name in ("earth_gravity", "moon_gravity"):
            pair = checked_numbers(name, getattr(self, name), 2, at_least=0, at_most=most)
            degree, order = (checked_integer(f"{name}[{i}]", n) for i, n in enumerate(pair))
            if order > degree:
                refuse(name, pair, "it is [degree, order], and the order is at most the degree")
            self._keep(name, (degree, order))
            if getattr(self, f"{name}_file") is not None and degree < 2:
                refuse(name, pair, f"give the [degree, order] to take from {name}_file")
        for name in FORCE_FILE_KEYS:
            if isinstance(path := getattr(self, name), os.PathLike):
                self._keep(name, os.fspath(path))
            if path is not None:
                self._word(name)
        self._flag("sun")
        self._flag("moon")
        self._number("ut1_minus_utc_s", at_least=-300, at_most=300)
        if not self.moon and self.moon_gravity[0] >= 2:
            refuse("moon_gravity", self.moon_gravity, "it cannot act with moon = false")


@dataclass(frozen=True, kw_only=True)
class Solver(Checked):
    """How hard to work, and what may be given up. None leaves a choice to the core."""

    trim: bool = True
    steer: bool = True
    step_limit: int | None = None
    candidates: int | None = None
    fallback: bool | Sequence[str] = ()
    extra_flight_time_h: float = 48.0
    conics_only: bool = False

    def __post_init__(self) -> None:
        self._flag("trim")
        self._flag("steer")
        self._flag("conics_only")
        for name, most in (("step_limit", 2**31 - 1), ("candidates", 1000)):
            if (count := getattr(self, name)) is not None:
                self._keep(name, checked_integer(name, count, at_least=1, at_most=most))
        self._number("extra_flight_time_h", at_least=0, at_most=1e6)
        asked = self.fallback
        if isinstance(asked, bool):
            asked = USUAL_FALLBACK if asked else ()
        if not isinstance(asked, list | tuple):
            refuse("fallback", asked, "it must be true, false or a list of what may be given up")
        chosen = {checked_choice(f"fallback[{i}]", w, CONCESSIONS) for i, w in enumerate(asked)}
        self._keep("fallback", tuple(name for name in CONCESSIONS if name in chosen))

    @property
    def concessions(self) -> tuple[str, ...]:
        """What may be given up, in the order in which it would be."""
        assert isinstance(self.fallback, tuple)
        return self.fallback


@dataclass(frozen=True, kw_only=True)
class Scenario(Checked):
    """All that the targeter is asked. Times named `_s` are TDB seconds after the epoch."""

    name: str = ""
    epoch: Epoch
    state: State
    covariance: Matrix | None = None  # of the state, in EME2000 axes
    vehicle: Vehicle | None = None
    engines: tuple[Engine, ...] = ()
    burns: tuple[BurnRequest, ...] = ()
    entry: Entry | None = None
    limits: Limits = field(default_factory=Limits)
    forces: Forces = field(default_factory=Forces)
    solver: Solver = field(default_factory=Solver)
    patch_points: tuple[PatchPoint, ...] = ()
    patch_constraints: tuple[PatchConstraint, ...] = ()
    # The file that errors name, and the tables in it that belong to other tools, unread.
    source: str = field(default="", compare=False, repr=False)
    tool_tables: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.epoch, Epoch):
            self._keep("epoch", Epoch(self.epoch))
        self._keep("state", checked_state("state", self.state))
        if self.covariance is not None:
            self._keep("covariance", checked_covariance("state.covariance", self.covariance))
        self._check_types()
        states = self.state, *(point.state for point in self.patch_points)
        if not self.forces.moon and any(state.center == "moon" for state in states):
            refuse("forces.moon", False, "a state about the Moon needs its gravity")
        self._check_names()
        self._check_guess()
        self._check_engines()
        self._check_entry_time()
        self._check_burn_times()
        is_finite = {burn.name: burn.engine is not None for burn in self.burns}
        check_patches(self.patch_points, self.patch_constraints, is_finite, self.state.time_s)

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

    def _check_types(self) -> None:
        def check(name: str, value: object, cls: type) -> None:
            if not isinstance(value, cls):
                refuse(name, value, f"it must be made with flightcode's {cls.__name__}")

        for cls in (Vehicle, Entry, Limits, Forces, Solver):
            name = cls.__name__.lower()
            if getattr(self, name) is not None or cls not in (Vehicle, Entry):
                check(name, getattr(self, name), cls)
        for name, item_cls in (
            ("engines", Engine),
            ("burns", BurnRequest),
            ("patch_points", PatchPoint),
            ("patch_constraints", PatchConstraint),
        ):
            self._keep(name, tuple(getattr(self, name)))
            for i, item in enumerate(getattr(self, name)):
                check(f"{name}[{i}]", item, item_cls)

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

    def _check_guess(self) -> None:
        for i, burn in enumerate(self.burns):
            is_lone_impulse = len(self.burns) == 1 and burn.engine is None
            if burn.guess_m_s and not (is_lone_impulse and burn.time_s is not None):
                reason = "only a lone impulse with a time_s takes a guess"
                refuse(f"burns[{i}].guess_m_s", burn.guess_m_s, reason)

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
            refuse("limits.flight_time_h", self.limits.flight_time_h, "it ends before the state")
        if self.entry is None or self.entry.time_s is None:
            return
        low, high = as_range(self.entry.time_s)
        if high <= self.state.time_s:
            refuse("entry.time_s", self.entry.time_s, "entry must come after the state")
        if low > self._latest_entry_s():
            refuse("entry.time_s", self.entry.time_s, "that is past limits.flight_time_h")

    def _check_burn_times(self) -> None:
        limits, latest_s = self.limits, self._latest_entry_s()
        if self.entry and self.entry.time_s is not None:
            latest_s = min(latest_s, as_range(self.entry.time_s)[1])
        earliest_s = limits.earliest_ignition_s
        if earliest_s is not None and earliest_s >= latest_s:
            refuse("limits.earliest_ignition_s", earliest_s, "that is past the latest entry")
        timed = [(i, burn.time_s) for i, burn in enumerate(self.burns) if burn.time_s is not None]
        for i, time_s in timed:
            name = f"burns[{i}].time_s"
            if time_s < self.state.time_s:
                refuse(name, time_s, "that is before the state")
            if earliest_s is not None and time_s < earliest_s:
                refuse(name, time_s, "that is before limits.earliest_ignition_s")
            if time_s >= latest_s:
                refuse(name, time_s, f"that is past the latest entry, at {latest_s:g} s")
            if any(start < time_s < end for start, end in limits.no_burn_windows_s):
                refuse(name, time_s, "that is inside one of limits.no_burn_windows_s")
        for (i, earlier_s), (j, later_s) in pairwise(timed):
            if later_s <= earlier_s:
                refuse(f"burns[{j}].time_s", later_s, f"it must come after burns[{i}].time_s")
            if later_s - earlier_s < (j - i) * limits.burn_spacing_s:
                reason = f"that is too soon after burns[{i}] for limits.burn_spacing_s"
                refuse(f"burns[{j}].time_s", later_s, reason)
