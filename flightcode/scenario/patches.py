"""Patch points, and the constraints that the general corrector can hold on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flightcode import _core
from flightcode._core import PatchConstraintKind as Kind
from flightcode._core import State, Vector
from flightcode._support.checked import Checked, Target, checked_state, checked_target, refuse
from flightcode._support.errors import InputError
from flightcode._support.fields import (
    checked_choice,
    checked_integer,
    checked_numbers,
    shown,
    suggestion,
)

# Each kind of constraint, and the key that holds its value.
CONSTRAINT_KINDS = {
    "position": (Kind.POSITION, "position_km"),
    "velocity-before": (Kind.VELOCITY_BEFORE, "velocity_km_s"),
    "velocity-after": (Kind.VELOCITY_AFTER, "velocity_km_s"),
    "time": (Kind.TIME, "time_s"),
    "radius": (Kind.RADIUS, "radius_km"),
    "burn-size": (Kind.BURN_SIZE, "dv_m_s"),
    "total-dv": (Kind.TOTAL_DV, "dv_m_s"),
    "departure-velocity": (Kind.DEPARTURE_VELOCITY, None),
    "fixed-state": (Kind.FIXED_STATE, None),
}
_VALUE_KEYS = ("position_km", "velocity_km_s", "time_s", "radius_km", "dv_m_s")


@dataclass(frozen=True)
class PatchPoint(Checked):
    """Where two arcs meet. The velocity is that after an impulse, or before a finite burn.

    In a first guess, a zero velocity is replaced by a conic's.
    """

    state: State
    burn: str | None = None
    free_time: bool = False

    def __post_init__(self) -> None:
        self._keep("state", checked_state("state", self.state))
        if self.burn is not None:
            self._word("burn")
        self._flag("free_time")


@dataclass(frozen=True)
class PatchConstraint(Checked):
    """A constraint on the patch point at place `point`, from 0, about that point's centre."""

    kind: str
    point: int | None = None
    position_km: Vector | None = None
    velocity_km_s: Vector | None = None
    time_s: Target | None = None
    radius_km: Target | None = None
    dv_m_s: Target | None = None

    def __post_init__(self) -> None:
        self._keep("kind", checked_choice("kind", self.kind, CONSTRAINT_KINDS))
        if self.point is not None:
            self._keep("point", checked_integer("point", self.point, at_least=0))
        elif self.kind != "total-dv":
            raise InputError(f"point is missing; a {self.kind} constraint needs it")
        key = CONSTRAINT_KINDS[self.kind][1]
        for other in _VALUE_KEYS:
            if other != key and getattr(self, other) is not None:
                reason = f"a {self.kind} constraint takes {key or 'no value'}"
                refuse(other, getattr(self, other), reason)
        if key is None:
            return
        value = getattr(self, key)
        if value is None:
            raise InputError(f"{key} is missing; a {self.kind} constraint needs it")
        if key in ("position_km", "velocity_km_s"):
            self._keep(key, checked_numbers(key, value, 3))
        elif key == "time_s":
            self._keep(key, checked_target(key, value))
        else:
            self._keep(key, checked_target(key, value, at_least=0))


def check_patches(
    points: Sequence[PatchPoint],
    constraints: Sequence[PatchConstraint],
    is_finite: Mapping[str, bool],
    start_s: float,
) -> None:
    """Refuse points and constraints that do not fit the burns, which `is_finite` lists in order."""
    if not points and not constraints:
        return
    if not 2 <= len(points) <= _core.MAX_PATCH_POINTS:
        most = _core.MAX_PATCH_POINTS
        raise InputError(f"patch_points has {len(points)} points; it needs from 2 to {most}")
    if len(constraints) > _core.MAX_PATCH_CONSTRAINTS:
        most = _core.MAX_PATCH_CONSTRAINTS
        raise InputError(
            f"there are {len(constraints)} patch_constraints; this build allows {most}"
        )
    times_s = [point.state.time_s for point in points]
    if times_s[0] < start_s:
        refuse("patch_points[0].time_s", times_s[0], "that is before the state")
    for i, (earlier_s, later_s) in enumerate(pairwise(times_s)):
        if later_s <= earlier_s:
            refuse(f"patch_points[{i + 1}].time_s", later_s, "it must come after the point before")
    _check_burn_points(points, list(is_finite))
    for i, constraint in enumerate(constraints):
        if constraint.point is None:
            continue
        name = f"patch_constraints[{i}].point"
        if constraint.point >= len(points):
            refuse(name, constraint.point, f"the points run from 0 to {len(points) - 1}")
        burn = points[constraint.point].burn
        if burn is None and constraint.kind == "burn-size":
            refuse(name, constraint.point, "there is no burn at that point")
        if burn and is_finite[burn] and constraint.kind == "velocity-after":
            refuse(name, constraint.point, "velocity-after cannot be held at a finite burn")


def _check_burn_points(points: Sequence[PatchPoint], names: list[str]) -> None:
    for i, point in enumerate(points):
        if point.burn is not None and point.burn not in names:
            refuse(f"patch_points[{i}].burn", point.burn, suggestion(point.burn, names))
    if points[-1].burn is not None:
        reason = "the last point ends the path: add a point after this burn"
        refuse(f"patch_points[{len(points) - 1}].burn", points[-1].burn, reason)
    placed = [point.burn for point in points if point.burn is not None]
    if placed != names:
        raise InputError(
            f"patch_points place the burns {shown(placed)}; "
            f"they must place {shown(names)}, once each and in that order"
        )
