"""The core as a C project builds it, with no Python."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from flightcode import load_scenario, target
from flightsim.examples import example_path

ROOT = Path(__file__).parents[2]
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

# A compiler may call these four for a structure's copy, even in freestanding code.
ALLOWED_SYMBOLS = {"sqrt", "memcpy", "memmove", "memset", "memcmp", "_GLOBAL_OFFSET_TABLE_"}


def run(program, *arguments):
    command = [shutil.which(program, path=PATH) or program, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, *options)
    run("cmake", "--build", folder, "--parallel", 2)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Where the library is installed."""
    folder = tmp_path_factory.mktemp("release")
    build(ROOT, folder / "build", "-DFLIGHTCODE_TESTS=OFF", "-DFLIGHTCODE_WERROR=ON")
    run("cmake", "--install", folder / "build", "--prefix", folder / "prefix")
    return folder / "prefix"


@pytest.fixture(scope="module")
def symbols(prefix):
    """(name, nm's letter for its kind)"""
    lines = run("nm", "-P", prefix / "lib" / "libflightcode.a").splitlines()
    return [tuple(line.split()[:2]) for line in lines if len(line.split()) > 1]


def test_the_library_calls_no_allocator_io_or_libm_but_sqrt(symbols):
    defined = {name for name, kind in symbols if kind != "U"}
    assert "fc_propagate" in defined
    assert {name for name, _ in symbols} - defined <= ALLOWED_SYMBOLS


def test_every_exported_symbol_has_the_prefix(symbols):
    assert [name for name, kind in symbols if kind in "TRD" and not name.startswith("fc_")] == []


def test_find_package_builds_the_example_which_plans_a_return(prefix, tmp_path):
    build(ROOT / "examples", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    *burns, verdict = run(
        tmp_path / "plan_return", ROOT / "examples" / "april-2024.fcmt"
    ).splitlines()
    plan = target(load_scenario(example_path("april-2024")))
    assert len(burns) == 3
    assert verdict.startswith("converged")
    assert float(verdict.split()[1]) == pytest.approx(plan.total_dv_m_s, abs=0.5)


def test_a_cpp_program_links_with_every_public_function(prefix, tmp_path):
    headers = sorted((prefix / "include" / "flightcode").glob("*.h"))
    text = "".join(header.read_text() for header in headers)
    functions = re.findall(r"^\w[\w *]*\b(fc_\w+)\(", text, flags=re.M)
    assert "fc_step" in functions
    source = tmp_path / "user.cpp"
    source.write_text(
        "".join(f"#include <flightcode/{header.name}>\n" for header in headers)
        + "".join(f"auto *use_{name} = &{name};\n" for name in functions)
        + "int main() {}\n"
    )
    library = prefix / "lib" / "libflightcode.a"
    run("c++", "-Wall", "-Werror", f"-I{prefix}/include", source, library, "-o", tmp_path / "user")


@pytest.mark.parametrize("flag", ["-ffast-math", "-ffinite-math-only"])
def test_the_core_refuses_flags_that_assume_away_nan(flag):
    command = ["cc", flag, "-fsyntax-only", "-I.", "-Iinclude", "targeting/check/closing_check.c"]
    done = subprocess.run(command, cwd=ROOT / "csrc", capture_output=True, text=True)
    assert done.returncode != 0
    assert "needs IEEE 754 arithmetic" in done.stderr


def test_the_c_tests_pass_under_the_sanitizers(tmp_path):
    build(ROOT, tmp_path, "-DFLIGHTCODE_SANITIZE=ON", "-DCMAKE_BUILD_TYPE=Debug")
    report = run("ctest", "--test-dir", tmp_path, "--output-on-failure", "--no-tests=error")
    assert "100% tests passed" in report
