"""Branch coverage of the flight library, by Clang's source-based instrumentation."""

import json
import shutil
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path

from .common import (
    BUILD,
    FLIGHT_PARTS,
    PLAIN_CLANG,
    ROOT,
    Finding,
    build_on_host,
    markdown,
    part_of,
    run,
)

LEAST_PERCENT = 95.0

# The Python tests that call the core in their own process.
_PYTHON_TESTS = (
    "tests/bindings",
    "tests/flightcode/test_api.py",
    "tests/flightcode/solving",
    "tests/sim/closed_loop",
    "tests/sim/pil/test_link.py",
    # It builds a port from the installed sources, which the instrumented binding lacks.
    "--deselect=tests/sim/closed_loop/test_steering.py::test_a_processor_steers",
)

_INSTRUMENTED = (
    *PLAIN_CLANG,
    "-DCMAKE_C_FLAGS=-fprofile-instr-generate -fcoverage-mapping",
)

# The file, line and column of a condition, and which way it went.
Branch = tuple[Path, int, int, bool]


def measure(_: Namespace) -> Finding:
    taken = _branches_taken()
    total = Counter(part_of(branch[0]) for branch in taken)
    covered = Counter(part_of(branch[0]) for branch, was_taken in taken.items() if was_taken)
    counts = [(part, covered[part], total[part]) for part in FLIGHT_PARTS]
    counts.append(("**all**", covered.total(), total.total()))
    rows = [(part, hit, of, f"{100 * hit / of:.1f}%") for part, hit, of in counts]

    missed = BUILD / "coverage" / "missed.txt"
    missed.write_text(
        "".join(
            f"csrc/{file}:{line}:{column}: never {str(way).lower()}\n"
            for (file, line, column, way), was_taken in sorted(taken.items())
            if not was_taken
        )
    )
    enough = 100 * covered.total() >= LEAST_PERCENT * total.total()
    failures = [] if enough else [f"under {LEAST_PERCENT:g}%; {missed} lists the branches"]
    return Finding(markdown(["part", "branches taken", "of", "coverage"], rows), failures)


def _branches_taken() -> dict[Branch, bool]:
    programs = build_on_host("coverage", *_INSTRUMENTED)
    python = f"-DPython_EXECUTABLE={sys.executable}"
    binding = build_on_host("coverage-python", *_INSTRUMENTED, "-DSKBUILD=ON", python)
    module = next((binding / "bindings").glob("_native*.so"))

    profiles = programs / "profiles"
    shutil.rmtree(profiles, ignore_errors=True)
    environment = {"LLVM_PROFILE_FILE": f"{profiles}/%p-%m.profraw"}
    run("ctest", "--test-dir", programs, "--output-on-failure", environment=environment)
    pytest = sys.executable, "-m", "pytest", "-q", "-p", "evidence.instrumented", *_PYTHON_TESTS
    run(*pytest, environment=environment | {"INSTRUMENTED_CORE": str(module)})

    merged = profiles / "merged.profdata"
    run("llvm-profdata", "merge", "--output", merged, *profiles.glob("*.profraw"))
    report = json.loads(run("llvm-cov", "export", f"--instr-profile={merged}", module))
    taken: dict[Branch, bool] = {}
    for file in report["data"][0]["files"]:
        path = Path(file["filename"])
        if not path.is_relative_to(ROOT / "csrc"):
            continue
        path = path.relative_to(ROOT / "csrc")
        if part_of(path) not in FLIGHT_PARTS:
            continue
        # An inline function has a copy in each file that uses it; a branch in any copy counts.
        for line, column, _, _, trues, falses, *_ in file["branches"]:
            for way, count in ((True, trues), (False, falses)):
                branch = path, line, column, way
                taken[branch] = taken.get(branch, False) or count > 0
    return taken
