"""Epochs and time scales.

ERFA is called through its ufuncs, which return a status where its wrappers would warn of every
date past the last known leap second.
"""

import re
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any

from erfa import ufunc as erfa

from flightcode._support.constants import DAY_S
from flightcode._support.errors import InputError
from flightcode._support.fields import shown

# Two parts of a Julian date, each a number or an array.
JulianDate = tuple[Any, Any]

SCALES = ("UTC", "TAI", "TT", "TDB", "GPS")

_ALIASES = {"Z": "UTC", "TDT": "TT"}
_TAI_MINUS_GPS_DAYS = 19 / DAY_S
_FIRST_UTC_YEAR = 1960
_WHOLE_LEAPS_FROM_JD = 2441317.5  # 1972
_EXAMPLE = '"2024-04-04T15:30:00 TT"'

_CALENDAR = re.compile(
    r"(?P<year>\d{4})-(?:(?P<day_of_year>\d{3})|(?P<month>\d\d?)-(?P<day>\d\d?))"
    r"(?:[T ](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d*)?))?)?",
    re.ASCII,
)
_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE", "JULY", "AUGUST", "SEPTEMBER"),
    *("OCTOBER", "NOVEMBER", "DECEMBER"),
)
_NAMED_DATES = (
    r"(?P<month>[A-Z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4}),?",
    r"(?P<day>\d\d?)[- ](?P<month>[A-Z]{3,9})[- ](?P<year>\d{4}),?",
    r"(?P<year>\d{4})[- ](?P<month>[A-Z]{3,9})[- ](?P<day>\d\d?),?",
)
_JULIAN = re.compile(r"(?P<kind>M?JD)? ?(?P<days>\d{1,7})(?P<fraction>\.\d*)?", re.ASCII)


@dataclass(frozen=True, init=False)
class Epoch:
    """An instant, to the nanosecond: `Epoch("2024-04-04T15:30:00 TT")`.

    The date may also be a day of the year ("2024-095T15:30:00 TT") or a Julian date
    ("JD 2460405.1458 TT", "MJD 60404.6458 TT"). A datetime must have a time zone.
    """

    text: str
    tdb: tuple[float, float] = field(compare=False, repr=False)

    def __init__(self, when: "str | datetime | Epoch") -> None:
        try:
            scale, own = _parse(_as_text(when))
            text = _format(scale, own)
            day, fraction = _to_tdb(*_parse(text))
        except InputError as error:
            raise InputError(f"epoch is {shown(when)}; {error}") from None
        object.__setattr__(self, "text", text)
        object.__setattr__(self, "tdb", (float(day), float(fraction)))

    def __str__(self) -> str:
        return self.text

    @property
    def scale(self) -> str:
        return self.text.split()[1]

    def julian_date(self, scale: str, time_s: Any = 0.0) -> JulianDate:
        """The date in any scale, `time_s` TDB seconds later. `time_s` may be an array."""
        return _from_tdb(scale, (self.tdb[0], self.tdb[1] + time_s / DAY_S))

    def format(self, time_s: float = 0.0, scale: str = "UTC", digits: int = 3) -> str:
        """The date and time, with no scale after it, `time_s` TDB seconds later."""
        return _stamp(scale, self.julian_date(scale, time_s), digits)

    def after(self, time_s: float) -> "Epoch":
        """The epoch `time_s` TDB seconds later, in the same scale."""
        return Epoch(f"{self.format(time_s, self.scale, 9)} {self.scale}")

    def seconds_since(self, other: "Epoch") -> float:
        """TDB seconds from `other` to this epoch."""
        return ((self.tdb[0] - other.tdb[0]) + (self.tdb[1] - other.tdb[1])) * DAY_S

    def clock(self, scale: str | None = None) -> datetime:
        """What a clock in that scale shows. A leap second runs into the next minute."""
        minute, second = self.format(0.0, scale or self.scale, 6).rsplit(":", 1)
        return datetime.fromisoformat(minute) + timedelta(seconds=float(second))


def _as_text(when: object) -> str:
    if isinstance(when, datetime) and when.tzinfo:
        return f"{when.astimezone(UTC).replace(tzinfo=None).isoformat()} UTC"
    return _with_month_number(" ".join(str(when).upper().split()))


def _with_month_number(text: str) -> str:
    """AUG 6 2018, 6 AUGUST 2018 and 2018-AUG-06 all become 2018-8-6."""
    for pattern in _NAMED_DATES:
        if match := re.match(pattern, text):
            for number, name in enumerate(_MONTHS, 1):
                if name.startswith(match["month"]):
                    return f"{match['year']}-{number}-{match['day']}{text[match.end() :]}"
    return text


