"""Builds, tools and tables."""

import json
import os
import shutil
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from flightcode._support.errors import FlightcodeError
from flightsim.pil import PROCESSORS
from flightsim.pil.processors import tool_path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
KIB = 1024

# The folders of csrc that fly.
FLIGHT_PARTS = ("math", "dynamics", "targeting", "records", "navigation", "guidance", "link")

# For instrumented builds, where unrolled loops take minutes to compile.
PLAIN_CLANG = ("-DCMAKE_C_COMPILER=clang", "-DCMAKE_C_FLAGS_RELEASE=-O1", "-DFLIGHTCODE_UNROLL=OFF")


@dataclass(frozen=True)
class Finding:
    text: str  # Markdown
    failures: Sequence[str] = ()


def run(
    *command: object, environment: Mapping[str, str] | None = None, merged: bool = False
) -> str:
    """A tool's standard output, and with `merged` its standard error too."""
    words = [str(word) for word in command]
    if not shutil.which(words[0], path=tool_path()):
        raise FlightcodeError(f"{words[0]} is not installed; docs/evidence.md lists the packages")
    done = subprocess.run(
        words,
        cwd=ROOT,
        env={**os.environ, "PATH": tool_path(), **(environment or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        ending = "\n".join((done.stdout + done.stderr).splitlines()[-60:])
        raise FlightcodeError(f"{' '.join(words)} failed:\n{ending}")
    return done.stdout + done.stderr if merged else done.stdout


def build_on_host(name: str, *options: str) -> Path:
    folder = BUILD / name
    run("cmake", "-S", ROOT, "-B", folder, *options)
    run("cmake", "--build", folder, "--parallel", os.cpu_count())
    return folder


@cache
def build_port(processor: str) -> Path:
    PROCESSORS[processor].require_tools()
    run("cmake", "--preset", processor, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    run("cmake", "--build", "--preset", processor, "--parallel", os.cpu_count())
    return BUILD / processor


def part_of(source: Path) -> str:
    """The folder of a path relative to csrc. The files at the top are counted with math."""
    return source.parts[0] if len(source.parts) > 1 else "math"


def flight_sources() -> list[Path]:
    """Relative to csrc."""
    found = (path.relative_to(ROOT / "csrc") for path in (ROOT / "csrc").rglob("*.c"))
    return sorted(path for path in found if part_of(path) in FLIGHT_PARTS)


def built_sources(build: Path) -> list[Path]:
    """The flight sources that a port's library is made of."""
    commands = json.loads((build / "compile_commands.json").read_text(encoding="utf-8"))
    built = {Path(command["file"]) for command in commands}
    return [source for source in flight_sources() if ROOT / "csrc" / source in built]


def compiled(build: Path, source: Path, suffix: str) -> Path:
    """What the compiler made of one of the flight sources."""
    return build / "csrc" / "CMakeFiles" / "flightcode.dir" / f"{source}{suffix}"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """A table whose first `left` columns are text. Integers get thousands separators."""
    cells = [[f"{c:,}" if isinstance(c, int) else str(c) for c in row] for row in rows]
    rule = ["---" if index < left else "--:" for index in range(len(header))]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *cells))


def titles(processors: Iterable[str]) -> list[str]:
    return [PROCESSORS[name].title for name in processors]
