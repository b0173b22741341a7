"""Where the Moon and the Sun are, by JPL's DE421."""

from functools import cache
from pathlib import Path
from typing import Any

import skyfield_data
from jplephem.spk import SPK

from ._core import Array
from .constants import DAY_S
from .epoch import Epoch
from .errors import InputError

_BARYCENTER, _EARTH_MOON, _SUN, _MOON, _EARTH = 0, 3, 10, 301, 399


@cache
def _de421() -> Any:
    # The package's own path function also warns of an expired file that we do not read.
    return SPK.open(str(Path(skyfield_data.__file__).parent / "data" / "de421.bsp"))


def moon_and_sun(epoch: Epoch, times_s: Array) -> tuple[Array, Array]:
    """Geocentric positions in km, a row for each time."""
    kernel = _de421()
    span = kernel[_EARTH_MOON, _MOON]
    day, fractions = epoch.julian_date("TDB", times_s)
    if day + fractions.min() < span.start_jd or day + fractions.max() > span.end_jd:
        first, last = (Epoch(f"JD {jd} TDB").text[:10] for jd in (span.start_jd, span.end_jd))
        raise InputError(
            f'epoch is "{epoch}"; the ephemeris, DE421, runs from {first} to {last}, and must '
            f"cover the {times_s.max() / DAY_S:.0f} days after it"
        )

    def offset(center: int, body: int) -> Array:
        position: Array = kernel[center, body].compute(day, fractions).T
        return position

    earth = offset(_EARTH_MOON, _EARTH)
    sun = offset(_BARYCENTER, _SUN) - offset(_BARYCENTER, _EARTH_MOON)
    return offset(_EARTH_MOON, _MOON) - earth, sun - earth
