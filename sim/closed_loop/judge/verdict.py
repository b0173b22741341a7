"""Which fault, if any, put a flight beyond saving."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from flightcode._support.constants import HOUR_S

from ..faults import kinds
from ..faults.draws import Strike
from ..flight import CORRIDOR_ONLY, LUNAR_IMPACT, ON_TARGET
from ..mission import Mission
from ..path import RAN_DRY
from ..world import Struck, World
from .corridor import why_it_must_drift_out, why_it_must_miss_the_corridor
from .moon import why_it_cannot_burn, why_it_must_meet_the_moon
from .situation import Situation, situation_at

# A crew that cannot get home is still owed this long in a safe orbit.
_OWED_OFF_THE_MOON_S = 48 * HOUR_S

# These change only what guidance believes, so the truth can never show them to be fatal.
_LEAVE_THE_TRUTH_ALONE = (
    *(kinds.BAD_NAVIGATION, kinds.NAVIGATION_BIAS, kinds.BIT_FLIP),
    *(kinds.LOST_CAMERA, kinds.FALSE_SIGHTINGS),
)
_TAKE_AWAY_A_BURN = (kinds.ENGINE_FAILURE, kinds.LOW_THRUST, kinds.MISSED_BURN, kinds.RESET)

# The outcome of the same flight, with the faults at these places among its draws left out.
Refly = Callable[[Collection[int]], str]


class Verdict(NamedTuple):
    savable: bool
    reason: str


class _TurningPoint(NamedTuple):
    """The first moment at which guidance could have known of a fault and acted on it."""

    time_s: float
    struck: Struck | None  # None for the start of a flight that is delayed


def judge_start(mission: Mission, truth: World) -> Verdict:
    """For a mission that guidance could not plan."""
    reason = why_it_must_miss_the_corridor(situation_at(mission, truth, truth.time_s))
    if reason:
        return Verdict(False, f"from the start, {reason}")
    return Verdict(True, "nothing shows the corridor to be out of reach from the start")


def judge_flight(mission: Mission, truth: World, refly: Refly) -> Verdict:
    """For a flight that missed the corridor. It is unsavable where some fault left no way out, and
    the flight would have come through without that fault and those after it."""
    points = sorted(_turning_points(mission, truth), key=lambda point: point.time_s)
    was_falling, impact_s = False, _impact_s(mission, truth)
    for i, point in enumerate(points):
        over = point.time_s >= truth.time_s
        situation = situation_at(mission, truth, min(point.time_s, truth.time_s))
        owed = _is_owed_a_safe_orbit(situation, impact_s)
        if over:
            reason: str | None = "the flight was over before guidance could act"
        elif owed:
            reason = _why_it_cannot_stay_off(situation)
        else:
            reason = why_it_must_miss_the_corridor(situation)
            reason = reason or why_it_must_drift_out(situation, truth)
        if not reason:
            was_falling = was_falling or situation.coast.ending == LUNAR_IMPACT
            continue
        if point.struck is None:
            return Verdict(False, f"after the delay, {reason}")
        fault = point.struck.strike
        if impact_s < math.inf and not was_falling and _floor_would_do(truth, situation, fault):
            return Verdict(True, f"its plan let one lost burn meet the Moon ({fault.text})")
        without = refly(_places_from(truth, point.struck, points[i:]))
        if without == LUNAR_IMPACT or not (owed or without in (ON_TARGET, CORRIDOR_ONLY)):
            return Verdict(True, f"it ends as {without} even without this fault: {fault.text}")
        return Verdict(False, f"at {situation.state.time_s / HOUR_S:.2f} h, {reason}")
    if not points:
        return Verdict(True, "no fault changed the vehicle or its path")
    if impact_s < math.inf:
        return Verdict(True, "its path led to the Moon, and nothing shows that it had to")
    return Verdict(True, "nothing shows that a fault put the corridor out of reach")


def _impact_s(mission: Mission, truth: World) -> float:
    """When the vehicle meets the Moon, if ever. A flight that ran dry ended before that showed."""
    ran_dry = truth.ending == RAN_DRY
    path = situation_at(mission, truth, truth.time_s).coast if ran_dry else truth.path
    return path.state.time_s if path.ending == LUNAR_IMPACT else math.inf


def _is_owed_a_safe_orbit(situation: Situation, impact_s: float) -> bool:
    """Whether an impact counts even for a crew that could not get home: it came soon, or doing
    nothing would have avoided it."""
    if impact_s - situation.state.time_s <= _OWED_OFF_THE_MOON_S:
        return True
    return impact_s < math.inf and situation.coast.ending != LUNAR_IMPACT


def _why_it_cannot_stay_off(situation: Situation) -> str | None:
    if situation.dv_left_km_s:
        return why_it_must_meet_the_moon(situation)
    return f"{why_it_cannot_burn(situation)}, on a path that meets the Moon"


def _floor_would_do(truth: World, situation: Situation, fault: Strike) -> bool:
    """A plan can keep the coast from every point of every burn clear of the Moon. Where it did
    not, and the vehicle could still burn, the plan is to blame for the impact and not the fault."""
    has_burnt = any(f.dv_km_s and f.end_s <= situation.state.time_s for f in truth.firings)
    return fault.kind in _TAKE_AWAY_A_BURN and has_burnt and situation.dv_left_km_s > 0


def _places_from(truth: World, struck: Struck, points: list[_TurningPoint]) -> list[int]:
    """Of all the faults but those that both struck and could be known before this one."""
    earlier = {other.strike for other in truth.struck[: truth.struck.index(struck)]}
    earlier -= {point.struck.strike for point in points if point.struck}
    return [i for i, strike in enumerate(truth.faults.strikes) if strike not in earlier]


def _turning_points(mission: Mission, truth: World) -> Iterator[_TurningPoint]:
    if truth.faults.delay_s:
        yield _TurningPoint(mission.scenario.state.time_s + truth.faults.delay_s, None)
    for struck in truth.struck:
        if (time_s := _knowable_s(mission, truth, struck)) is not None:
            yield _TurningPoint(time_s, struck)
        if struck.strike.kind == kinds.VENT:  # what it does in an outage shows only after that
            vent_end_s = struck.time_s + struck.strike.span_s()
            for start_s, end_s in truth.navigation.outages_s:
                if struck.time_s < start_s < vent_end_s:
                    yield _TurningPoint(end_s, struck)


def _knowable_s(mission: Mission, truth: World, struck: Struck) -> float | None:
    """None for a fault that never changed the truth."""
    time_s, strike = struck
    if strike.kind in _LEAVE_THE_TRUTH_ALONE:
        return None
    if strike.kind == kinds.LOW_THRUST:  # only a burn on that engine shows it
        engine = mission.engines.index(strike.fault.engine)
        burns = (f for f in truth.firings if f.engine == engine and f.dv_km_s and f.end_s > time_s)
        return min((firing.end_s for firing in burns), default=None)
    if strike.kind == kinds.RESET:
        time_s += strike.sizes["down_s"]
    if strike.kind == kinds.VENT:  # only navigation shows it
        for start_s, end_s in truth.navigation.outages_s:
            time_s = end_s if start_s <= time_s <= end_s else time_s
    for firing in truth.firings:  # a burn runs to its end before the vehicle reports
        time_s = firing.end_s if firing.ignition.time_s <= time_s <= firing.end_s else time_s
    return time_s
