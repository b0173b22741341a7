"""Plans as JSON. docs/formats.md lists the keys."""

import json
import re
from dataclasses import MISSING, asdict, fields
from typing import Any

from flightcode import _core
from flightcode._core import ZERO, Effort, Iteration, State
from flightcode._support.checked import checked_state
from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import Fields, checked_choice, read_json
from flightcode._support.files import PathLike, write_whole
from flightcode.plan.parts import Blocker, Burn, EntryValues
from flightcode.plan.records import Plan
from flightcode.scenario.concessions import CONCESSIONS
from flightcode.scenario.patches import PatchPoint, check_patches
from flightcode.scenario.records import Entry
from flightcode.sky.epoch import Epoch
from flightcode.sky.frames import orbit_axes

from .scenario_file import read_center, read_entry, read_patch_point

FORMAT = 1

_EFFORT_COUNTS = (
    "level_one_iterations",
    "first_plan_steps",
    "steps",
    "trim_iterations",
    "candidates",
)
_MOST = 2**31 - 1


def save_plan(plan: Plan, path: PathLike) -> None:
    """Write a plan as JSON, whole or not at all."""
    write_whole(path, json.dumps(plan_document(plan), indent=2, allow_nan=False) + "\n")


def load_plan(path: PathLike) -> Plan:
    """Read a plan. Its status is the file's word: `check_burns` tells whether it flies."""
    return read_plan(read_json(path))


def plan_document(plan: Plan) -> dict[str, Any]:
    """The plan as a JSON object. What it does not have is left out."""
    entry = entry_document(plan.entry) if plan.entry else None
    if plan.end is None and plan.end_time_s is not None:
        entry = entry or {"time_s": plan.end_time_s}
    flown = plan.flies or plan.end is not None
    return _present(
        format=FORMAT,
        name=plan.name,
        epoch=plan.epoch and plan.epoch.text,
        status=plan.status,
        given_up=list(plan.given_up),
        blocker=plan.blocker and _blocker_table(plan.blocker),
        iterations=plan.iterations,
        total_dv_m_s=plan.total_dv_m_s if flown else None,
        propellant_kg=plan.propellant_kg if flown else None,
        lowest_lunar_altitude_km=plan.lowest_lunar_altitude_km,
        lowest_missed_burn_altitude_km=plan.lowest_missed_burn_altitude_km,
        burns=[_burn_document(burn, plan.epoch) for burn in plan.burns],
        entry=entry,
        targets=plan.targets and _targets_document(plan.targets),
        end=plan.end and _present(**asdict(plan.end)),
        patch_points=[_point_document(point) for point in plan.patch_points],
        effort=_effort_document(plan.effort),
    )


def entry_document(entry: EntryValues) -> dict[str, Any]:
    return _present(**asdict(entry))


def delta_v_in(burn: Burn, frame: str) -> list[float] | None:
    """In the axes of the orbit at ignition. A path straight up or down has none."""
    try:
        axes = orbit_axes(frame, burn.ignition.vector)
    except InputError:
        return None
    return [float(axis @ burn.delta_v_m_s) for axis in axes]


def read_plan(top: Fields) -> Plan:
    """Unknown keys are passed over, because commands add their own to a plan."""
    top.check_format(FORMAT)
    status = re.sub(r"[\s_]+", "-", top.text("status").lower())
    burns = tuple(
        map(_read_burn, top.tables("burns", required=status in ("converged", "fallback")))
    )
    entry = top.table("entry", required=False)
    end = _read_state(top.table("end")) if "end" in top else None
    with blaming(top.source):
        plan = Plan(
            status=status,
            name=top.text("name", ""),
            epoch=Epoch(top.raw("epoch")) if "epoch" in top else None,
            burns=burns,
            total_dv_m_s=top.number("total_dv_m_s", sum(b.dv_m_s for b in burns), at_least=0),
            propellant_kg=top.number(
                "propellant_kg", sum(b.propellant_kg for b in burns), at_least=0
            ),
            lowest_lunar_altitude_km=top.number("lowest_lunar_altitude_km", None),
            lowest_missed_burn_altitude_km=top.number("lowest_missed_burn_altitude_km", None),
            targets=read_entry(top.table("targets")) if "targets" in top else None,
            entry=_read_entry_values(entry),
            end_time_s=entry.number("time_s", end.time_s if end else None),
            end=end,
            given_up=_read_given_up(top),
            blocker=_read_blocker(top.table("blocker")) if "blocker" in top else None,
            patch_points=tuple(map(read_patch_point, top.tables("patch_points", required=False))),
            effort=_read_effort(top),
        )
        _check_consistent(plan)
    return plan


def _present(**values: Any) -> dict[str, Any]:
    """The values that are not None, with tuples as the lists that JSON would read back."""
    return {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in values.items()
        if value is not None
    }


def _targets_document(targets: Entry) -> dict[str, Any]:
    line = targets.target_line and [list(row) for row in targets.target_line]
    sites = [_present(**asdict(site)) for site in targets.sites] or None
    return _present(**vars(targets) | {"target_line": line, "sites": sites})


