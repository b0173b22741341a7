"""The packaged examples: each TOML file in this folder is one."""

from pathlib import Path

from flightcode._support.errors import InputError
from flightcode._support.fields import shown, suggestion

__all__ = ["example_names", "example_path"]

_FOLDER = Path(__file__).parent


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def example_path(name: str) -> Path:
    stem, names = name.casefold().removesuffix(".toml"), example_names()
    if stem not in names:
        raise InputError(f"there is no example {shown(name)}; {suggestion(name, names)}")
    return _FOLDER / f"{stem}.toml"
