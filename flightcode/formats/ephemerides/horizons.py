"""A vector table of JPL's Horizons system: plain, unlabelled or CSV, as text or in its JSON."""

import json
import re
from collections.abc import Iterator

import numpy as np
from erfa import DAU

from flightcode._support.constants import DAY_S
from flightcode._support.errors import InputError
from flightcode._support.fields import shown
from flightcode._support.numerals import parse_number
from flightcode.sky.epoch import Epoch

from .segments import Message, check_lines, whole_segment

_AXES = ("X", "Y", "Z", "VX", "VY", "VZ")
_UNITS = {"KM-S": (1.0, 1.0), "KM-D": (1.0, DAY_S), "AU-D": (DAU / 1e3, DAY_S)}  # in km and s
_SCALES = {"TDB": "TDB", "CT": "TDB", "TT": "TT", "UT": "UTC", "UTC": "UTC"}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_FEWEST_DIGITS = 8  # Horizons prints 16, and a spreadsheet saves 3

_TIME = re.compile(
    r"(?P<julian>\d{7}(?:\.\d*)?(?![\dE.]|,\d+\s*[=;]))?[\s=,;]*"
    r"(?:A\.D\.\s+(?P<year>\d{4})-(?P<month>[A-Z]{3})-(?P<day>\d\d)\s+"
    r"(?P<clock>\d\d:\d\d(?P<seconds>:\d\d(?:\.\d+)?)?))?\s*(?P<scale>TDB|TT|UTC?|CT)?"
    r"\s*(?:\[DEL_T.*?\])?",
    re.ASCII,
)
_LABELLED = re.compile(r"([A-Z_]+)\s*=\s*(\S+)")


def parse_horizons(text: str) -> Message:
    text = _without_json(text).replace('"', "").replace("\xa0", " ")
    check_lines(text)
    header, *tables = text.split("$$SOE")
    if len(tables) != 1:
        last = shown(header.strip(" \n*").rpartition("\n")[2].strip())
        many = f"holds {len(tables)} Horizons tables; give a file that holds one"
        raise InputError(many if tables else f"has no table after a $$SOE line; it ends {last}")
    body, end, _ = tables[0].upper().partition("$$EOE")
    if not end:
        raise InputError("is cut short: its table has no $$EOE line")
    _check_kind(header)
    center, columns = _center(header), _columns(header)
    km, seconds = _UNITS[_setting(header, "Output units", tuple(_UNITS))]
    stamps, rows, scales = [], [], set()
    for number, time, rest in _records(body, header.count("\n") + 1):
        try:
            scales.add(scale := _SCALES[time["scale"]] if time["scale"] else _scale(header))
            stamps.append(_stamp(time, scale))
            rows.append(_state(rest, columns))
            if len(scales) > 1 or len(rows[-1]) != len(rows[0]):
                raise InputError("its time scale or its columns are not those of the first row")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if not rows:
        raise InputError("has no states between $$SOE and $$EOE")
    states = np.array(rows) * np.repeat([km, km / seconds], 3)[: len(rows[0])]
    frame, notes = _frame(header, center)
    if not re.search(rf"\d[.\d]{{{_FEWEST_DIGITS}}}E", body) and re.search(r"\dE[-+]", body):
        notes += ("its numbers have lost most of their 16 digits, as in a spreadsheet",)
    name = re.sub(r" \(-?\d+\)$", "", _value(header, "Target body name") or "")
    segment = whole_segment(center, frame, scales.pop(), stamps, states)
    return Message("Horizons table", name, (segment,), notes=notes)


def _without_json(text: str) -> str:
    if not re.match(r"\s*\{", text):
        return text
    try:
        answer = json.loads(text)
    except (RecursionError, ValueError) as error:
        raise InputError(f"is not valid JSON: {error}") from None
    if not isinstance(answer.get("result"), str):
        raise InputError(f"has no result from Horizons; its error is {shown(answer.get('error'))}")
    return str(answer["result"])


def _value(header: str, label: str) -> str | None:
    """The last such line, since the target's own description comes first."""
    pattern = r"^[ \t]*+" + label.replace(" ", r"[ \t]+") + r"[ \t]*+:([^{\n]*)"
    found = re.findall(pattern, header, re.IGNORECASE | re.MULTILINE)
    return " ".join(found[-1].split()).rstrip(",; ") if found else None


def _required(header: str, label: str) -> str:
    if not (value := _value(header, label)):
        raise InputError(f'has no "{label}" line; save the table with its header')
    return value


def _setting(header: str, label: str, known: tuple[str, ...]) -> str:
    value = _required(header, label)
    if value.upper() not in known:
        raise InputError(f'its "{label}" is {shown(value)}; read are {", ".join(known)}')
    return value.upper()


