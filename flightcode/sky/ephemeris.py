"""Where the Moon and the Sun are, by JPL's DE421 or by a user's own SPK kernel."""

import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np
import skyfield_data
from jplephem.daf import DAF
from jplephem.spk import SPK
from numpy.typing import NDArray

from flightcode._core import Array
from flightcode._support.constants import DAY_S
from flightcode._support.errors import InputError, blaming
from flightcode._support.files import GZIP_MARK, unpacked

from .epoch import Epoch

MAX_SPK_RECORDS = 4000  # of 25 segments each
MAX_UNPACKED_BYTES = 512 * 2**20

# The package's own path function also warns of an expired file that we do not read.
DE421 = Path(skyfield_data.__file__).parent / "data" / "de421.bsp"

_SSB, _EMB, _SUN, _MOON, _EARTH = 0, 3, 10, 301, 399
_NAMES = {
    _SSB: "solar system's barycentre",
    _EMB: "Earth-Moon barycentre",
    _SUN: "Sun",
    _MOON: "Moon",
    _EARTH: "Earth",
}
_DISTANCES_KM = {
    _SSB: (1.4e8, 1.6e8),
    _EMB: (4e3, 5.2e3),
    _MOON: (3.4e5, 4.2e5),
    _SUN: (1.4e8, 1.6e8),
}
_J2000_FRAME, _CHEBYSHEV_TYPES = 1, (2, 3)
_LONGEST_CHAIN = 8
_STEP_S = 600.0

_Mask = NDArray[np.bool_]


def moon_and_sun(epoch: Epoch, times_s: Array, path: str | None = None) -> tuple[Array, Array]:
    """Geocentric positions in km, a row for each time."""
    with _opened(path, epoch, times_s) as kernel:
        return kernel.geocentric(_MOON), kernel.geocentric(_SUN)


def geocentric_states(body: int, epoch: Epoch, times_s: Array, path: str | None = None) -> Array:
    """Of a body by its NAIF number, in km and km/s. Velocities are five-point differences."""
    with _opened(path, epoch, np.add.outer(_STEP_S * np.arange(-2, 3), times_s).ravel()) as kernel:
        around = kernel.geocentric(body).reshape(5, -1, 3)
    velocity = (8 * (around[3] - around[1]) - (around[4] - around[0])) / (12 * _STEP_S)
    return np.hstack([around[2], velocity])


@contextmanager
def _opened(path: str | None, epoch: Epoch, times_s: Array) -> Iterator["_Kernel"]:
    with blaming(path):
        try:
            with ExitStack() as stack:
                file: BinaryIO = stack.enter_context(open(path or DE421, "rb"))
                is_gzipped = file.read(2) == GZIP_MARK
                file.seek(0)
                if is_gzipped:  # jplephem maps a real file
                    packed, file = file, stack.enter_context(TemporaryFile())
                    file.writelines(unpacked(packed, MAX_UNPACKED_BYTES))
                    file.seek(0)
                yield _Kernel(file, epoch, times_s, "the ephemeris" + ", DE421," * (not path))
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
        self._day, self._fractions = epoch.julian_date("TDB", times_s)

    def geocentric(self, body: int) -> Array:
        """Links that the body shares with the Earth cancel, and so are left out."""
        position = np.zeros((self._times_s.size, 3))
        everywhere = np.ones(self._times_s.size, bool)
        for own, own_times in self._chains(body, everywhere):
            for earth, times in self._chains(_EARTH, own_times):
                self._check_joined(body, own, earth)
                for sign, chain, other in ((1, own, earth), (-1, earth, own)):
                    for link in reversed([link for link in chain if link not in other]):
                        _check_form(link)
                        offsets = link.compute(self._day, self._fractions[times])
                        position[times] += sign * offsets[:3].T
        nearest_km, farthest_km = _DISTANCES_KM[body]
        distances_km = np.hypot.reduce(position, axis=1)
        if not np.all((distances_km > nearest_km) & (distances_km < farthest_km)):
            raise InputError(f"is damaged: it puts the {_NAMES[body]} where it cannot be")
        return position

    def _chains(
        self, body: int, times: _Mask, depth: int = 0
    ) -> Iterator[tuple[tuple[Any, ...], _Mask]]:
        """The body's segment, that of its centre, and so on, with the times that each chain serves.

        As in SPICE, a later segment overrides an earlier one, whatever its centre.
        """
        dates, left = self._day + self._fractions, times.copy()
        for segment in reversed(self._segments if depth < _LONGEST_CHAIN else []):
            if segment.target != body:
                continue
            held = left & (dates >= segment.start_jd) & (dates <= segment.end_jd)
            if held.any():
                left &= ~held
                for rest, served in self._chains(segment.center, held, depth + 1):
                    yield (segment, *rest), served
        if left.any():
            yield (), left

    def _check_joined(self, body: int, own: tuple[Any, ...], earth: tuple[Any, ...]) -> None:
        ends = own[-1].center if own else body, earth[-1].center if earth else _EARTH
        if ends[0] == ends[1]:
            return
        for end in ends:
            if short := [segment for segment in self._segments if segment.target == end]:
                first, last = min(s.start_jd for s in short), max(s.end_jd for s in short)
                dates = self._day + self._fractions
                gaps = ", with gaps" * bool(first <= dates.min() and dates.max() <= last)
                raise InputError(
                    f'epoch is "{self._epoch}"; {self._name} runs from {_date(first)} to '
                    f"{_date(last)}{gaps}, and must cover the {self._times_s.max() / DAY_S:.0f} "
                    "days after it"
                )
        lacking = body if earth else _EARTH
        raise InputError(f"has no ephemeris of the {_NAMES[lacking]} (NAIF body {lacking})")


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
