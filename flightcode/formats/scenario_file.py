"""Reading a scenario from TOML. docs/scenarios.md lists the keys."""

import math
from dataclasses import replace

import numpy as np

from flightcode._core import ZERO, Body, State
from flightcode._support.checked import built_record, checked_center, read_record
from flightcode._support.constants import MU_KM3_S2
from flightcode._support.errors import InputError, blaming, notify
from flightcode._support.fields import Fields, parse_toml
from flightcode._support.files import PathLike
from flightcode.scenario.entry_quantities import QUANTITIES
from flightcode.scenario.patches import PatchConstraint, PatchPoint
from flightcode.scenario.records import (
    BurnRequest,
    Engine,
    Entry,
    Forces,
    Limits,
    Scenario,
    Solver,
    Vehicle,
)
from flightcode.scenario.sites import Site, naming_site
from flightcode.sky.elements import state_from_elements
from flightcode.sky.epoch import Epoch
from flightcode.sky.frames import moon_equator

from .scenario_sources import force_files, read_tables, with_state_from_file

FORMAT = 1

# Top-level tables that belong to other tools. A scenario carries them unread, and each owner
# reads its own from Scenario.tool_fields().
TOOL_TABLES: tuple[str, ...] = (
    *("dispersions", "tcms", "guidance", "truth", "faults", "requirements", "robust"),
    "navigation",
)

_OWN_KEYS = (
    *("format", "name", "epoch", "state", "vehicle", "engines", "burns", "entry"),
    *("limits", "forces", "solver", "patch_points", "patch_constraints"),
)
# The other kinds of file among the examples: a table that marks each, and its command.
_OTHER_KINDS = (("chaser", "rendezvous", "rendezvous"), ("departure", "transfer", "robust"))
_VECTOR_KEYS = ("position_km", "velocity_km_s")
_ELEMENT_KEYS = (
    *("semi_major_axis_km", "eccentricity", "inclination_deg"),
    *("raan_deg", "arg_periapsis_deg", "true_anomaly_deg"),
)


def load_scenario(path: PathLike, *, real_earth: bool = False) -> Scenario:
    """Read and check a scenario file. Raises InputError, which names the key at fault.

    It may also be a TCM input file (docs/files.md), which `real_earth` takes out of its old frame.
    """
    scenario = read_scenario(read_tables(path, real_earth=real_earth))
    _notice_reversed_ranges(scenario)
    return scenario


def parse_scenario(text: str) -> Scenario:
    """As load_scenario, from the text of a file."""
    return read_scenario(parse_toml(text))


def read_scenario(top: Fields) -> Scenario:
    for key, kind, command in _OTHER_KINDS:
        if key in top and "state" not in top:
            with blaming(top.source):
                raise InputError(f"is a {kind}, not a return; it is for `flightcode {command}`")
    top.check_format(FORMAT)
    top.allow(*_OWN_KEYS, *TOOL_TABLES)
    forces = read_forces(top)
    top = with_state_from_file(top, forces)
    engines = top.table("engines", required=False)
    with blaming(top.source):
        epoch = Epoch(top.raw("epoch"))
    state = read_state(top.table("state"), epoch)
    points = top.tables("patch_points", required=False)
    constraints = top.tables("patch_constraints", required=False)
    with blaming(top.source):
        return Scenario(
            name=top.text("name", ""),
            epoch=epoch,
            state=state,
            covariance=top.table("state").values.get("covariance"),
            vehicle=read_record(Vehicle, top.table("vehicle")) if "vehicle" in top else None,
            engines=tuple(read_record(Engine, engines.table(name), name=name) for name in engines),
            burns=tuple(read_record(BurnRequest, b) for b in top.tables("burns", required=False)),
            entry=read_entry(top.table("entry")) if "entry" in top else None,
            limits=read_record(Limits, top.table("limits", required=False)),
            forces=forces,
            solver=read_record(Solver, top.table("solver", required=False)),
            patch_points=tuple(
                read_patch_point(point, None if i else state) for i, point in enumerate(points)
            ),
            patch_constraints=tuple(read_record(PatchConstraint, c) for c in constraints),
            source=top.source,
            tool_tables={key: top.raw(key) for key in TOOL_TABLES if key in top},
        )


