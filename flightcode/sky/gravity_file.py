"""A user's own file of spherical-harmonic gravity coefficients.

Read are ICGEM's .gfc, the PDS's SHADR .tab, GMAT's .cof, and plain rows of `n m C S`.
"""

import math
import re

import numpy as np

from flightcode._core import Body
from flightcode._support.constants import MU_KM3_S2
from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import shown
from flightcode._support.files import PathLike, read_text
from flightcode._support.numerals import parse_number

from .gravity import MAX_DEGREE, GravityField, packaged_field

MAX_BYTES = 256 * 2**20

# Only rows of a low degree match, so that a field of millions is passed over quickly.
_ROW = re.compile(
    r"^[^\S\n]*+(?:gfct?|RECOEF)?[^\S\n]*+(?P<n>[0-2]?\d)[ \t\xa0,;]++(?P<m>\d\d?)"
    r"(?![\d.])(?P<rest>.*)",
    re.IGNORECASE | re.MULTILINE,
)
_HEADER_CHARACTERS = 100_000
_VALUE = r"[-+]?[\d.]++(?:[DE][-+]?\d++)?"
_GM_AND_RADIUS = (
    rf"^POTFIELD[ \d]{{9}} +(?P<gm>{_VALUE}) +(?P<radius>{_VALUE})",
    rf"\A\s*+(?P<radius>\d*+\.\d++(?:E[-+]?\d++)?) *, *(?P<gm>{_VALUE}) *,",
    rf"^[#% \t]*(?:GM|\w*gravity_constant)[ \t=:]+(?P<gm>{_VALUE})",
    rf"^[#% \t]*(?:reference )?radius[ \t=:]+(?P<radius>{_VALUE})",
)


def read_gravity_field(path: PathLike, body: Body, degree: int, order: int) -> GravityField:
    """The file's field, cut to a degree and order, and scaled to the library's own GM."""
    text = read_text(path, max_bytes=MAX_BYTES)
    usual = packaged_field(body, 2, 0)
    with blaming(path):
        gm, radius_km = _gm_and_radius(text[:_HEADER_CHARACTERS], body, usual.radius_km)
        rows = _rows(text, degree)
        wanted = [(n, m) for n in range(2, degree + 1) for m in range(min(n, order) + 1)]
        for n, m in wanted:
            if (n, m) not in rows:
                raise InputError(
                    f"has no coefficient of degree {n} and order {m}, which a field of "
                    f"[{degree}, {order}] needs; a row is n, m, C and S"
                )
        coefficients = np.array([rows[key] for key in wanted]) * gm / MU_KM3_S2[body]
        if not _is_normalised(rows[2, 0][0], usual.coefficients[0, 0], body):
            coefficients /= np.array([[_normalising_factor(*key)] for key in wanted])
        if abs(coefficients).max() > 0.01:
            n, m = wanted[abs(coefficients).max(axis=1).argmax()]
            raise InputError(f"its coefficient of degree {n} and order {m} is too large to be true")
    return GravityField(degree, order, radius_km, coefficients)


def _gm_and_radius(header: str, body: Body, usual_radius_km: float) -> tuple[float, float]:
    """In km. They may be given in metres, or not at all."""
    given: dict[str, str] = {}
    for pattern in _GM_AND_RADIUS:
        if match := re.search(pattern, header, re.IGNORECASE | re.MULTILINE):
            given = match.groupdict() | given

    def in_km(name: str, usual: float, per_km: float) -> float:
        value = parse_number(name, given[name]) if name in given else usual
        for candidate in (value, value / per_km):
            if abs(candidate / usual - 1) < 0.005:
                return candidate
        raise InputError(f"its {name} is {shown(value)}, which is not the {body.title()}'s")

    return in_km("gm", MU_KM3_S2[body], 1e9), in_km("radius", usual_radius_km, 1e3)


def _rows(text: str, degree: int) -> dict[tuple[int, int], tuple[float, float]]:
    rows: dict[tuple[int, int], tuple[float, float]] = {}
    header = re.search("(?m)^end_of_head", text[:_HEADER_CHARACTERS])
    for match in _ROW.finditer(text, header.end() if header else 0):
        n, m, rest = int(match["n"]), int(match["m"]), match["rest"][:500]
        if not 2 <= n <= min(degree, MAX_DEGREE):
            continue
        try:
            if (n, m) in rows:
                raise InputError(f"degree {n} and order {m} come twice")
            if m > n:
                raise InputError(
                    f"the order, {m}, is above the degree, {n}; a row is n, m, C and S"
                )
            rows[n, m] = _pair(rest, m)
        except InputError as error:
            line = text.count("\n", 0, match.end()) + 1
            raise InputError(f"line {line}: {error}") from None
    return rows


def _pair(text: str, order: int) -> tuple[float, float]:
    # Commas part the numbers only where one also follows the order. Fixed columns may touch.
    if text.lstrip().startswith(","):
        text = text.replace(",", " ")
    words = re.sub(r"(?<=\d)-", " -", text.replace(";", " ").split("#")[0]).split()
    if len(words) < (2 if order else 1):
        raise InputError("a row is n, m, C and S")
    return parse_number("C", words[0]), parse_number("S", words[1]) if order else 0.0


def _is_normalised(c20: float, usual_c20: float, body: Body) -> bool:
    """C20 tells, where a header may not: the two forms differ by a factor of 2.2."""
    for factor in (1.0, _normalising_factor(2, 0)):
        if abs(c20 / factor / usual_c20 - 1) < 0.2:
            return factor == 1.0
    raise InputError(
        f"its C20 is {shown(c20)}, which is not the {body.title()}'s: that is near "
        f"{usual_c20:.3g} normalised, or {usual_c20 * math.sqrt(5):.3g} unnormalised"
    )


def _normalising_factor(n: int, m: int) -> float:
    return math.sqrt((2 if m else 1) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
