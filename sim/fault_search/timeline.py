"""The moments at which a fault is first tried, in hours after the epoch."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from flightcode import _core
from flightcode._support.constants import HOUR_S

from ..closed_loop.flight import Flight
from .hazards import LONGEST_DELAY_H, Hazard
from .trials import BurnSpan, Trial

_DECIMALS = 4  # 0.36 s, which keeps a replay command short
TICK_H = 10.0**-_DECIMALS
_MINUTE_H = 1 / 60

_EVEN_MOMENTS = 20
_BURN_FRACTIONS = (0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98)
_EARLY_IN_A_BURN = 0.1
_BEFORE_A_BURN_H = (2.0, 1.0, 0.5, 15 * _MINUTE_H, 5 * _MINUTE_H, _MINUTE_H / 2)
_AFTER_A_BURN_H = (_MINUTE_H / 2, 15 * _MINUTE_H)
_BEFORE_A_TCM_H = (0.5, _MINUTE_H / 2)
_BEFORE_PERILUNE_H = (0.5, 0.0)
_BEFORE_ENTRY_H = (8.0, 4.0, 3.0, 2.0, 1.0, 0.5, 0.2)
_EVEN_DELAYS = 12
_PERILUNE_STEP_S = 120.0


def rounded(time_h: float) -> float:
    return round(float(time_h), _DECIMALS)


def just_before(burn: BurnSpan) -> float:
    return max(rounded(burn.ignition_h - TICK_H), 0.0)


def find_perilunes_h(table: _core.Table, flight: Flight) -> list[float]:
    """To within two minutes, inside the Moon's sphere of influence."""
    times_s, radii_km = [], []
    for leg in flight.legs:
        if leg.start.center == "moon":
            leg_times_s = np.arange(leg.start.time_s, leg.end_time_s, _PERILUNE_STEP_S)
            states = _core.sample(table, leg.start, leg_times_s, "moon", leg.how)
            times_s += leg_times_s.tolist()
            radii_km += np.linalg.norm(states[:, :3], axis=1).tolist()
    return [
        times_s[i] / HOUR_S
        for i in range(1, len(times_s) - 1)
        if radii_km[i - 1] > radii_km[i] <= radii_km[i + 1]
    ]


def key_moments(flight: Trial, perilunes_h: Iterable[float]) -> list[float]:
    """All along a flight that entered; dense at its burns, its perilunes and its end."""
    assert flight.entry_h is not None
    times_h = np.linspace(0, flight.entry_h, _EVEN_MOMENTS, endpoint=False).tolist()
    for burn in flight.burns:
        before_h = _BEFORE_A_TCM_H if burn.is_tcm else _BEFORE_A_BURN_H
        times_h += [burn.ignition_h - lead_h for lead_h in before_h]
        times_h += map(burn.at, (0.5,) if burn.is_tcm else _BURN_FRACTIONS)
        times_h += [burn.cutoff_h + lag_h for lag_h in _AFTER_A_BURN_H[: 1 if burn.is_tcm else 2]]
    times_h += [time_h - lead_h for time_h in perilunes_h for lead_h in _BEFORE_PERILUNE_H]
    times_h += [flight.entry_h - lead_h for lead_h in _BEFORE_ENTRY_H]
    return _within(times_h, flight.entry_h)


def moments_alone(
    hazard: Hazard, reference: Trial, perilunes_h: Iterable[float], effort: int
) -> list[float]:
    """Where a fault is tried with no other. `effort` divides each gap into that many."""
    assert reference.entry_h is not None
    if hazard.takes_a_whole_burn:
        return sorted(set(map(just_before, reference.burns)))
    if hazard.fault.delay_h is not None:
        times_h = np.linspace(0, LONGEST_DELAY_H, _EVEN_DELAYS + 1)[1:].tolist()
        times_h += [time_h for burn in reference.burns for time_h in _close_to(burn)]
        end_h = min(LONGEST_DELAY_H + TICK_H, reference.entry_h)
        return _divided(_within(times_h, end_h), effort)
    times_h = key_moments(reference, perilunes_h)
    # A fault that lasts may also end just before a burn, or just after it.
    times_h += [t - hazard.duration_h for burn in reference.burns for t in _close_to(burn)]
    return _divided(_within(times_h, reference.entry_h), effort)


def moments_at_burns(hazard: Hazard, flight: Trial) -> list[float]:
    """The few moments that are tried under each further seed: the main burns, and the last."""
    burns = [burn for burn in flight.burns if not burn.is_tcm or burn is flight.burns[-1]]
    if hazard.takes_a_whole_burn:
        return sorted(set(map(just_before, burns)))
    return _within(max(burn.at(_EARLY_IN_A_BURN) - hazard.duration_h / 2, 0.0) for burn in burns)


def moments_after(hazard: Hazard, first_h: float, flight: Trial, count: int) -> list[float]:
    """Where a second fault is tried, along the flight that a first one at `first_h` led to."""
    assert flight.entry_h is not None
    burns = [burn for burn in flight.burns if burn.cutoff_h >= first_h]
    if hazard.takes_a_whole_burn:
        return sorted(set(map(just_before, burns[:count])))
    times_h = map(rounded, _most_telling_first(hazard, first_h, burns, flight))
    distinct = dict.fromkeys(time_h for time_h in times_h if 0 <= time_h < flight.entry_h)
    return sorted(islice(distinct, count))


def _most_telling_first(
    hazard: Hazard, first_h: float, burns: Sequence[BurnSpan], flight: Trial
) -> Iterator[float]:
    lead_h = max(hazard.duration_h / 2, _MINUTE_H / 2)
    yield first_h - lead_h  # so that a fault which lasts is under way
    yield first_h + _MINUTE_H
    # The burns that recover from the first fault, and the last chance to correct.
    for burn in [*burns[:2], *burns[-1:], *burns[2:]]:
        yield burn.ignition_h - lead_h
        yield burn.at(0.5)
    later_h = [time_h for time_h in key_moments(flight, ()) if time_h > first_h]
    for stride in (16, 8, 4, 2, 1):
        yield from later_h[::stride]


def _close_to(burn: BurnSpan) -> tuple[float, float]:
    return burn.ignition_h - _MINUTE_H / 2, burn.cutoff_h + _MINUTE_H / 2


def _within(times_h: Iterable[float], end_h: float = math.inf) -> list[float]:
    return sorted({rounded(time_h) for time_h in times_h if 0 <= time_h < end_h})


def _divided(times_h: list[float], parts: int) -> list[float]:
    between = [np.linspace(*gap, parts, endpoint=False) for gap in pairwise(times_h)]
    return _within([*times_h, *np.ravel(between)])
