"""libFuzzer on the table loader and the link, under the address and undefined-behaviour sanitizers.

Each corpus grows in build/fuzz from run to run, and an input that fails is saved there.
"""

import re
import struct
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from flightcode import _core, load_scenario
from flightcode._core.guidance import Action, HostComputer, Mission, Report, SensedDv
from flightcode._core.link import Request
from flightcode._core.wire import encode
from flightcode.solving.problem import core_problem
from flightsim.closed_loop.mission import decide, prepare_mission
from flightsim.examples import example_path
from flightsim.pil.packets import Packet

from .common import PLAIN_CLANG, Finding, build_on_host, markdown, run

_EXAMPLE = "april-2024"
_RAW = 255  # in place of a kind: see tests/fuzz/fuzz_link.c


def measure(options: Namespace) -> Finding:
    build = build_on_host("fuzz", *PLAIN_CLANG, "-DFLIGHTCODE_FUZZ=ON")
    mission = prepare_mission(load_scenario(example_path(_EXAMPLE)))
    table = mission.onboard_table
    (build / "table.bin").write_bytes(table.stored)
    seeds = {"table": [table.stored], "link": _link_seeds(table, mission.core)}
    with ThreadPoolExecutor() as pool:
        rows = pool.map(lambda name: _fuzz(build, name, seeds[name], options.fuzz_s), seeds)
        return Finding(markdown(["fuzzer", "seconds", "inputs", "edges reached", "faults"], rows))


def _fuzz(build: Path, name: str, seeds: list[bytes], seconds: int) -> list[object]:
    corpus = build / f"{name}-corpus"
    corpus.mkdir(exist_ok=True)
    for index, seed in enumerate(seeds):
        (corpus / f"seed-{index}").write_bytes(seed)
    log = run(
        build / "tests" / "fuzz" / f"fuzz_{name}",
        corpus,
        "-seed=1",
        "-timeout=60",
        f"-max_total_time={seconds}",
        f"-artifact_prefix={build}/{name}-",
        environment={"FUZZ_TABLE": str(build / "table.bin")},
        merged=True,
    )
    inputs, edges = re.findall(r"^#(\d+)\s+DONE\s+cov: (\d+)", log, re.M)[0]
    return [name, seconds, int(inputs), int(edges), 0]


def _link_seeds(table: _core.Table, mission: Mission) -> list[bytes]:
    """A short conversation that starts with each kind of request."""
    problem = core_problem(load_scenario(example_path(_EXAMPLE)))
    settings = replace(_core.default_settings(), trim=False)
    workspace = _core.Workspace()
    workspace.begin(table, problem, settings)
    workspace.finish()
    solved = workspace.get_plan()
    plan = encode("fc_plan", replace(solved, effort=replace(solved.effort, history=())))
    posed = encode("fc_problem", problem) + encode("fc_settings", settings)
    patches = encode("fc_patch_problem", _core.PatchProblem(solved.patch_points, ()))
    steps = _record(Request.RUN, struct.pack("<I", 3)) + _record(Request.GET_PLAN)
    start = encode("fc_mission", mission)
    report = encode("fc_report", Report(problem.state, problem.mass_kg, problem.mass_kg / 2))
    deciding = _record(Request.REPORT, report) + steps + _record(Request.GET_DECISION)
    computer = HostComputer()
    computer.start(table, mission, solved)
    unsealed = computer.save()[:-4]  # the fuzzer adds the checksum
    return [
        _record(Request.RESTORE_GUIDANCE, unsealed) + deciding + _record(Request.SAVE_GUIDANCE),
        _record(Request.START_MISSION, start + b"\0") + deciding,
        _record(Request.START_MISSION, start + b"\1" + plan) + deciding,
        _steered_burn(computer, table, Report(problem.state, problem.mass_kg, problem.mass_kg / 2)),
        _record(_RAW, Packet(Request.HELLO, 7).framed() + Packet(Request.GET_PLAN, 2).framed()),
        _record(Request.BEGIN, posed) + steps,
        _record(Request.BEGIN_REPLAN, posed + plan) + steps,
        _record(Request.BEGIN_CORRECTION, posed + patches) + steps,
    ]


def _steered_burn(computer: HostComputer, table: _core.Table, report: Report) -> bytes:
    """From the state that is saved at the first order: three cycles, and the report of them."""
    while (decision := decide(computer, report)).action == Action.COAST:
        state = _core.propagate(table, report.navigation, decision.wake_s).end
        report = replace(report, navigation=state)
    ignition_s, (x, y, z) = decision.command.ignition_s, decision.command.direction
    records = _record(Request.RESTORE_GUIDANCE, computer.save()[:-4])
    for lit_s in range(4):
        dv_km_s = 1.4e-3 * lit_s
        sensed = SensedDv(ignition_s + lit_s, (dv_km_s * x, dv_km_s * y, dv_km_s * z))
        records += _record(Request.STEER, encode("fc_sensed_dv", sensed))
    state = _core.propagate(table, report.navigation, ignition_s + lit_s).end
    report = replace(report, navigation=state, sensed_dv_km_s=dv_km_s, burn_duration_s=lit_s)
    return records + _record(Request.REPORT, encode("fc_report", report))


def _record(kind: int, contents: bytes = b"") -> bytes:
    return struct.pack("<BH", kind, len(contents)) + contents