def _notice_reversed_ranges(scenario: Scenario) -> None:
    """A range of angles wraps, so one written backward is valid, and nearly the whole circle."""
    for quantity in QUANTITIES:
        key, way = quantity.key, quantity.wraps
        target = getattr(scenario.entry, key, None)
        if way and isinstance(target, tuple) and 0 < target[0] - target[1] < 180:
            low, high = target
            notify(
                f"{scenario.source}: entry.{key} runs {way} from {low:g} to {high:g}, so it is "
                f"{360 + high - low:g}° wide; for the short way, write [{high:g}, {low:g}]"
            )


def read_entry(table: Fields) -> Entry:
    if "sites" not in table:
        return read_record(Entry, table)
    sites = []
    for site in table.tables("sites"):
        with naming_site(site.values.get("name")):
            sites.append(read_record(Site, site))
    if not sites:
        table.refuse("sites", "give at least one, or leave it out")
    return read_record(Entry, Fields({**table.values, "sites": sites}, table.source, table.path))


def read_forces(top: Fields) -> Forces:
    table = top.table("forces", required=False)
    return read_record(Forces, Fields({**table.values, **force_files(table)}, top.source, "forces"))


def read_center(table: Fields) -> Body:
    return checked_center(table.name("center"), table.raw("center"))


def read_patch_point(table: Fields, stand_in: State | None = None) -> PatchPoint:
    """A first point needs only its time: `stand_in` fills in the state that the core ignores."""
    table.allow("time_s", "center", *_VECTOR_KEYS, "burn", "free_time")
    time_s = table.number("time_s")
    if stand_in and "position_km" not in table:
        state = replace(stand_in, time_s=time_s)
    else:
        velocity = table.vector("velocity_km_s") if "velocity_km_s" in table else ZERO
        state = State(time_s, read_center(table), table.vector("position_km"), velocity)
    burn, free_time = table.text("burn", None), table.boolean("free_time", False)
    return built_record(PatchPoint, table, state=state, burn=burn, free_time=free_time)


def read_state(table: Fields, epoch: Epoch | None = None) -> State:
    """In EME2000. The Moon's equator is that of `epoch`, and so is refused without one."""
    table.allow("center", "frame", *_VECTOR_KEYS, *_ELEMENT_KEYS, "covariance", "file")
    center = read_center(table)
    elements = [key for key in _ELEMENT_KEYS if key in table]
    if elements and any(key in table for key in _VECTOR_KEYS):
        table.refuse(elements[0], "give position and velocity, or elements, not both")
    if elements:
        vector = state_from_elements(MU_KM3_S2[center], *read_elements(table))
    else:
        vector = np.array([*table.vector("position_km"), *table.vector("velocity_km_s")])
    if table.choice("frame", ("eme2000", "moon-equator"), "eme2000") == "moon-equator":
        if center != "moon" or epoch is None:
            table.refuse("frame", 'it needs center = "moon", and an epoch')
        if "covariance" in table:
            table.refuse("frame", "state.covariance is in EME2000; give one in [dispersions]")
        vector = (vector.reshape(2, 3) @ moon_equator(epoch)).ravel()
    return State.of(0.0, center, vector)


def read_elements(table: Fields, axis_key: str = "semi_major_axis_km") -> tuple[float, ...]:
    axis = table.number(axis_key, above=-1e15, below=1e15)
    eccentricity = table.number("eccentricity", at_least=0, at_most=1e6)
    inclination = table.number("inclination_deg", at_least=0, at_most=180)
    raan, argument, anomaly = (
        table.number(key, at_least=-360, at_most=360) for key in _ELEMENT_KEYS[3:]
    )
    if eccentricity == 1:
        table.refuse("eccentricity", "give a parabola by position and velocity")
    if axis * (1 - eccentricity**2) <= 0:
        table.refuse(axis_key, "it is positive for an ellipse, negative for a hyperbola")
    if 1 + eccentricity * math.cos(math.radians(anomaly)) <= 0:
        reach = math.degrees(math.acos(-1 / eccentricity))
        table.refuse("true_anomaly_deg", f"this hyperbola reaches only ±{reach:.1f}°")
    return axis, eccentricity, *map(math.radians, (inclination, raan, argument, anomaly))