def _parse(text: str) -> tuple[str, JulianDate]:
    """The scale, and the date in that scale."""
    if re.search(r":\d\d(\.\d+)?[-+]\d\d:?\d\d$", text):
        try:
            text = _as_text(datetime.fromisoformat(text))
        except (ValueError, OverflowError):
            raise InputError(f"write it like {_EXAMPLE}") from None
    parts = re.fullmatch(r"(.*[\d.]) ?(?:Z (?=UTC))?([A-Z]*|UT1)", text[:200])
    stamp, scale = (parts[1], _ALIASES.get(parts[2], parts[2])) if parts else ("", "")
    calendar, julian = _CALENDAR.fullmatch(stamp), _JULIAN.fullmatch(stamp)
    if not (calendar or julian):
        comma = "use a decimal point, and " if re.search(r"\d,\d", text) else ""
        raise InputError(f"{comma}write it like {_EXAMPLE}")
    if scale not in SCALES:
        cause = f"{scale} is not a time scale that is read" if scale else "it has no time scale"
        raise InputError(f"{cause}: end it with {', '.join(SCALES)}, like {_EXAMPLE}")
    own = _from_julian(julian) if julian else _from_calendar(scale, calendar)
    year = erfa.jd2cal(*own)[0]
    if not 1000 <= year <= 9998:
        raise InputError(f"the year {year} is out of range")
    if scale == "UTC" and year < _FIRST_UTC_YEAR:
        raise InputError(f"UTC began in {_FIRST_UTC_YEAR}: give an earlier date in TT or TDB")
    return scale, own


def _from_julian(match: re.Match[str]) -> JulianDate:
    days, fraction = float(match["days"]), float(f"0{match['fraction'] or ''}")
    if not match["kind"] and days < 2e6:
        raise InputError("put JD or MJD before a count of days")
    return days + (2400000.5 if match["kind"] == "MJD" else 0.0), fraction


def _from_calendar(scale: str, match: Any) -> JulianDate:
    year = int(match["year"])
    try:
        if match["day_of_year"]:
            day = date(year, 1, 1) + timedelta(int(match["day_of_year"]) - 1)
        else:
            day = date(year, int(match["month"]), int(match["day"]))
    except (ValueError, OverflowError):
        raise InputError("the calendar has no such day") from None
    if day.year != year:
        raise InputError("the calendar has no such day")
    clock = int(match["hour"] or 0), int(match["minute"] or 0), float(match["second"] or 0)
    *own, status = erfa.dtf2d(scale, day.year, day.month, day.day, *clock)
    if status not in (0, 1):  # 1 only says that leap seconds are unknown for that year
        raise InputError("that day has no such time")
    return own[0], own[1]


def _stamp(scale: str, own: JulianDate, digits: int) -> str:
    if scale == "UTC" and sum(own) < _WHOLE_LEAPS_FROM_JD and (step_s := _small_step_s(own)):
        # dtf2d and taiutc stretch such a day, but d2dtf allows only for whole leap seconds.
        year, month, day, share, _ = erfa.jd2cal(*own)
        seconds = round(float(share * (DAY_S + step_s)), digits)
        minutes = min(int(seconds // 60), 24 * 60 - 1)
        last = f"{seconds - 60 * minutes:0{digits + 3 if digits else 2}.{digits}f}"
        return f"{year:04}-{month:02}-{day:02}T{minutes // 60:02}:{minutes % 60:02}:{last}"
    year, month, day, (hour, minute, second, fraction), _ = erfa.d2dtf(scale, digits, *own)
    stamp = f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"
    return f"{stamp}.{fraction:0{digits}}" if digits else stamp


def _small_step_s(utc: JulianDate) -> float:
    """The fraction of a second by which UTC stepped at the end of that day, if it did."""
    today, tomorrow = erfa.jd2cal(*utc)[:3], erfa.jd2cal(utc[0] + 1, utc[1])[:3]
    without_step_s = 2 * erfa.dat(*today, 0.5)[0] - erfa.dat(*today, 0.0)[0]
    step_s = float(erfa.dat(*tomorrow, 0.0)[0] - without_step_s)
    return step_s if 1e-6 < abs(step_s) < 0.5 else 0.0


def _format(scale: str, own: JulianDate) -> str:
    return f"{_stamp(scale, own, 9).rstrip('0').rstrip('.')} {scale}"


def _tdb_minus_tt_s(when: JulianDate) -> Any:
    return erfa.dtdb(*when, 0.0, 0.0, 0.0, 0.0)


def _to_tdb(scale: str, when: JulianDate) -> JulianDate:
    if scale == "TDB":
        return when
    if scale == "UTC":
        when = erfa.utctai(*when)[:2]
    if scale == "GPS":
        when = when[0], when[1] + _TAI_MINUS_GPS_DAYS
    if scale != "TT":
        when = erfa.taitt(*when)[:2]
    when = erfa.tttdb(*when, _tdb_minus_tt_s(when))[:2]
    return when


def _from_tdb(scale: str, when: JulianDate) -> JulianDate:
    if scale not in SCALES:
        raise InputError(f"{shown(scale)} is not one of the time scales {', '.join(SCALES)}")
    if scale != "TDB":
        when = erfa.tdbtt(*when, _tdb_minus_tt_s(when))[:2]
    if scale not in ("TDB", "TT"):
        when = erfa.tttai(*when)[:2]
    if scale == "UTC":
        when = erfa.taiutc(*when)[:2]
    if scale == "GPS":
        when = when[0], when[1] - _TAI_MINUS_GPS_DAYS
    return when
