"""A fault in one word, as `--fault` takes it: `leak,rate_kg_h=50:200,time_h=30`.

The keys are those of [[faults]]. A range is LOW:HIGH, and a direction is X:Y:Z.
"""

import re
from dataclasses import fields
from typing import Any

from flightcode._support.errors import InputError
from flightcode._support.fields import Fields, shown

from .kinds import Fault

_KEYS = tuple(member.name for member in fields(Fault) if member.name != "kind")
_NAMES = ("engine", "burn", "memory")
_NUMBERS_OR_WORDS = ("fraction", "direction")
# A name may hold a comma, so only one that comes before a key parts two values.
_SEPARATOR = re.compile(r",\s*(?=[\w-]+\s*=)")


def parse_fault(text: str) -> Fault:
    kind, *pairs = _SEPARATOR.split(text)
    if re.search("[,=:@]", kind):
        raise InputError("it must have the form KIND,KEY=VALUE,..., as in reset,down_s=30,time_h=5")
    values: dict[str, str] = {}
    for pair in pairs:
        key, _, value = map(str.strip, pair.partition("="))
        if key in values:
            raise InputError(f"{key} is given twice")
        values[key] = value
    Fields(values).allow(*_KEYS)
    return Fault(kind, **{key: _parsed(key, value) for key, value in values.items()})


def spell_fault(fault: Fault) -> str:
    """The text that `parse_fault` reads back as this fault, to the last bit."""
    given = [(m.name, getattr(fault, m.name), m.default) for m in fields(fault) if m.name in _KEYS]
    pairs = [f"{key}={_spelled(value)}" for key, value, default in given if value != default]
    return ",".join([fault.kind, *pairs])


def _parsed(key: str, text: str) -> Any:
    if key in _NAMES or (key in _NUMBERS_OR_WORDS and text.isalpha()):
        return text
    try:
        numbers = tuple(float(part) for part in text.split(":"))
    except ValueError:
        raise InputError(f"{key} is {shown(text)}; it must be a number") from None
    return numbers if len(numbers) > 1 else numbers[0]


def _spelled(value: object) -> str:
    if isinstance(value, tuple):
        return ":".join(map(_spelled, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
