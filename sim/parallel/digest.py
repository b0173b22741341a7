"""Telling whether two processes run the same flightcode."""

import hashlib
from pathlib import Path

import flightcode
from flightcode import _core
from flightcode._core.sources import SOURCE_FOLDER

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


def version_digest() -> bytes:
    """Of the Python, and of what the core was built from: its C sources and its limits.

    The compiled bytes are left out, since every build of one source gives the same results.
    """
    digest = hashlib.sha256(source_digest())
    sources = SOURCE_FOLDER / "csrc"
    for path in sorted(sources.rglob("*.[ch]"), key=Path.as_posix):
        text = path.read_bytes().replace(b"\r\n", b"\n")
        digest.update(path.relative_to(sources).as_posix().encode() + hashlib.sha256(text).digest())
    limits = {name: value for name, value in vars(_core).items() if name.startswith("MAX_")}
    digest.update(repr(sorted(limits.items())).encode())
    return digest.digest()
