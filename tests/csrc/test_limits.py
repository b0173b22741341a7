"""The build-time limits: other values work and save memory, and unlike values do not link."""

import re
import shutil

import pytest
from building import CSRC, INCLUDES, ROOT, build, refusal, run, write

HEADERS = "".join(path.read_text() for path in (CSRC / "include" / "flightcode").glob("*.h"))
DEFAULTS = {
    name: int(value) for name, value in re.findall(r"#ifndef FC_MAX_(\w+)\n.* (\d+)", HEADERS)
}
SMALL = {
    "BURNS": 3,
    "PATCH_POINTS": 20,
    "PATCH_CONSTRAINTS": 2,
    "NO_BURN_WINDOWS": 2,
    "SITES": 1,
    "LINE_POINTS": 2,
    "TABLE_SEGMENTS": 10,
    "GRAVITY_DEGREE": 8,
    "HISTORY": 8,
    "ENGINES": 2,
    "TCMS": 4,
}
LARGE = {
    "BURNS": 10,
    "PATCH_POINTS": 48,
    "PATCH_CONSTRAINTS": 16,
    "NO_BURN_WINDOWS": 40,
    "SITES": 20,
    "LINE_POINTS": 40,
    "TABLE_SEGMENTS": 45,
    "GRAVITY_DEGREE": 36,
    "HISTORY": 200,
    "ENGINES": 8,
    "TCMS": 31,
}
LEAST = dict.fromkeys(DEFAULTS, 1) | {"PATCH_POINTS": 2, "GRAVITY_DEGREE": 2}
STRUCTURES = "fc_workspace", "fc_guidance", "fc_table", "fc_link"


def defines(limits):
    """CMake's options are spelt as the compiler's are."""
    return [f"-DFC_MAX_{name}={value}" for name, value in limits.items()]


def link_command(folder, compiler, flags, limits):
    """Of a program whose main file has the default limits, and whose storage has `limits`."""
    sources = {
        "main": ("int main(void) { return 0; }", {}),
        "storage": ("fc_workspace workspace;", limits),
    }
    for name, (text, own_limits) in sources.items():
        source = write(folder / f"{name}.c", f"#include <flightcode/targeter.h>\n{text}\n")
        options = *flags, *INCLUDES, *defines(own_limits)
        run(compiler, *options, "-c", source, "-o", folder / f"{name}.o")
    return compiler, *flags, folder / "main.o", folder / "storage.o", "-o", folder / "program"


def sizes(folder, limits):
    lines = "".join(f'printf("%zu ", sizeof({name}));' for name in STRUCTURES)
    text = f"#include <stdio.h>\n#include <flightcode/link.h>\nint main(void) {{ {lines} }}\n"
    run("cc", *INCLUDES, *defines(limits), write(folder / "sizes.c", text), "-o", folder / "sizes")
    return [int(size) for size in run(folder / "sizes").split()]


def test_the_linker_names_each_limit_that_differs(tmp_path):
    assert set(SMALL) <= set(DEFAULTS)
    others = {name: value + 1 for name, value in DEFAULTS.items()}
    said = refusal(*link_command(tmp_path, "cc", [], others))
    assert set(re.findall(r"fc_files_disagree_on_FC_MAX_(\w+)", said)) == set(DEFAULTS)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("flags", ["-O2 -fdata-sections -Wl,--gc-sections", "-O2 -flto"])
def test_an_optimising_link_refuses_unlike_limits_and_only_those(compiler, flags, tmp_path):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    run(*link_command(tmp_path, compiler, flags.split(), DEFAULTS))
    said = refusal(*link_command(tmp_path, compiler, flags.split(), {"NO_BURN_WINDOWS": 3}))
    assert "fc_files_disagree_on_FC_MAX_NO_BURN_WINDOWS" in said


def test_unlike_limits_do_not_link_where_objects_are_not_elf(tmp_path):
    run(*link_command(tmp_path, "cc", ["-U__ELF__"], {}), *INCLUDES, CSRC / "limits.c")
    command = link_command(tmp_path, "cc", ["-U__ELF__"], {"BURNS": 3})
    assert "fc_library_with_FC_MAX_BURNS_3" in refusal(*command, *INCLUDES, CSRC / "limits.c")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, 0) for name in DEFAULTS),
        *[("BURNS", 33), ("PATCH_POINTS", DEFAULTS["BURNS"]), ("PATCH_POINTS", 129)],
        *[("PATCH_CONSTRAINTS", 65), ("GRAVITY_DEGREE", 81), ("ENGINES", 32), ("TCMS", 32)],
    ],
)
def test_a_limit_out_of_range_is_refused_by_name(name, value):
    said = refusal("cc", "-E", *INCLUDES, *defines({name: value}), CSRC / "limits.c")
    assert re.search(rf"#error.*FC_MAX_{name}\b.* must be", said)


def test_cmake_refuses_a_limit_that_is_not_a_whole_number(tmp_path):
    said = refusal("cmake", "-S", ROOT, "-B", tmp_path, "-DFC_MAX_BURNS=4.5")
    assert 'FC_MAX_BURNS is "4.5"' in said


def test_memory_follows_the_limits(tmp_path):
    small, usual, large = (sizes(tmp_path, limits) for limits in (SMALL, {}, LARGE))
    for name, less, size, more in zip(STRUCTURES, small, usual, large, strict=True):
        assert less < 0.7 * size < size < more, name


def test_the_storage_is_enough_where_one_limit_dwarfs_the_rest():
    """So a member that grows with a limit cannot be counted among the fixed words."""
    users = [path for path in CSRC.rglob("*.c") if "_Static_assert" in path.read_text()]
    assert {"targeter.c", "guidance.c", "link.c"} <= {path.name for path in users}
    most = {"BURNS": 32, "PATCH_POINTS": 128, "PATCH_CONSTRAINTS": 64, "GRAVITY_DEGREE": 80}
    most |= {"ENGINES": 31, "TCMS": 31}
    for limits in [LEAST, *(LEAST | {name: most.get(name, 1000)} for name in DEFAULTS)]:
        limits = limits | {"PATCH_POINTS": max(limits["PATCH_POINTS"], limits["BURNS"] + 1)}
        run("cc", "-fsyntax-only", *INCLUDES, *defines(limits), *users)


@pytest.mark.parametrize("limits", [SMALL, LARGE], ids=["small", "large"])
def test_other_limits_plan_and_guide_and_reach_an_installed_caller(limits, tmp_path):
    core, prefix, user = tmp_path / "core", tmp_path / "prefix", tmp_path / "user"
    tests = "test_limits", "test_link", "test_guidance_calls"
    options = "-DCMAKE_C_FLAGS_RELEASE=-O0", "-DFLIGHTCODE_WERROR=ON", *defines(limits)
    build(ROOT, core, *options, targets=tests)
    for name in tests:
        run(core / "tests" / "csrc" / name)

    run("cmake", "--install", core, "--prefix", prefix)
    build(ROOT / "examples", user, f"-DCMAKE_PREFIX_PATH={prefix}")
    verdict = run(user / "plan_return", ROOT / "examples" / "april-2024.fcmt").splitlines()[-1]
    assert verdict.startswith("converged")

    by_hand = ROOT / "examples" / "plan_return.c", prefix / "lib" / "libflightcode.a", "-lm"
    said = refusal("cc", f"-I{prefix}/include", *by_hand, "-o", tmp_path / "unlike")
    assert "fc_files_disagree_on_FC_MAX_BURNS" in said
