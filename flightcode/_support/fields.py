"""Typed reading of the tables in a TOML or JSON file, with errors that name the field.

    top = read_toml(path).allow("name", "orbit")
    orbit = top.table("orbit").allow("radius_km", "phase_deg")
    radius_km = orbit.number("radius_km", above=0)
    phase_deg = orbit.number("phase_deg", 0.0)

A key is required unless it has a default, which may be None.
"""

import difflib
import json
import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from numbers import Integral, Real
from typing import Any, NoReturn, Self, TypedDict, TypeVar, Unpack, overload

from .errors import InputError, blaming
from .files import PathLike, read_text

T = TypeVar("T")


class _Required(Enum):
    KEY = 0


class Bounds(TypedDict, total=False):
    above: float
    at_least: float
    below: float
    at_most: float


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and on one line."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, bool | str):
        text = json.dumps(value, ensure_ascii=False)
    elif isinstance(value, float):
        text = f"{value:.12g}"
    elif isinstance(value, list | tuple):
        text = f"[{', '.join(shown(item) for item in value[:8])}{', ...' * (len(value) > 8)}]"
    else:
        text = str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def nearest(word: str, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The valid word that `word` is most likely a slip for."""
    by_folded = {name.casefold(): name for name in valid}
    matches = difflib.get_close_matches(word.casefold()[:100], by_folded, 1, cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest valid one, or all of them."""
    names = list(valid)
    # By spelling alone, latitude_deg is nearest to longitude_deg.
    longer = [name for name in names if f"_{word.casefold()}_" in f"_{name.casefold()}_"]
    match = " or ".join(longer) or nearest(word, names, cutoff=0.65)
    if match:
        return f"did you mean {match}?"
    return f"the choices are {', '.join(names)}" if names else "there are none to choose from"


def checked_number(name: str, value: object, **bounds: Unpack[Bounds]) -> float:
    """`value` as a finite float within its bounds; `name` is what an error calls it."""

    def refuse(reason: str) -> NoReturn:
        raise InputError(f"{name} is {shown(value)}; it must be {reason}")

    if isinstance(value, bool) or not isinstance(value, Real):
        quoted = isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.]+(e[-+]?\d+)?\s*", value)
        refuse("a number, without quotes" if quoted else "a number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        refuse("a finite number")
    if number <= bounds.get("above", -math.inf):
        refuse(f"above {bounds['above']:g}")
    if number < bounds.get("at_least", -math.inf):
        refuse(f"at least {bounds['at_least']:g}")
    if number >= bounds.get("below", math.inf):
        refuse(f"below {bounds['below']:g}")
    if number > bounds.get("at_most", math.inf):
        refuse(f"at most {bounds['at_most']:g}")
    return number


def checked_integer(name: str, value: object, **bounds: Unpack[Bounds]) -> int:
    """As checked_number, for a whole number. 8.0 counts as 8."""
    number = checked_number(name, value, **bounds)
    if not number.is_integer():
        raise InputError(f"{name} is {shown(value)}; it must be a whole number")
    return int(value) if isinstance(value, Integral) else int(number)


def checked_numbers(
    name: str, value: object, count: int | None, **bounds: Unpack[Bounds]
) -> tuple[float, ...]:
    """As checked_number, for a list of `count` numbers, or of any length with None."""
    items = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(items, list | tuple) or count not in (None, len(items)):
        size = "" if count is None else f"{count} "
        raise InputError(f"{name} is {shown(items)}; it must be a list of {size}numbers")
    return tuple(checked_number(f"{name}[{i}]", item, **bounds) for i, item in enumerate(items))


def checked_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """The one of `choices` that `value` spells, in any letter case."""

    def folded(text: str) -> str:
        return re.sub(r"[\s_-]+", "-", text.strip().casefold())

    names = list(choices)
    for choice in names:
        if isinstance(value, str) and folded(value) == folded(choice):
            return choice
    raise InputError(f"{name} is {shown(value)}; {suggestion(str(value), names)}")


class Fields:
    """One table of a file. `source` names the file, and `path` the table within it."""

    def __init__(self, values: Mapping[str, Any], source: str = "", path: str = "") -> None:
        self.values = values
        self.source = source
        self.path = path

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)

    def name(self, key: str) -> str:
        """A key as messages call it: `return.toml: entry.azimuth_deg`."""
        return f"{self.source}: {self._dotted(key)}" if self.source else self._dotted(key)

    def refuse(self, key: str, reason: str) -> NoReturn:
        """Raise `return.toml: entry.flight_path_angle_deg is 5.86; <reason>`."""
        value = shown(self.values[key]) if key in self else "missing"
        raise InputError(f"{self.name(key)} is {value}; {reason}")

    def allow(self, *keys: str) -> Self:
        """Refuse any other key. Call this first, so that a slip is not taken for an absence."""
        for key in self.values:
            if key not in keys:
                raise InputError(f"{self.name(key)} is not a known key; {suggestion(key, keys)}")
        return self

    def raw(self, key: str) -> Any:
        """A required value, of any type."""
        if key not in self:
            slip = nearest(key, self.values, cutoff=0.9)
            hint = f"; is {slip} meant for it?" if slip else ""
            raise InputError(f"{self.name(key)} is missing{hint}")
        return self.values[key]

    @overload
    def number(self, key: str, **bounds: Unpack[Bounds]) -> float: ...
    @overload
    def number(self, key: str, default: T, **bounds: Unpack[Bounds]) -> float | T: ...
    def number(self, key: str, default: Any = _Required.KEY, **bounds: Unpack[Bounds]) -> Any:
        if self._defaults(key, default):
            return default
        return checked_number(self.name(key), self.raw(key), **bounds)

    @overload
    def integer(self, key: str, **bounds: Unpack[Bounds]) -> int: ...
    @overload
    def integer(self, key: str, default: T, **bounds: Unpack[Bounds]) -> int | T: ...
    def integer(self, key: str, default: Any = _Required.KEY, **bounds: Unpack[Bounds]) -> Any:
        if self._defaults(key, default):
            return default
        return checked_integer(self.name(key), self.raw(key), **bounds)

    @overload
    def numbers(
        self, key: str, *, count: int | None = None, **bounds: Unpack[Bounds]
    ) -> tuple[float, ...]: ...
    @overload
    def numbers(
        self, key: str, default: T, *, count: int | None = None, **bounds: Unpack[Bounds]
    ) -> tuple[float, ...] | T: ...
    def numbers(
        self,
        key: str,
        default: Any = _Required.KEY,
        *,
        count: int | None = None,
        **bounds: Unpack[Bounds],
    ) -> Any:
        if self._defaults(key, default):
            return default
        return checked_numbers(self.name(key), self.raw(key), count, **bounds)

    def vector(self, key: str) -> tuple[float, float, float]:
        x, y, z = self.numbers(key, count=3)
        return x, y, z

    @overload
    def text(self, key: str) -> str: ...
    @overload
    def text(self, key: str, default: T) -> str | T: ...
    def text(self, key: str, default: Any = _Required.KEY) -> Any:
        if self._defaults(key, default):
            return default
        if not isinstance(self.raw(key), str):
            self.refuse(key, "it must be text, in quotes")
        return self.values[key].strip()

    def choice(self, key: str, choices: Iterable[str], default: str | None = None) -> str:
        """One of `choices`, typed in any letter case. Required unless it has a default."""
        if default is not None and key not in self:
            return default
        return checked_choice(self.name(key), self.raw(key), choices)

    def boolean(self, key: str, default: bool | None = None) -> bool:
        if default is not None and key not in self:
            return default
        value = self.raw(key)
        if not isinstance(value, bool):
            self.refuse(key, "it must be true or false, without quotes")
        return value

    def table(self, key: str, *, required: bool = True) -> "Fields":
        """A table inside this one. One that is absent and not required is empty."""
        values = self.raw(key) if required or key in self else {}
        if not isinstance(values, Mapping):
            self.refuse(key, f"it must be a table, headed [{self._dotted(key)}]")
        return Fields(values, self.source, self._dotted(key))

    def tables(self, key: str, *, required: bool = True) -> list["Fields"]:
        """An array of tables."""
        items = self.raw(key) if required or key in self else []
        path = self._dotted(key)
        if not isinstance(items, list | tuple) or not all(isinstance(i, Mapping) for i in items):
            self.refuse(key, f"it must be a list of tables, each headed [[{path}]]")
        return [Fields(item, self.source, f"{path}[{i}]") for i, item in enumerate(items)]

    def check_format(self, newest: int) -> int:
        """The file's `format`, 1 where absent. A newer one than we read is refused."""
        version = self.integer("format", 1, at_least=1)
        if version > newest:
            self.refuse("format", f"this version of flightcode reads formats up to {newest}")
        return version

    def _dotted(self, key: str) -> str:
        key = key if re.fullmatch(r"[\w-]{1,80}", key) else shown(key)
        return f"{self.path}.{key}" if self.path else key

    def _defaults(self, key: str, default: object) -> bool:
        # JSON writes an absent value as null.
        return default is not _Required.KEY and self.values.get(key) is None


