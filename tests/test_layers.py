"""Imports run one way: sim -> flightcode -> bindings -> csrc."""

import ast
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def imports_under(folder, package):
    """(file, the full name of what it imports), for each import in a folder."""
    found = []
    for path in sorted((ROOT / folder).rglob("*.py")):
        home = ".".join([package, *path.relative_to(ROOT / folder).parts[:-1]])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found += [(path, alias.name) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), home)
                found += [(path, f"{module}.{alias.name}") for alias in node.names]
    assert found
    return found


def is_within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def test_the_bindings_import_nothing_above_them():
    for path, name in imports_under("bindings/flightcode/_core", "flightcode._core"):
        if is_within(name, "flightcode", "flightsim", "sim"):
            assert is_within(name, "flightcode._core"), path


def test_the_library_does_not_import_the_harness():
    for path, name in imports_under("flightcode", "flightcode"):
        assert not is_within(name, "flightsim", "sim"), path


@pytest.mark.parametrize(
    ("folder", "package"), [("flightcode", "flightcode"), ("sim", "flightsim")]
)
def test_only_the_bindings_touch_c_types(folder, package):
    for path, name in imports_under(folder, package):
        assert not is_within(name, "cffi", "ctypes", "flightcode._core._native"), path


def test_the_core_knows_nothing_of_python():
    sources = list((ROOT / "csrc").rglob("*.[ch]"))
    assert sources
    assert [path for path in sources if "Python.h" in path.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize(
    ("folder", "package"), [("flightcode", "flightcode"), ("sim", "flightsim")]
)
def test_every_public_name_exists(folder, package):
    for path in sorted((ROOT / folder).rglob("*.py")):
        if "\n__all__ = " in path.read_text(encoding="utf-8"):
            parts = path.relative_to(ROOT / folder).with_suffix("").parts
            module = import_module(".".join([package, *parts]).removesuffix(".__init__"))
            assert [name for name in module.__all__ if not hasattr(module, name)] == []
