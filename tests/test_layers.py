"""Dependence runs one way: between packages, between their rooms, and between files.

docs/architecture.md says what each room is for. An import counts wherever it stands, so also in a
function and under TYPE_CHECKING.
"""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CSRC = ROOT / "csrc"
FOLDERS = {
    "flightcode._core": "bindings/flightcode/_core",
    "flightcode": "flightcode",
    "flightsim": "sim",
}
NATIVE = "flightcode._core._native"
MOST_AT_THE_TOP = 14

# From the lowest: a room may use itself and those before it. A package's name is its __init__.
PYTHON_ROOMS = (
    *("flightcode._core", "flightcode._support", "flightcode.sky", "flightcode.scenario"),
    *("flightcode.plan", "flightcode.solving", "flightcode.replay", "flightcode.formats"),
    *("flightcode", "flightcode.design"),
    *("flightsim.examples", "flightsim.cores", "flightsim.basilisk"),
    *("flightsim.closed_loop", "flightsim.parallel"),
    *("flightsim.pil", "flightsim.sweep", "flightsim.plots", "flightsim.campaign"),
    "flightsim.fault_search",
    *("flightsim", "flightsim.commands", "flightsim.cli", "flightsim.__main__"),
)
C_ROOMS = (
    *("include", "limits", "status", "math", "dynamics", "records"),
    *("targeting", "targeting/correct", "targeting/guess", "targeting/check", "targeting/solve"),
    *("targeting/targeter", "navigation", "guidance", "link", "ports", "ground"),
)


@cache
def python_files():
    """The path of each module, by its name."""
    files = {}
    for package, folder in FOLDERS.items():
        for path in sorted((ROOT / folder).rglob("*.py")):
            parts = path.relative_to(ROOT / folder).with_suffix("").parts
            files[".".join([package, *parts]).removesuffix(".__init__")] = path
    return files


@cache
def imported_names(module):
    """The full name of all that a module imports."""
    path = python_files()[module]
    home = module if path.stem == "__init__" else module.rpartition(".")[0]
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), home)
            names += [f"{source}.{alias.name}" for alias in node.names]
    return names


@cache
def python_uses():
    """The project's modules that each module imports."""
    known = {*python_files(), NATIVE}

    def module_of(name):
        while name and name not in known:
            name = name.rpartition(".")[0]
        return name

    return {m: set(map(module_of, imported_names(m))) - {"", m} for m in python_files()}


def python_room(module):
    return ".".join(module.split(".")[:2])


@cache
def c_texts():
    """Each C file without its comments, by its path under csrc."""
    return {
        path.relative_to(CSRC).as_posix(): re.sub(
            r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.S
        )
        for path in sorted(CSRC.rglob("*.[ch]"))
    }


def c_unit(file):
    """A source and its header are one unit."""
    return file[: -len(".c")]


def c_room(file):
    """Its folder under csrc, or a part of that folder that is listed as a room of its own."""
    parts = re.split("[/.]", file)
    inner = "/".join(parts[:2])
    return inner if inner in C_ROOMS else parts[0]


@cache
def c_includes():
    """The headers that each file includes."""
    texts, uses = c_texts(), {}
    for file, text in texts.items():
        folders = "", "include/", file.rpartition("/")[0] + "/", "ports/"
        names = re.findall(r'#include "(.+)"', text)
        uses[file] = {next(f + name for f in folders if f + name in texts) for name in names}
    return uses


@cache
def c_calls():
    """The units whose functions each unit calls: a public header can hide that from #include."""
    homes = {
        name: c_unit(file)
        for file, text in c_texts().items()
        for name in re.findall(r"^(?!static (?!inline))\w.*?\b(fcg?_\w+)\([^;{]*\)\n{", text, re.M)
    }
    uses = {}
    for file, text in c_texts().items():
        bodies = "".join(re.findall(r"^{$.*?^}$", text, flags=re.M | re.S))
        called = {homes[name] for name in re.findall(r"\b(\w+)\(", bodies) if name in homes}
        uses.setdefault(c_unit(file), set()).update(called - {c_unit(file)})
    return uses


def upward_uses(uses, room_of, rooms):
    """Each use of a higher room. A room that is not listed is an error."""
    height = {room: i for i, room in enumerate(rooms)}
    return [
        f"{user} uses {used}"
        for user in uses
        for used in sorted(uses[user])
        if height[room_of(used)] > height[room_of(user)]
    ]


def circle_in(uses):
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_the_readers_see_each_kind_of_use():
    assert "flightcode.sky.epoch" in python_uses()["flightcode.scenario.records"]
    assert "flightsim.plots.plan" in python_uses()["flightsim.commands.target"]  # in a function
    assert "flightsim.closed_loop.loop" in python_uses()["flightsim"]  # under TYPE_CHECKING
    assert "include/flightcode/table.h" in c_includes()["include/flightcode/entry.h"]
    assert any("dynamics/propagate" in used for used in c_calls().values())


def test_the_checks_find_a_circle_and_an_upward_use():
    uses = {"low/a": {"high/b"}, "high/b": {"high/c"}, "high/c": {"low/a"}}
    assert set(circle_in(uses)) == set(uses)
    assert upward_uses(uses, c_room, ["low", "high"]) == ["low/a uses high/b"]


def test_python_rooms_use_only_those_below():
    assert upward_uses(python_uses(), python_room, PYTHON_ROOMS) == []


def test_python_modules_form_no_circle():
    assert circle_in(python_uses()) == []


@pytest.mark.parametrize("c_uses", [c_includes, c_calls])
def test_c_rooms_use_only_those_below(c_uses):
    assert upward_uses(c_uses(), c_room, C_ROOMS) == []


@pytest.mark.parametrize("c_uses", [c_includes, c_calls])
def test_c_files_form_no_circle(c_uses):
    assert circle_in(c_uses()) == []


@pytest.mark.parametrize("package", ["flightcode", "flightsim"])
def test_the_top_of_a_package_can_be_taken_in_at_a_glance(package):
    top = {python_room(module) for module in python_files() if module.split(".")[0] == package}
    assert 1 < len(top) <= MOST_AT_THE_TOP


def test_only_the_bindings_touch_c_types():
    for module in python_files():
        if python_room(module) != "flightcode._core":
            assert NATIVE not in python_uses()[module], module
            assert not {name.split(".")[0] for name in imported_names(module)} & {"cffi", "ctypes"}


def test_the_harness_is_known_by_its_installed_name_alone():
    for module in python_files():
        assert "sim" not in {name.split(".")[0] for name in imported_names(module)}, module


def test_the_core_knows_nothing_of_python():
    assert [file for file, text in c_texts().items() if "Python.h" in text] == []


def test_every_public_name_exists():
    for name, path in python_files().items():
        if "\n__all__ = " in path.read_text(encoding="utf-8"):
            module = import_module(name)
            assert [each for each in module.__all__ if not hasattr(module, each)] == []