def parse_toml(text: str, source: str = "") -> Fields:
    """The top table of TOML text."""
    with blaming(source):
        try:
            return Fields(tomllib.loads(text), source)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"is not valid TOML: {error}{_toml_hint(text, str(error))}") from None
        except (RecursionError, ValueError):
            raise InputError("is nested too deeply, or has too long a number") from None


def read_toml(path: PathLike) -> Fields:
    """The top table of a user's TOML file."""
    return parse_toml(read_text(path), str(path))


def read_json(path: PathLike) -> Fields:
    """The top object of a user's JSON file."""
    text = read_text(path)
    try:
        values = json.loads(text)
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path}: must hold one JSON object")
    return Fields(values, str(path))


_TOML_SLIPS = (
    (r"=\s*[-+]?\d+,\d", "write numbers with a decimal point and no commas"),
    (r"[“”‘’]", "use straight quotes"),
    (r"[−–—]", "write a minus sign as -"),
    (r"[\u00a0\u202f\u200b]", "the line has a no-break or zero-width space"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "a number needs a digit on each side of its point"),
    (r"=\s*[A-Za-z]|=\s*\d{4}-\d\d-\d\d", "text needs quotes"),
)


def _toml_hint(text: str, message: str) -> str:
    """The line that the parser refused, and the usual cause of such a line."""
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", message)
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip(" \t")[:200]
    causes = [cause for pattern, cause in _TOML_SLIPS if re.search(pattern, line.split("#")[0])]
    return f": {line!r}" + (f"; {causes[0]}" if causes else "")
