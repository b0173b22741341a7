"""Instructions of a solve, step by step, as callgrind counts them in meter.c."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from flightcode import _core
from flightcode._core._native import ffi
from flightcode._core.convert import to_c

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


@dataclass(frozen=True)
class Count:
    first_plan: int | None  # None where the solve found no plan
    total: int
    longest_step: int


def _run(*command: object, folder: Path) -> None:
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


class Meter:
    """Builds the checkout's core in `folder`, as a release."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        _run("cmake", ROOT, "-DFLIGHTCODE_TESTS=OFF", folder=folder)
        _run("cmake", "--build", ".", "--target", "flightcode", folder=folder)
        sources = HERE / "meter.c", "csrc/libflightcode.a", "-lm"
        _run("cc", "-O1", f"-I{ROOT / 'csrc/include'}", *sources, "-o", "meter", folder=folder)

    def count(
        self,
        table: _core.Table,
        problem: _core.Problem,
        settings: _core.Settings,
        previous: _core.Plan | None = None,
    ) -> Count:
        records = {"fc_problem": problem, "fc_settings": settings, "fc_plan": previous}
        files = {"table": table.stored} | {
            name: bytes(ffi.buffer(to_c(name, value))) for name, value in records.items() if value
        }
        for name, content in files.items():
            (self._folder / name).write_bytes(content)
        report = self._folder / "counts"
        report.unlink(missing_ok=True)
        options = "--combine-dumps=yes", "--dump-line=no", f"--callgrind-out-file={report}"
        _run("valgrind", "--tool=callgrind", *options, "./meter", *files, folder=self._folder)

        pattern = r"^desc: Trigger: Client Request: (\w+)$.*?^summary: (\d+)$"
        dumps = re.findall(pattern, report.read_text(), re.MULTILINE | re.DOTALL)
        labels, counts = [label for label, _ in dumps], [int(count) for _, count in dumps]
        first_plan = sum(counts[: labels.index("planned") + 1]) if "planned" in labels else None
        return Count(first_plan, sum(counts), max(counts[1:]))
