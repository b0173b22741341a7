"""The files that a scenario may come from or point to, reduced to one set of plain tables."""

from pathlib import Path
from typing import Any

from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import Fields, parse_toml
from flightcode._support.files import MAX_TEXT_BYTES, PathLike, read_text
from flightcode.scenario.records import FORCE_FILE_KEYS, Forces
from flightcode.sky.epoch import Epoch

from .ephemerides.reading import holds_states
from .ephemerides.state import load_state
from .tcm_input import is_tcm_input, read_tcm_input


def read_tables(path: PathLike, *, real_earth: bool = False) -> Fields:
    """The tables of a TOML scenario or of a TCM input file."""
    return parse_tables(read_text(path), str(path), real_earth=real_earth)


def parse_tables(text: str, path: str, *, real_earth: bool = False) -> Fields:
    if not text.strip():
        raise InputError(f"{path}: is empty")
    if holds_states(text):
        raise InputError(
            f"{path}: is a CCSDS message or another file of states, which has no targets; name it "
            "in a scenario, as file under [state]"
        )
    if is_tcm_input(text):
        return read_tcm_input(text, path, real_earth=real_earth)
    if text.lstrip().startswith("{"):
        raise InputError(f"{path}: is JSON, as a saved plan is; a scenario is TOML")
    if real_earth:
        raise InputError(f"{path}: --real-earth is for a TCM input file; here, set entry.frame")
    if len(text) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_TEXT_BYTES / 2**20:g} MiB")
    return parse_toml(text, path)


def path_in(table: Fields, key: str) -> str:
    """A path that a scenario names, which counts from the scenario's own folder."""
    name = table.text(key)
    if not name or not name.isprintable():
        table.refuse(key, "it must be the name of a file")
    try:
        return str(Path(table.source).parent / Path(name.replace("\\", "/")).expanduser())
    except RuntimeError:
        table.refuse(key, "there is no such home folder")


def force_files(table: Fields) -> dict[str, str]:
    return {key: path_in(table, key) for key in FORCE_FILE_KEYS if key in table}


def with_state_from_file(top: Fields, forces: Forces) -> Fields:
    """The same tables, with what a file of states says in place of `state.file`."""
    table = top.table("state")
    if "file" not in table:
        return top
    for key in table:
        if key != "file":
            table.refuse(key, "with state.file, all of the state comes from that file")
    path = path_in(table, "file")
    with blaming(top.source):
        read = load_state(path, Epoch(top.raw("epoch")) if "epoch" in top else None, forces)
    tables: dict[str, Any] = {**top.values, **read.as_tables()}
    if "vehicle" in top and read.mass_kg:
        tables["vehicle"] = {"mass_kg": read.mass_kg, **top.table("vehicle").values}
    return Fields(tables, top.source)
