"""A file's states as segments, still in its own frames and time systems."""

from dataclasses import dataclass
from itertools import pairwise

from flightcode._core import Array
from flightcode._support.errors import InputError

MAX_BYTES = 128 * 2**20
MAX_LINES = 1_500_000


@dataclass(frozen=True, eq=False)
class Covariance:
    stamp: str
    frame: str
    matrix: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Segment:
    """An OPM is one segment of one state. Stamps are calendar dates that sort as text.

    States are in km and km/s. They have three columns where a file gives positions alone.
    """

    center: str
    frame: str
    frame_stamp: str | None
    time_system: str
    stamps: list[str]
    states: Array
    covariances: tuple[Covariance, ...]
    usable: tuple[str, str]
    interpolation: tuple[str, int] | None = None


@dataclass(frozen=True, eq=False)
class Message:
    kind: str
    object_name: str
    segments: tuple[Segment, ...]
    mass_kg: float | None = None
    notes: tuple[str, ...] = ()  # what a user should know of how it was read


def check_lines(text: str) -> None:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"has more lines than the limit of {MAX_LINES:,}")


def check_order(stamps: list[str]) -> None:
    for earlier, later in pairwise(stamps):
        if later < earlier:
            raise InputError(f"its states are out of order: {later} follows {earlier}")


def whole_segment(center: str, frame: str, scale: str, stamps: list[str], states: Array) -> Segment:
    """One that is usable from end to end. It may run backward in time."""
    if stamps[-1] < stamps[0]:
        stamps, states = stamps[::-1], states[::-1]
    check_order(stamps)
    return Segment(
        center=center,
        frame=frame,
        frame_stamp=None,
        time_system=scale,
        stamps=stamps,
        states=states,
        covariances=(),
        usable=(stamps[0], stamps[-1]),
    )