def _check_kind(header: str) -> None:
    kind = _value(header, "Output type") or "GEOMETRIC cartesian"
    if "Date__" in header or "cartesian" not in kind.lower():
        raise InputError("is not a vector table; ask Horizons for one, with EPHEM_TYPE=VECTORS")
    if not kind.upper().startswith("GEOMETRIC"):
        raise InputError(
            f"has {shown(kind)}, which are where the vehicle seems to be; ask Horizons for "
            "geometric states, with VEC_CORR=NONE"
        )


def _center(header: str) -> str:
    site = _value(header, "Center-site name") or "BODY CENTER"
    if site.upper() not in ("BODY CENTER", "GEOCENTRIC"):
        raise InputError(
            f"its states are about the site {shown(site)}; ask Horizons for a body's centre, "
            "with CENTER=500@399 or 500@301"
        )
    return _required(header, "Center body name").upper().split(" (")[0]


def _frame(header: str, center: str) -> tuple[str, tuple[str, ...]]:
    """Before 2020, the plane had a line of its own."""
    plane = _value(header, "Coordinate systm")
    frame = _value(header, "Reference frame") if plane else _required(header, "Reference frame")
    given = ", ".join(filter(None, (frame, plane)))
    words = given.upper()
    if not re.search("1950|FK4", words):
        if "OF DATE" not in words and re.search("ICRF|J2000", words):
            return "ECLIPJ2000" if "ECLIPTIC" in words else "ICRF", ()
        if "NODE OF DATE" in words and center == "MOON":
            note = "its axes are taken as the Moon's equator of date, with x at its node on ICRF's"
            return "MOON_EQUATOR", (note,)
    raise InputError(
        f"its frame is {shown(given)}; ask Horizons for REF_SYSTEM=ICRF, with REF_PLANE=FRAME "
        "or ECLIPTIC"
    )


def _columns(header: str) -> list[str]:
    """The names of a row's numbers, from the heading between the last two rules of stars."""
    parts = re.split(r"(?m)^[ \t]*\*{20,}.*$", header.upper())
    heading = parts[-2] if len(parts) > 2 else ""
    if not re.match(r"\s*(JD|CALENDAR)", heading):
        return []
    heading = re.sub(r"JD(TDB|TT|UT|CT)|CALENDAR\s+DATE\s*\(.*?\)", "", heading)
    return re.findall(r"[^\s,;]+", heading)


def _scale(header: str) -> str:
    names = "|".join(_SCALES)
    found = re.search(rf"(?:\bJD|Calendar Date \(|^Start time.*\d )({names})\b", header, re.M)
    if not found:
        raise InputError("it has no time scale; save the table with its header")
    return _SCALES[found[1]]


def _records(body: str, first_line: int) -> Iterator[tuple[int, re.Match[str], str]]:
    """Each state's line number, its time, and the text of its numbers."""
    start: tuple[int, re.Match[str]] | None = None
    parts: list[str] = []
    for number, line in enumerate(body.split("\n"), first_line):
        line = line.strip(" \t,;")
        time = _TIME.match(line)
        if time and (time["julian"] or time["year"]):
            if start:
                yield *start, " ".join(parts)
            start, parts = (number, time), [line[time.end() :]]
        elif line and not start:
            raise InputError(f"line {number}: {shown(line)} does not start with a date")
        else:
            parts.append(line)
    if start:
        yield *start, " ".join(parts)


def _stamp(time: re.Match[str], scale: str) -> str:
    """By the calendar where that has its seconds: a spreadsheet rounds a Julian date."""
    if time["julian"] and not time["seconds"]:
        return Epoch(f"JD {time['julian']} {scale}").text.split()[0]
    if time["month"] not in _MONTHS:
        raise InputError(f"{shown(time['month'])} is not a month")
    clock = time["clock"] + ":00" * (not time["seconds"])
    clock = clock.rstrip("0").rstrip(".") if "." in clock else clock
    return f"{time['year']}-{_MONTHS.index(time['month']) + 1:02}-{time['day']}T{clock}"


def _state(text: str, columns: list[str]) -> list[float]:
    if labelled := _LABELLED.findall(text):
        cells = dict(labelled)
        if len(cells) < len(labelled):
            raise InputError("the state after it has no date of its own")
    elif not columns:
        raise InputError("its numbers have no labels; save the table with its header")
    else:
        words = re.findall(r"[^\s;]+" if ";" in text else r"[^\s,]+", text)
        if len(words) != len(columns):
            raise InputError(f"it has {len(words)} numbers, for the columns {' '.join(columns)}")
        cells = dict(zip(columns, words, strict=True))
    wanted = _AXES if any(name in cells or name in columns for name in _AXES[3:]) else _AXES[:3]
    for name in wanted:
        if name not in cells:
            raise InputError(f"it has no {name}; ask Horizons for VEC_TABLE=2")
    return [parse_number(name, cells[name]) for name in wanted]
