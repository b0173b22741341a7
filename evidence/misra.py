"""MISRA C:2012 by cppcheck's add-on. Each finding must fall under a deviation in misra.toml."""

import os
import tempfile
import tomllib
from argparse import Namespace
from collections import Counter
from pathlib import Path

from .common import Finding, flight_sources, markdown, run

_PREFIX = "misra-c2012-"


def measure(_: Namespace) -> Finding:
    deviations = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    counts: Counter[str] = Counter()
    failures = []
    for rule, file, line in _findings():
        deviation = deviations.get(rule)
        if deviation and file.startswith(tuple(deviation.get("only_in", [""]))):
            counts[rule] += 1
        else:
            failures.append(f"{file}:{line}: breaks rule {rule}, with no deviation for it")
    if not counts:
        failures.append("cppcheck found none of the known deviations, so its add-on did not run")
    rows = [
        (
            rule,
            deviation["category"],
            deviation["asks"],
            " ".join(deviation["why"].split()),
            counts[rule],
        )
        for rule, deviation in deviations.items()
        if counts[rule]
    ]
    table = markdown(["rule", "category", "it asks for", "why we deviate", "places"], rows, left=4)
    return Finding(f"{table}\n\nFindings with no deviation: {len(failures)}.", failures)


def _findings() -> list[tuple[str, str, int]]:
    with tempfile.TemporaryDirectory() as scratch:
        output = run(
            "cppcheck",
            "--addon=misra",
            "--enable=style",
            "--quiet",
            "--std=c11",
            "--platform=unix32",
            "-D__GNUC__",
            "-D__ELF__",
            "-Icsrc",
            "-Icsrc/include",
            f"-j{os.cpu_count()}",
            f"--cppcheck-build-dir={scratch}",
            "--template={id} {file} {line}",
            *(Path("csrc", source) for source in flight_sources()),
            merged=True,
        )
    lines = (line.split() for line in output.splitlines() if line.startswith(_PREFIX))
    return sorted({(rule.removeprefix(_PREFIX), file, int(at)) for rule, file, at in lines})