def _burn_document(burn: Burn, epoch: Epoch | None) -> dict[str, Any]:
    common = _present(
        name=burn.name,
        added=burn.added or None,
        utc=epoch and epoch.format(burn.time_s),
        **asdict(burn.ignition),
        dv_m_s=burn.dv_m_s,
        delta_v_rtn_m_s=delta_v_in(burn, "rtn"),
        delta_v_vnb_m_s=delta_v_in(burn, "vnb"),
    )
    if not burn.finite:
        return common | _present(delta_v_m_s=burn.delta_v_m_s)
    return common | _present(
        engine=burn.engine,
        duration_s=burn.duration_s,
        direction=burn.direction,
        direction_rate_1_s=burn.direction_rate_1_s,
        throttle=burn.throttle,
        propellant_kg=burn.propellant_kg,
        equivalent_delta_v_m_s=burn.delta_v_m_s,
    )


def _point_document(point: PatchPoint) -> dict[str, Any]:
    return _present(**asdict(point.state), burn=point.burn, free_time=point.free_time or None)


def _effort_document(effort: Effort) -> dict[str, Any]:
    return {
        **{key: getattr(effort, key) for key in _EFFORT_COUNTS},
        "warm": effort.warm,
        "first_plan_dv_km_s": effort.first_plan_dv_km_s,
        "history": [asdict(iteration) for iteration in effort.history],
    }


def _read_state(table: Fields) -> State:
    position, velocity = table.vector("position_km"), table.vector("velocity_km_s")
    state = State(table.number("time_s"), read_center(table), position, velocity)
    with blaming(table.source):
        return checked_state(table.path, state)


def _read_burn(table: Fields) -> Burn:
    name, ignition, added = table.text("name"), _read_state(table), table.boolean("added", False)
    if "duration_s" not in table and "direction" not in table:
        return Burn(
            name=name, ignition=ignition, delta_v_m_s=table.vector("delta_v_m_s"), added=added
        )
    if not any(table.vector("direction")):
        table.refuse("direction", "it must be a unit vector")
    rate, equivalent = "direction_rate_1_s", "equivalent_delta_v_m_s"
    return Burn(
        name=name,
        ignition=ignition,
        delta_v_m_s=table.vector(equivalent) if equivalent in table else ZERO,
        engine=table.text("engine", None),
        duration_s=table.number("duration_s", at_least=0),
        direction=table.vector("direction"),
        direction_rate_1_s=table.vector(rate) if rate in table else ZERO,
        throttle=table.number("throttle", 1.0, above=0),
        propellant_kg=table.number("propellant_kg", 0.0, at_least=0),
        added=added,
    )


def _read_entry_values(table: Fields) -> EntryValues | None:
    """None where the file has only some of the values: just the time is required of a plan."""
    numbers = {m.name: table.number(m.name, None) for m in fields(EntryValues) if m.name != "site"}
    given = _present(**numbers, site=table.text("site", None))
    required = {member.name for member in fields(EntryValues) if member.default is MISSING}
    return EntryValues(**given) if required <= given.keys() else None


def _read_given_up(top: Fields) -> tuple[str, ...]:
    names = top.values.get("given_up", [])
    if not isinstance(names, list):
        top.refuse("given_up", "it must be a list")
    return tuple(checked_choice(f"given_up[{i}]", n, CONCESSIONS) for i, n in enumerate(names))


def _blocker_table(blocker: Blocker) -> dict[str, Any]:
    return _present(**asdict(blocker) | {"conflict": blocker.conflict or None})


def _read_blocker(table: Fields) -> Blocker:
    numbers = table.number("value", None), table.number("limit", None)
    keys = table.values.get("conflict", [])
    if not isinstance(keys, list) or not all(isinstance(key, str) for key in keys):
        table.refuse("conflict", "it must be a list of scenario keys")
    return Blocker(table.text("constraint"), table.text("message"), *numbers, tuple(keys))


def _read_effort(top: Fields) -> Effort:
    table = top.table("effort", required=False)
    counts: dict[str, Any] = {
        key: table.integer(key, 0, at_least=0, at_most=_MOST) for key in _EFFORT_COUNTS
    }
    return Effort(
        **counts,
        level_two_iterations=top.integer("iterations", 0, at_least=0, at_most=_MOST),
        warm=table.boolean("warm", False),
        first_plan_dv_km_s=table.number("first_plan_dv_km_s", 0.0),
        history=tuple(map(_read_iteration, table.tables("history", required=False))),
    )


def _read_iteration(table: Fields) -> Iteration:
    values: dict[str, Any] = {
        member.name: table.integer(member.name) if member.type is int else table.number(member.name)
        for member in fields(Iteration)
    }
    return Iteration(**values)


def _check_consistent(plan: Plan) -> None:
    if plan.burns and not plan.flies:
        raise InputError('has burns, but its status is not "converged" or "fallback"')
    is_finite = {burn.name: burn.finite for burn in plan.burns}
    if len(is_finite) < len(plan.burns):
        raise InputError("has two burns of one name")
    if plan.patch_points:
        if len(plan.burns) > _core.MAX_BURNS:
            raise InputError(f"has {len(plan.burns)} burns; this build allows {_core.MAX_BURNS}")
        check_patches(plan.patch_points, (), is_finite, plan.patch_points[0].state.time_s)
