"""The lines of a campaign's journal, each one JSON object.

The first is the header. Each other is a run, or a setup that replaces the one before it. A member
that a line lacks takes its default, so a new member of Run or Setup needs no new format. Its
default must mean "not known".
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from flightcode._support.checked import refuse
from flightcode._support.errors import InputError
from flightcode._support.fields import shown

from ..closed_loop.flight import OUTCOMES
from ..closed_loop.requirements import Requirements
from .runs import MOST_RUNS, Run
from .setup import Setup, histories_of, sites_of

FORMAT = 2
LONGEST_LINE = 2**20
_LARGEST_FIGURE = 1e30
_MOST_ITERATIONS = 10**9

_Record = TypeVar("_Record")


@dataclass(frozen=True, kw_only=True)
class Header:
    format: int
    fingerprint: str
    first_seed: int
    setup: Setup


# For each earlier format, what turns its header into that of the next.
_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {
    1: lambda header: header | {"format": 2, "setup": {"version": "0.1.0"}},
}


def line_of(record: Header | Setup | Run) -> bytes:
    members = vars(record) if isinstance(record, Run) else asdict(record)
    document = {"setup": members} if isinstance(record, Setup) else members
    return f"{json.dumps(document, separators=(',', ':'))}\n".encode()


def read_header(line: bytes) -> Header:
    """The header of a journal of any format so far, as this format has it."""
    members = _json_object(line)
    if type(members.get("format")) is not int or members["format"] < 1:
        raise InputError("it is not the header of a campaign's journal")
    if members["format"] > FORMAT:
        refuse("format", members["format"], f"this flightcode reads up to {FORMAT}, so upgrade it")
    while members["format"] < FORMAT:
        members = _MIGRATIONS[members["format"]](members)
    return _record(Header, members | {"setup": _setup(members.get("setup"))})


def read_entry(line: bytes, first_seed: int) -> Run | Setup:
    """Any line after the header."""
    members = _json_object(line)
    if "setup" in members:
        return _setup(members["setup"])
    run = _record(Run, members)
    if not 0 <= run.seed - first_seed < MOST_RUNS:
        refuse("seed", run.seed, f"this campaign's seeds start at {first_seed}")
    if run.outcome not in OUTCOMES:
        refuse("outcome", run.outcome, "there is no such outcome")
    for count in run.routine_iterations + run.other_iterations:
        if not 0 <= count <= _MOST_ITERATIONS:
            refuse("a count of iterations", count, "no solve takes that many")
    return run


def _json_object(line: bytes) -> dict[str, Any]:
    try:
        members = json.loads(line)
    except (ValueError, RecursionError):
        members = None
    if not isinstance(members, dict):
        raise InputError("it is damaged" if line.endswith(b"\n") else "it is cut short")
    return members


def _setup(members: object) -> Setup:
    if not isinstance(members, dict):
        refuse("setup", members, "it must be an object")
    setup = _record(Setup, members)
    _record(Requirements, setup.requirements)
    sites_of(setup)
    histories_of(setup)
    for name in ("corridor_deg", "site_deg"):
        if (tolerance := getattr(setup, name)) is not None and tolerance <= 0:
            refuse(name, tolerance, "it must be above 0")
    return setup


def _record(kind: Callable[..., _Record], members: Mapping[str, Any]) -> _Record:
    types, needed = _members_of(kind)
    for name in needed:
        if name not in members:
            raise InputError(f"{name} is missing")
    for name, value in members.items():
        if name not in types:
            raise InputError(f"{shown(name)} is not known to this flightcode")
        if not _is_a(types[name], value):
            refuse(name, value, "that is not a value that it can have")
    return kind(**{k: tuple(v) if isinstance(v, list) else v for k, v in members.items()})


@cache
def _members_of(kind: Any) -> tuple[dict[str, Any], list[str]]:
    """The type of each member of a dataclass, and the names of those that have no default."""
    needed = [f.name for f in fields(kind) if f.default is MISSING and f.default_factory is MISSING]
    return get_type_hints(kind), needed


def _is_a(annotation: Any, value: object) -> bool:
    if annotation is float:
        return type(value) in (int, float) and abs(value) < _LARGEST_FIGURE  # type: ignore[arg-type]
    if annotation in (int, str, bool, NoneType):
        return type(value) is annotation
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is UnionType:
        return any(_is_a(part, value) for part in parts)
    if origin is tuple:
        return isinstance(value, list) and all(_is_a(parts[0], item) for item in value)
    if origin is Mapping:
        return isinstance(value, dict) and all(_is_a(parts[1], item) for item in value.values())
    return isinstance(value, annotation)
