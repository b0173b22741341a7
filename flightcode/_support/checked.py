"""What the self-checking parts of a scenario share."""

import math
from dataclasses import MISSING, fields
from typing import Any, NoReturn, TypeVar, Unpack

from flightcode._core import Body, Range, State

from .constants import EARTH_FLATTENING, EARTH_RADIUS_KM, MOON_RADIUS_KM
from .errors import InputError, blaming
from .fields import Bounds, Fields, checked_choice, checked_number, checked_numbers, shown

T = TypeVar("T")
Target = float | Range

# Past these, a value is not about the Earth-Moon system, and most likely is in metres.
_FARTHEST_KM = 1.5e6
FASTEST_KM_S = 30.0


def as_range(target: Target) -> Range:
    return target if isinstance(target, tuple) else (target, target)


def refuse(name: str, value: object, reason: str) -> NoReturn:
    raise InputError(f"{name} is {shown(value)}; {reason}")


def checked_target(
    name: str, value: Any, *, wraps: bool = False, **bounds: Unpack[Bounds]
) -> Target:
    """One number, or a [low, high] range. A range that wraps may run through the cut."""
    if not hasattr(value, "__len__") or isinstance(value, str):
        return checked_number(name, value, **bounds)
    low, high = checked_numbers(name, value, 2, **bounds)
    if low > high and not wraps:
        refuse(name, value, "a range is [low, high]")
    if wraps and abs(high - low) >= 360:
        refuse(name, value, "that is the whole circle: leave it out")
    return low, high


def checked_center(name: str, value: object) -> Body:
    return "moon" if checked_choice(name, value, ("moon", "earth")) == "moon" else "earth"


def checked_state(name: str, state: State) -> State:
    """A state of plain finite numbers, in the Earth-Moon system and outside its central body."""
    if not isinstance(state, State):
        refuse(name, state, "it must be a State")
    center = checked_center(f"{name}.center", state.center)
    position = checked_numbers(f"{name}.position_km", state.position_km, 3)
    velocity = checked_numbers(f"{name}.velocity_km_s", state.velocity_km_s, 3)
    radius, speed = math.hypot(*position), math.hypot(*velocity)
    body = center.title()
    x, y, z = position
    as_if_round_km = math.hypot(x, y, z / (1 - EARTH_FLATTENING))
    if radius <= MOON_RADIUS_KM if center == "moon" else as_if_round_km <= EARTH_RADIUS_KM:
        raise InputError(f"{name} is inside the {body}, {radius:,.1f} km from its centre")
    if radius > _FARTHEST_KM:
        raise InputError(
            f"{name} is {radius:.4g} km from the {body}, outside the Earth-Moon system; "
            "are its lengths in metres?"
        )
    if speed > FASTEST_KM_S:
        raise InputError(f"{name}.velocity_km_s is a speed of {speed:.4g} km/s; is it in m/s?")
    time_s = checked_number(f"{name}.time_s", state.time_s)
    return State.of(time_s, center, position + velocity)


class Checked:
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
            refuse(name, getattr(self, name), "it must be true or false, without quotes")

    def _word(self, name: str) -> None:
        value = getattr(self, name)
        if not isinstance(value, str) or not value.strip():
            refuse(name, value, "it must be some text, in quotes")
        self._keep(name, value.strip())


def read_record(cls: type[T], table: Fields, **given: Any) -> T:
    """A self-checking dataclass, from a table whose keys are its members but for those given.

    The class's errors must start with the member's name.
    """
    members = [m for m in fields(cls) if m.name not in given]  # type: ignore[arg-type]
    table.allow(*(member.name for member in members))
    values = {
        member.name: table.raw(member.name)
        for member in members
        if member.name in table or (member.default is MISSING and member.default_factory is MISSING)
    }
    return built_record(cls, table, **values, **given)


def built_record(cls: type[T], table: Fields, **values: Any) -> T:
    """The dataclass of these values, whose errors name the table."""
    with blaming(table.source):
        try:
            return cls(**values)
        except InputError as error:
            raise InputError(f"{table.path}.{error}") from None
