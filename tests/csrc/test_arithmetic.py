"""Arithmetic that would change a plan is refused by the compiler, or found by the self-test."""

import platform
import shutil
from pathlib import Path

import pytest
from building import CSRC, INCLUDES, refusal, run, write
from last_bits import MOST_SPREAD, jittered, spread

from flightcode import load_scenario
from flightsim.examples import example_path

ON_X86 = platform.machine() == "x86_64"
on_x86 = pytest.mark.skipif(not ON_X86, reason="needs an x86 compiler")

# It runs FAULT, and prints the name of each flag that the self-test raises.
PROGRAM = r"""
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <flightcode/self_test.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

double root_by_reciprocal(double x) { return x > 0.0 ? x * (1.0 / sqrt(x)) : x; }
double root_rounded_twice(double x) { return (double)sqrtl(x); }

#define SHOW(flag) if (faults & flag) puts(#flag)
int main(void)
{
    FAULT;
    const uint32_t faults = fc_self_test();
    SHOW(FC_WRONG_ROUNDING); SHOW(FC_FLUSHED_SUBNORMALS); SHOW(FC_FUSED_MULTIPLY_ADD);
    SHOW(FC_WRONG_SQRT); SHOW(FC_UNSAFE_MATH);
}
"""


def needs(compiler):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")


def faults_found(folder, *core_flags, fault="", compiler="cc"):
    needs(compiler)
    core, program = folder / "self_test.o", folder / "program"
    flags = "-O2", "-ffp-contract=off", *core_flags
    run(compiler, *flags, *INCLUDES, "-c", CSRC / "math" / "self_test.c", "-o", core)
    main = write(folder / "main.c", PROGRAM)
    run(compiler, f"-DFAULT={fault}", *INCLUDES, main, core, "-lm", "-o", program)
    return run(program).split()


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        *(
            (compiler, flags)
            for compiler in ("gcc", "clang")
            for flags in (
                *("-Ofast", "-ffast-math", "-ffinite-math-only", "-funsafe-math-optimizations"),
                *("-ffast-math -fno-finite-math-only", "-freciprocal-math", "-fno-signed-zeros"),
            )
        ),
        ("gcc", "-fsingle-precision-constant"),
        pytest.param("gcc", "-mfpmath=387", marks=on_x86),
        pytest.param("gcc", "-mfpmath=both", marks=on_x86),
        pytest.param("gcc", "-m32 -ffreestanding", marks=on_x86),
        pytest.param("clang", "-m32 -mno-sse -ffreestanding", marks=on_x86),
    ],
)
def test_the_core_refuses_flags_that_change_its_arithmetic(compiler, flags):
    needs(compiler)
    source = CSRC / "targeting" / "check" / "closing_check.c"
    said = refusal(compiler, *flags.split(), "-fsyntax-only", *INCLUDES, source)
    assert "needs IEEE 754 arithmetic" in said


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_sound_arithmetic_passes_the_self_test(compiler, level, tmp_path):
    assert faults_found(tmp_path, level, compiler=compiler) == []


@pytest.mark.parametrize("mode", ["FE_UPWARD", "FE_DOWNWARD", "FE_TOWARDZERO"])
def test_the_self_test_finds_each_other_rounding_mode(mode, tmp_path):
    assert "FC_WRONG_ROUNDING" in faults_found(tmp_path, fault=f"fesetround({mode})")


@on_x86
@pytest.mark.parametrize("bit", ["0x8000", "0x40"], ids=["results", "operands"])
def test_the_self_test_finds_flushed_subnormals(bit, tmp_path):
    fault = f"_mm_setcsr(_mm_getcsr() | {bit})"
    assert faults_found(tmp_path, fault=fault) == ["FC_FLUSHED_SUBNORMALS"]


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_self_test_finds_fused_multiply_add(compiler, tmp_path):
    about = Path("/proc/cpuinfo")
    if not (ON_X86 and about.exists() and "fma" in about.read_text().split()):
        pytest.skip("needs an x86 processor with that instruction")
    found = faults_found(tmp_path, "-mfma", "-ffp-contract=fast", compiler=compiler)
    assert found == ["FC_FUSED_MULTIPLY_ADD"]
    assert faults_found(tmp_path, "-mfma", compiler=compiler) == []


@pytest.mark.parametrize(
    "root", ["root_by_reciprocal", pytest.param("root_rounded_twice", marks=on_x86)]
)
def test_the_self_test_finds_a_square_root_that_is_one_bit_off(root, tmp_path):
    header = write(tmp_path / "root.h", f"double {root}(double);\n#define __builtin_sqrt {root}\n")
    assert faults_found(tmp_path, "-include", header) == ["FC_WRONG_SQRT"]


def test_the_self_test_finds_unsafe_math_that_the_compiler_does_not_announce(tmp_path):
    assert faults_found(tmp_path, "-fno-honor-nans", compiler="clang") == ["FC_UNSAFE_MATH"]
    hidden = "-funsafe-math-optimizations", "-DFC_MATH_IEEE_754_H"
    assert faults_found(tmp_path, *hidden, compiler="gcc") == ["FC_UNSAFE_MATH"]


@pytest.mark.parametrize("name", ["april-2024", "apollo-15", "landing-site"])
def test_the_last_bits_of_the_state_do_not_move_the_cost(name):
    scenario = load_scenario(example_path(name))
    assert jittered(scenario, 0).state != scenario.state
    assert spread(scenario, trials=5) < MOST_SPREAD
