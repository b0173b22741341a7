"""Where the Moon and the Sun are, by JPL's DE421 or by a user's own SPK kernel."""

import struct
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import skyfield_data
from jplephem.daf import DAF
from jplephem.spk import SPK

from flightcode._core import Array
from flightcode._support.constants import DAY_S
from flightcode._support.errors import InputError, blaming

from .epoch import Epoch

MAX_SPK_RECORDS = 4000  # of 25 segments each

# The package's own path function also warns of an expired file that we do not read.
_DE421 = Path(skyfield_data.__file__).parent / "data" / "de421.bsp"

_SUN, _MOON, _EARTH = 10, 301, 399
_NAMES = {_SUN: "Sun", _MOON: "Moon", _EARTH: "Earth"}
_DISTANCES_KM = {_MOON: (3.4e5, 4.2e5), _SUN: (1.4e8, 1.6e8)}
_J2000_FRAME, _CHEBYSHEV_TYPES = 1, (2, 3)
_LONGEST_CHAIN = 8


def moon_and_sun(epoch: Epoch, times_s: Array, path: str | None = None) -> tuple[Array, Array]:
    """Geocentric positions in km, a row for each time."""
    with blaming(path):
        try:
            with open(path or _DE421, "rb") as file:
                kernel = _Kernel(file, epoch, times_s, "the ephemeris" + ", DE421," * (not path))
                return kernel.geocentric(_MOON), kernel.geocentric(_SUN)
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None
        except (ValueError, TypeError, LookupError, OverflowError, struct.error):
            raise InputError("is cut short or damaged") from None


class _Kernel:
    def __init__(self, file: BinaryIO, epoch: Epoch, times_s: Array, name: str) -> None:
        start = file.read(16)
        if not start.startswith((b"DAF/SPK ", b"NAIF/DAF")):
            raise InputError("is not a binary SPK kernel, such as de440s.bsp")
        # jplephem trusts a summary's size, and would follow a loop of records for ever.
        if start[8:] not in (struct.pack("<2I", 2, 6), struct.pack(">2I", 2, 6)):
            raise InputError("is cut short or damaged")
        daf = DAF(file)
        if any(islice(daf.summary_records(), MAX_SPK_RECORDS, None)):
            raise InputError(f"is damaged, or has over {25 * MAX_SPK_RECORDS:,} segments")
        self._segments = SPK(daf).segments
        self._epoch, self._times_s, self._name = epoch, times_s, name

    def geocentric(self, body: int) -> Array:
        """Links that the body shares with the Earth cancel, and so are left out."""
        own, earth = self._chain(body), self._chain(_EARTH)
        if own[-1] != earth[-1]:
            lacking = _EARTH if len(earth) == 1 else body
            raise InputError(f"has no ephemeris of the {_NAMES[lacking]} (NAIF body {lacking})")
        position = np.zeros((self._times_s.size, 3))
        for sign, chain, other in ((1, own, earth), (-1, earth, own)):
            for link in reversed([link for link in chain if link not in other]):
                position += sign * self._offset(link)
        nearest_km, farthest_km = _DISTANCES_KM[body]
        distances_km = np.hypot.reduce(position, axis=1)
        if not np.all((distances_km > nearest_km) & (distances_km < farthest_km)):
            raise InputError(f"is damaged: it puts the {_NAMES[body]} where it cannot be")
        return position

    def _chain(self, body: int) -> list[int]:
        """The body, what it is given about, what that is given about, and so on."""
        centers, chain = {s.target: s.center for s in self._segments}, [body]
        while chain[-1] in centers and len(chain) < _LONGEST_CHAIN:
            chain.append(centers[chain[-1]])
        return chain

    def _offset(self, body: int) -> Array:
        """From its centre. As in SPICE, a later segment overrides an earlier one."""
        center = self._chain(body)[1]
        segments = [s for s in self._segments if (s.target, s.center) == (body, center)]
        day, fractions = self._epoch.julian_date("TDB", self._times_s)
        offsets, wanted = np.empty((fractions.size, 3)), np.ones(fractions.size, bool)
        for segment in reversed(segments):
            held = (
                wanted & (day + fractions >= segment.start_jd) & (day + fractions <= segment.end_jd)
            )
            if held.any():
                _check_form(segment)
                offsets[held] = segment.compute(day, fractions[held])[:3].T
                wanted &= ~held
        if wanted.any():
            first, last = min(s.start_jd for s in segments), max(s.end_jd for s in segments)
            raise InputError(
                f'epoch is "{self._epoch}"; {self._name} runs from {_date(first)} to {_date(last)}'
                f", and must cover the {self._times_s.max() / DAY_S:.0f} days after it"
            )
        return offsets


def _check_form(segment: Any) -> None:
    if segment.frame != _J2000_FRAME:
        raise InputError(f"gives body {segment.target} in frame {segment.frame}, not in J2000 (1)")
    if segment.data_type not in _CHEBYSHEV_TYPES:
        raise InputError(
            f"gives body {segment.target} as SPK type {segment.data_type}; types 2 and 3 are read"
        )


def _date(julian_date: float) -> str:
    try:
        return Epoch(f"JD {julian_date} TDB").text[:10]
    except InputError:
        return f"JD {julian_date}"
