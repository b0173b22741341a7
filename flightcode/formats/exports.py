"""A plan as CSV, and a mission table as C source."""

import re
import zlib
from collections.abc import Sequence

from flightcode._support.errors import InputError
from flightcode._support.fields import shown
from flightcode._support.files import PathLike, save_csv
from flightcode._support.text import inert
from flightcode.plan.records import Plan
from flightcode.replay.sampled_path import sampled_path
from flightcode.scenario.records import Scenario

from .plan_file import delta_v_in

_STATE_COLUMNS = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
_LOCAL_FRAMES = ("rtn", "vnb")
_BYTES_A_LINE = 16


def save_path_csv(
    scenario: Scenario,
    plan: Plan,
    path: PathLike,
    *,
    center: str = "earth",
    step_s: float | None = None,
) -> None:
    """The states of the OEM. Two rows share the time at which one segment meets the next."""
    clock = scenario.epoch.scale.lower()
    rows: list[Sequence[object]] = [
        ["time_s", clock, "segment", "burn", "center", *_STATE_COLUMNS, "mass_kg"]
    ]
    for number, piece in enumerate(sampled_path(scenario, plan, center, step_s), 1):
        labels = number, inert(piece.burn.name) if piece.burn else "", center.strip().lower()
        columns = (
            piece.times_s.tolist(),
            piece.stamps,
            piece.states.tolist(),
            piece.masses_kg.tolist(),
        )
        rows += (
            [f"{time_s:z.6f}", stamp, *labels, *state, mass_kg or ""]
            for time_s, stamp, state, mass_kg in zip(*columns, strict=True)
        )
    save_csv(rows, path)


def save_burns_csv(plan: Plan, path: PathLike) -> None:
    """A row for each burn, with the state just before it."""
    steering = [f"direction_{x}" for x in "xyz"] + [f"direction_rate_{x}_1_s" for x in "xyz"]
    finite = ["engine", "duration_s", "throttle", "propellant_kg", *steering]
    local = [f"dv_{frame}_{axis}_m_s" for frame in _LOCAL_FRAMES for axis in frame]
    size = ["dv_m_s", "dvx_m_s", "dvy_m_s", "dvz_m_s"]
    rows: list[Sequence[object]] = [
        ["name", "time_s", "utc", "center", *_STATE_COLUMNS, *size, *finite, *local]
    ]
    for burn in plan.burns:
        utc = plan.epoch.format(burn.time_s, "UTC", 6) if plan.epoch else ""
        row: list[object] = [inert(burn.name), burn.time_s, utc, burn.ignition.center]
        row += *burn.ignition.vector.tolist(), burn.dv_m_s, *burn.delta_v_m_s
        if burn.direction is None:
            row += [""] * len(finite)
        else:
            row += inert(burn.engine or ""), burn.duration_s, burn.throttle, burn.propellant_kg
            row += *burn.direction, *burn.direction_rate_1_s
        for frame in _LOCAL_FRAMES:
            row += delta_v_in(burn, frame) or [""] * 3
        rows.append(row)
    save_csv(rows, path)


def table_as_c(scenario: Scenario, stored: bytes, name: str = "mission_table") -> str:
    """A C file that defines `name` and `name_size`, to hand to fc_table_load."""
    if not re.fullmatch(r"[A-Za-z]\w{0,57}", name, re.ASCII):
        raise InputError(f"the array's name is {shown(name)}; it must be a C identifier")
    lines = [
        f"    {' '.join(f'0x{byte:02x},' for byte in stored[i : i + _BYTES_A_LINE])}"
        for i in range(0, len(stored), _BYTES_A_LINE)
    ]
    return "\n".join(
        [
            "/* A flightcode mission table, for fc_table_load. Generated: do not edit.",
            f" * Its times count from {scenario.epoch}.",
            f" * Its CRC-32 is {zlib.crc32(stored[:-4]):08x}. */",
            "#include <stddef.h>",
            "#include <stdint.h>",
            "",
            f"extern const uint8_t {name}[{len(stored)}];",
            f"extern const size_t {name}_size;",
            "",
            f"const uint8_t {name}[{len(stored)}] = {{",
            *lines,
            "};",
            f"const size_t {name}_size = sizeof {name};",
            "",
        ]
    )
