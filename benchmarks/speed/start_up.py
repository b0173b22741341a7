"""The time of `flightcode target` as a whole process."""

import resource
import subprocess
import sys
import sysconfig
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from markdown_text import figure, table

from flightsim.examples import example_path


def _cpu_and_wall_s(command: Sequence[str | Path]) -> tuple[float, float]:
    def children_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    cpu_s, wall_s = children_s(), time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return children_s() - cpu_s, time.perf_counter() - wall_s


def measure(rounds: int) -> str:
    program = Path(sysconfig.get_path("scripts")) / "flightcode"
    commands: dict[str, Sequence[str | Path]] = {
        "`flightcode target` on `april-2024`": [program, "target", example_path("april-2024")],
        "Python importing NumPy, and nothing else": [sys.executable, "-c", "import numpy"],
    }
    times = [[_cpu_and_wall_s(command) for command in commands.values()] for _ in range(rounds)]
    least = zip(commands, np.min(times, axis=0), strict=True)
    rows = [[name, *(figure(time_s, 2) for time_s in pair)] for name, pair in least]
    return table(["process", "CPU, s", "wall, s"], rows)
