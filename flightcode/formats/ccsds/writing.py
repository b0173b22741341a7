"""A plan's path as an OEM, and its burns as an OPM."""

import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from flightcode._support.errors import InputError
from flightcode._support.files import PathLike, write_whole
from flightcode.plan.parts import Burn
from flightcode.plan.records import Plan
from flightcode.replay.sampled_path import LEAST_ROWS, Piece, sampled_path
from flightcode.replay.trajectory import check_same_epoch
from flightcode.scenario.records import Scenario

from .kvn_lines import COVARIANCE_KEYS, STATE_KEYS
from .message import library

_SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"


def save_oem(
    scenario: Scenario,
    plan: Plan,
    path: PathLike,
    *,
    center: str = "earth",
    step_s: float | None = None,
) -> None:
    """Write the path, with a new segment at each impulse, ignition and cut-off.

    A path that ends in .xml gets XML, and any other KVN.
    """
    lines = _header("OEM", "2.0", plan)
    for piece in sampled_path(scenario, plan, center, step_s):
        lines += _segment(scenario, piece, center.strip())
    _save(lines, path)


def save_opm(scenario: Scenario, plan: Plan, path: PathLike) -> None:
    """Write the scenario's state, any covariance, and the burns. The format is as for save_oem."""
    if not plan.flies:
        raise InputError("the plan has no burns to write")
    check_same_epoch(scenario, plan)
    state = scenario.state
    # An impulse uses no mass. The schema of 3.0 allows that; the standard's text does not.
    lines = [*_header("OPM", "3.0", plan), *_metadata(scenario, state.center)]
    lines.append(f"EPOCH = {_stamp(scenario, state.time_s)}")
    for key, value in zip(STATE_KEYS, state.vector.tolist(), strict=True):
        lines.append(f"{key} = {value:.15E} [{'km/s' if 'DOT' in key else 'km'}]")
    if not scenario.vehicle:
        lines.append("COMMENT The mass is not known. The standard requires one beside a burn.")
    lines.append(f"MASS = {scenario.vehicle.mass_kg if scenario.vehicle else 0:.6f} [kg]")
    if scenario.covariance:
        lower = np.array(scenario.covariance)[np.tril_indices(6)]
        lines.append("COV_REF_FRAME = EME2000")
        lines += (f"{key} = {x:.15E}" for key, x in zip(COVARIANCE_KEYS, lower, strict=True))
    for burn in plan.burns:
        lines += _maneuver(scenario, burn)
    _save(lines, path)


def _save(lines: list[str], path: PathLike) -> None:
    text = "\n".join(lines) + "\n"
    if Path(path).suffix.lower() == ".xml":
        from xml.etree import ElementTree

        tree = ElementTree.fromstring(library().from_str(text).to_str("xml"))
        # The standard requires this on the root, before its id and version.
        tree.attrib = {"xmlns:xsi": _SCHEMA_INSTANCE, **tree.attrib}
        ElementTree.indent(tree)
        text = f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(tree, "unicode")}\n'
    write_whole(path, text)


def _plain(text: str) -> str:
    """A user's text as the standard allows it: short, printable ASCII, with no unit brackets."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    kept = "".join(c if " " <= c <= "~" else " " if c.isspace() else "?" for c in letters)
    return " ".join(kept.translate(str.maketrans("[]=", "()-")).split())[:150].rstrip()


def _stamp(scenario: Scenario, time_s: float) -> str:
    return scenario.epoch.format(time_s, scenario.epoch.scale, 6)


def _header(kind: str, version: str, plan: Plan) -> list[str]:
    given_up = f"; gave up {', '.join(plan.given_up)}" if plan.given_up else ""
    return [
        f"CCSDS_{kind}_VERS = {version}",
        f"COMMENT Plan {plan.status}: {plan.total_dv_m_s:.3f} m/s{given_up}",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = FLIGHTCODE",
    ]


def _metadata(scenario: Scenario, center: str) -> list[str]:
    return [
        f"OBJECT_NAME = {_plain(scenario.name) or 'UNKNOWN'}",
        "OBJECT_ID = UNKNOWN",
        f"CENTER_NAME = {center.upper()}",
        "REF_FRAME = EME2000",
        f"TIME_SYSTEM = {scenario.epoch.scale}",
    ]


def _segment(scenario: Scenario, piece: Piece, center: str) -> Iterator[str]:
    yield from ("", "META_START", *_metadata(scenario, center))
    yield from (f"START_TIME = {piece.stamps[0]}", f"STOP_TIME = {piece.stamps[-1]}")
    yield from ("INTERPOLATION = LAGRANGE", f"INTERPOLATION_DEGREE = {LEAST_ROWS - 1}")
    yield from ("META_STOP", "")
    yield f"COMMENT Burn {_plain(piece.burn.name)}" if piece.burn else "COMMENT Coast"
    for stamp, (x, y, z, u, v, w) in zip(piece.stamps, piece.states.tolist(), strict=True):
        yield f"{stamp} {x:.9f} {y:.9f} {z:.9f} {u:.12f} {v:.12f} {w:.12f}"


def _maneuver(scenario: Scenario, burn: Burn) -> Iterator[str]:
    yield f"COMMENT Burn {_plain(burn.name)}"
    if burn.direction is not None:
        # The standard has one fixed direction for a burn, so steering can only be told in words.
        yield "COMMENT MAN_DV is the rocket equation's delta-v along the mid-burn direction."
        yield "COMMENT Thrust is along direction + rate * (t - ignition), normalised."
        yield f"COMMENT direction: {' '.join(f'{x:.15E}' for x in burn.direction)}"
        yield f"COMMENT rate, 1/s: {' '.join(f'{x:.15E}' for x in burn.direction_rate_1_s)}"
        yield f"COMMENT engine: {_plain(burn.engine or '')}, at throttle {burn.throttle:.9f}"
    yield f"MAN_EPOCH_IGNITION = {_stamp(scenario, burn.time_s)}"
    yield f"MAN_DURATION = {burn.duration_s:.9f} [s]"
    yield f"MAN_DELTA_MASS = {-burn.propellant_kg:z.9f} [kg]"
    yield "MAN_REF_FRAME = EME2000"
    for axis, dv_m_s in enumerate(burn.delta_v_m_s, 1):
        yield f"MAN_DV_{axis} = {dv_m_s / 1e3:.15E} [km/s]"
