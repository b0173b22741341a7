"""What a solve may give up when it cannot meet all that is asked."""

from collections.abc import Iterable

from flightcode import _core
from flightcode._core import guidance

# In the order in which a solve gives them up.
CONCESSIONS = {
    "total-dv": _core.GIVE_UP_TOTAL_DV,
    "flight-time": _core.GIVE_UP_FLIGHT_TIME,
    "azimuth": _core.GIVE_UP_AZIMUTH,
    "site": _core.GIVE_UP_SITE,
}
# Guidance may also give up these, but only to save the crew.
_IN_FLIGHT = CONCESSIONS | {
    "lunar-floor": guidance.GAVE_UP_FLOOR,
    "burn-limits": guidance.GAVE_UP_BURN_LIMITS,
}
USUAL_FALLBACK = ("azimuth", "site")

_WORDS = {
    "total-dv": "the delta-v limit",
    "flight-time": "the flight-time limit",
    "azimuth": "the azimuth",
    "site": "the site",
    "lunar-floor": "a lunar floor",
    "burn-limits": "a limit on a burn's size or time",
}


def concessions(flags: int) -> tuple[str, ...]:
    """The names of what the core gave up."""
    return tuple(name for name, flag in _IN_FLIGHT.items() if flags & flag)


def concessions_text(names: Iterable[str]) -> str:
    words = [_WORDS[name] for name in names]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
