"""Telling whether two processes run the same Python sources."""

import hashlib
from pathlib import Path

import flightcode
from flightcode import _core

# An editable install keeps the bindings apart from the rest of their package.
_PACKAGE_FOLDERS = {
    "flightcode": Path(flightcode.__file__).parent,
    "flightcode/_core": Path(_core.__file__).parent,
    "flightsim": Path(__file__).parents[1],
}


def source_files() -> dict[str, Path]:
    """Every module of the product, by its path from the root of an installation."""
    return {
        f"{package}/{path.relative_to(folder).as_posix()}": path
        for package, folder in _PACKAGE_FOLDERS.items()
        for path in folder.rglob("*.py")
    }


def source_digest() -> bytes:
    digest = hashlib.sha256()
    for name, path in sorted(source_files().items()):
        digest.update(name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()
