"""Any file that holds a scenario or a state, as the text of a plain TOML scenario."""

import os
from pathlib import Path
from typing import Any

import tomlkit

from flightcode._support.errors import InputError, blaming
from flightcode._support.files import PathLike, read_text
from flightcode.scenario.records import Forces
from flightcode.sky.epoch import Epoch

from .ephemerides.reading import holds_states, parse_states
from .ephemerides.segments import MAX_BYTES
from .ephemerides.state import state_of
from .scenario_file import FORMAT, read_forces, read_scenario
from .scenario_sources import force_files, parse_tables, with_state_from_file


def scenario_text(
    path: PathLike, folder: Path | None, *, epoch: str | None = None, real_earth: bool = False
) -> str:
    """The state is written out in full. Other files are named as seen from `folder`, if known."""
    text = read_text(path, max_bytes=MAX_BYTES)
    if holds_states(text) and not real_earth:
        tables = _from_message(text, path, epoch)
    else:
        top = parse_tables(text, str(path), real_earth=real_earth)
        if epoch is not None:
            raise InputError(
                f"{path}: has its own epoch; another is only for an OEM or another ephemeris"
            )
        top = with_state_from_file(top, read_forces(top))
        scenario = read_scenario(top)
        tables = {**top.values, "epoch": str(scenario.epoch)}
        for key, name in force_files(top.table("forces", required=False)).items():
            tables["forces"][key] = _seen_from(folder, name)
    document = tomlkit.item({"format": FORMAT} | tables)
    if "covariance" in tables["state"]:
        document["state"]["covariance"].multiline(True)
    return tomlkit.dumps(document)


def _from_message(text: str, path: PathLike, epoch: str | None) -> dict[str, Any]:
    when = None if epoch is None else Epoch(epoch)
    with blaming(path):
        message = parse_states(text)
    read = state_of(message, path, when, Forces())
    vehicle = {"vehicle": {"mass_kg": read.mass_kg}} if read.mass_kg else {}
    return {"name": read.name} | read.as_tables() | vehicle


def _seen_from(folder: Path | None, name: str) -> str:
    target = Path(name).resolve()
    try:
        return Path(os.path.relpath(target, folder.resolve()) if folder else target).as_posix()
    except ValueError:  # it is on another drive
        return target.as_posix()
