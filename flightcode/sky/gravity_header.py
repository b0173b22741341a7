"""The GM and reference radius that stand above the rows of a gravity file."""

import re
from contextlib import suppress
from math import isclose
from typing import NamedTuple

from flightcode._core import Body
from flightcode._support.constants import MU_KM3_S2
from flightcode._support.errors import InputError
from flightcode._support.fields import shown
from flightcode._support.numerals import parse_number

_FLAGS = re.IGNORECASE | re.MULTILINE
_VALUE = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[DE][-+]?\d++)?"
_LABELS = {"GM": r"GM|mu|\w*gravity_constant", "radius": r"(?:ref(?:erence)?[ _])?radius|R[e0]?|ae"}
_PER_KM = {"GM": 1e9, "radius": 1e3}
_NUMBERS_LINE = rf'^[ \t"]*+{_VALUE}(?:[ \t\xa0,;"]++{_VALUE})++[ \t,;"]*+(?:[#!].*)?$'
_NEAR = 0.005
_HIGHEST_DEGREE = 2200  # a smaller whole number may be a degree or an order


class Header(NamedTuple):
    gm_km3_s2: float
    radius_km: float
    end: int  # where the rows may start
    passed_over: str = ""  # a number that looks like another radius


def read_header(text: str, body: Body, usual_radius_km: float) -> Header:
    """Either may be given in metres or in km. One that is not given is the usual one."""
    usual = {"GM": MU_KM3_S2[body], "radius": usual_radius_km}

    def in_km(name: str, word: str) -> float | None:
        value = parse_number(name, word)
        return next((x for x in (value, value / _PER_KM[name]) if _is_near(x, usual[name])), None)

    def checked(given: dict[str, str], end: int) -> Header:
        found = {name: in_km(name, word) for name, word in given.items()}
        for name, word in given.items():
            if found[name] is None:
                raise InputError(f"its {name} is {word}, which is not the {body.title()}'s")
        return Header(found.get("GM") or usual["GM"], found.get("radius") or usual["radius"], end)

    if end := re.search(r"^[ \t]*+end_of_head", text, _FLAGS):
        start = re.search(r"^[ \t]*+begin_of_head", text[: end.start()], _FLAGS)
        return checked(_labelled(text[start.end() if start else 0 : end.start()]), end.end())
    if gmat := re.search(rf"^POTFIELD[ \d]{{9}} +({_VALUE}) +({_VALUE})", text, _FLAGS):
        return checked({"GM": gmat[1], "radius": gmat[2]}, gmat.end())
    first = re.search(_NUMBERS_LINE, text, _FLAGS)
    words = re.findall(_VALUE, re.split("[#!]", first[0])[0], _FLAGS) if first else []
    sizes = {word: abs(parse_number("a number", word)) for word in words}
    is_large = any(x > _HIGHEST_DEGREE or (x > 1000 and x % 1) for x in sizes.values())
    if first and is_large and sizes[words[1]]:  # a first row's second number is the order, 0
        # Formats differ in their order, so each value is known by its size.
        given = {name: word for name in usual for word in words if in_km(name, word)}
        if len(given) < len(usual):
            raise InputError(
                f"its line {shown(' '.join(words))} is not the {body.title()}'s GM and radius"
            )
        return checked(given, first.end())
    given = _labelled(text)
    header = checked(given, 0)
    if "radius" in given:
        return header
    for word in re.findall(_VALUE, text[: first.start()] if first else "", _FLAGS):
        with suppress(InputError):  # free text may hold anything
            if not isclose(in_km("radius", word) or header.radius_km, header.radius_km):
                return header._replace(passed_over=word)
    return header


def _is_near(value: float, usual: float) -> bool:
    return abs(value / usual - 1) < _NEAR


def _labelled(text: str) -> dict[str, str]:
    """Free text comes first, and has words after its numbers. So the last bare value counts."""
    given = {}
    for name, label in _LABELS.items():
        pattern = rf'^[#% \t"]*+(?:{label})(?: ?[(\[].{{1,12}}[)\]])?[ \t=:,;"]++({_VALUE})(.*)'
        if found := re.findall(pattern, text, _FLAGS):
            bare = [each for each in found if not each[1].strip(' \t,;"')]
            word, rest = (bare or found)[-1]
            if re.match(r",\d", rest):
                parse_number(f"its {name}", word + rest)
            given[name] = word
    return given
