"""A rendezvous as the user poses it, and its file."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flightcode._support.checked import Checked, refuse
from flightcode._support.constants import MU_KM3_S2, SURFACE_KM
from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import Fields, checked_integer, checked_numbers, read_toml
from flightcode._support.files import PathLike
from flightcode.formats.scenario_file import read_elements
from flightcode.sky.elements import state_from_elements

from .. import kepler
from .transfer import Task, cross

FORMAT = 1
MOST_IMPULSES = 12
MOST_REVOLUTIONS = 200

_SHAPE_KEYS = (
    "eccentricity",
    "inclination_deg",
    "raan_deg",
    "arg_periapsis_deg",
    "true_anomaly_deg",
)


class Units(NamedTuple):
    """Names for a person, and the endings of keys in a file."""

    length: str
    time: str
    speed: str
    endings: tuple[str, str, str]


CANONICAL = Units("DU", "TU", "DU/TU", ("", "", ""))
PHYSICAL = Units("km", "s", "km/s", ("_km", "_s", "_km_s"))


@dataclass(frozen=True, kw_only=True)
class RendezvousProblem(Checked):
    """States are position then velocity, at time zero.

    With `gm_km3_s2` the units are km and s. Without it they are canonical: GM is 1.
    """

    chaser: tuple[float, ...]
    target: tuple[float, ...]
    time_limit: float
    min_radius: float = 0.0
    max_impulses: int = 6
    gm_km3_s2: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        self._optional("gm_km3_s2", at_least=1e-15, at_most=1e15)
        length_ending, time_ending, _ = self.units.endings
        for name in "chaser", "target":
            self._keep(name, checked_numbers(name, getattr(self, name), 6, above=-1e15, below=1e15))
            self._check_orbit(name)
        self._number("time_limit", above=0)
        self._number("min_radius", at_least=0)
        count = checked_integer(
            "max_impulses", self.max_impulses, at_least=2, at_most=MOST_IMPULSES
        )
        self._keep("max_impulses", count)
        if self.min_radius > self.length_unit * (1 + 1e-12):
            reason = f"the chaser starts below it, at {self.length_unit:.9g}"
            refuse(f"min_radius{length_ending}", self.min_radius, reason)
        if not 1e-3 <= math.hypot(*self.target[:3]) / self.length_unit <= 1e3:
            raise InputError("one orbit is over 1,000 times the other; are they in the same units?")
        periods = [kepler.period(np.array(state), self.gm) for state in (self.chaser, self.target)]
        turn = min(periods) if min(periods) < math.inf else math.tau * self.time_unit
        if not 1e-6 * self.time_unit <= self.time_limit <= MOST_REVOLUTIONS * turn:
            span = f"{1e-6 * self.time_unit:.3g} to {MOST_REVOLUTIONS * turn:.6g}"
            reason = f"it must be from {span}, which is {MOST_REVOLUTIONS} revolutions"
            refuse(f"time_limit{time_ending}", self.time_limit, reason)

    @property
    def units(self) -> Units:
        return CANONICAL if self.gm_km3_s2 is None else PHYSICAL

    @property
    def gm(self) -> float:
        return self.gm_km3_s2 or 1.0

    @property
    def length_unit(self) -> float:
        """The search works in units of the chaser's first radius."""
        return math.hypot(*self.chaser[:3])

    @property
    def speed_unit(self) -> float:
        return math.sqrt(self.gm / self.length_unit)

    @property
    def time_unit(self) -> float:
        return self.length_unit / self.speed_unit

    def task(self) -> Task:
        units = np.repeat([self.length_unit, self.speed_unit], 3)
        return Task(
            np.array(self.chaser) / units,
            np.array(self.target) / units,
            self.time_limit / self.time_unit,
            self.min_radius / self.length_unit,
            self.max_impulses,
        )

    def _check_orbit(self, name: str) -> None:
        position, velocity = np.reshape(getattr(self, name), (2, 3))
        radius = math.hypot(*position)
        if radius < 1e-12:
            raise InputError(f"{name} is at the centre of the body")
        circular = math.sqrt(self.gm / radius)
        if math.hypot(*cross(position, velocity)) < 1e-3 * radius * circular:
            raise InputError(f"{name} moves on a line through the centre; check its velocity")
        if math.hypot(*velocity) > 100 * circular:
            raise InputError(f"{name} moves at over 100 times the circular speed; check its units")


def load_rendezvous(path: PathLike) -> RendezvousProblem:
    """Read a rendezvous file. docs/rendezvous.md lists the keys."""
    top = read_toml(path)
    top.check_format(FORMAT)
    if "state" in top and "chaser" not in top:
        raise InputError(f"{path}: is a return, not a rendezvous; see `flightcode example`")
    canonical = top.choice("units", ("physical", "canonical"), "physical") == "canonical"
    units = CANONICAL if canonical else PHYSICAL
    limit_key, floor_key = f"time_limit{units.endings[1]}", f"min_radius{units.endings[0]}"
    body_keys = () if canonical else ("center", "gm_km3_s2")
    common = "format", "name", "units", "max_impulses", "chaser", "target"
    top.allow(*common, limit_key, floor_key, *body_keys)
    gm, surface = (None, 0.0) if canonical else _read_body(top)
    chaser, target = (_read_orbit(top.table(key), units, gm or 1.0) for key in common[-2:])
    if floor_key not in top and math.hypot(*chaser[:3]) < surface:
        raise InputError(
            f"{path}: chaser starts inside the body; is an altitude given for a radius?"
        )
    with blaming(path):
        return RendezvousProblem(
            name=top.text("name", ""),
            chaser=chaser,
            target=target,
            time_limit=top.number(limit_key, above=0),
            min_radius=top.number(floor_key, surface, at_least=0),
            max_impulses=top.integer("max_impulses", RendezvousProblem.max_impulses),
            gm_km3_s2=gm,
        )


def _read_body(top: Fields) -> tuple[float, float]:
    """GM, and the radius of the surface where that is known."""
    if "gm_km3_s2" in top:
        if "center" in top:
            top.refuse("center", "give it or gm_km3_s2, not both")
        return top.number("gm_km3_s2", at_least=1e-15, at_most=1e15), 0.0
    if "center" not in top:
        top.refuse("center", 'give it, or gm_km3_s2, or units = "canonical"')
    center = top.choice("center", MU_KM3_S2)
    return MU_KM3_S2[center], SURFACE_KM.get(center, 0.0)


def _read_orbit(table: Fields, units: Units, gm: float) -> tuple[float, ...]:
    length, _, speed = units.endings
    axis_key, vector_keys = f"semi_major_axis{length}", (f"position{length}", f"velocity{speed}")
    table.allow(axis_key, *_SHAPE_KEYS, *vector_keys)
    if any(key in table for key in vector_keys):
        for key in table:
            if key not in vector_keys:
                table.refuse(key, "give position and velocity, or elements, not both")
        return table.vector(vector_keys[0]) + table.vector(vector_keys[1])
    filled = Fields({**dict.fromkeys(_SHAPE_KEYS, 0.0), **table.values}, table.source, table.path)
    return tuple(state_from_elements(gm, *read_elements(filled, axis_key)).tolist())
