"""The path that an abort leaves: a plan, an OEM, or a scenario's own coast."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from flightcode import Burn, Epoch, InputError, Plan, Scenario, State, _core, load_plan
from flightcode._support.constants import G0_M_S2, HOUR_S
from flightcode._support.errors import blaming
from flightcode._support.files import PathLike, read_text
from flightcode.formats.ephemerides.reading import holds_states, parse_states
from flightcode.formats.ephemerides.segments import MAX_BYTES, Message
from flightcode.formats.ephemerides.state import state_of, usable_spans
from flightcode.replay.trajectory import Leg, legs_of
from flightcode.replay.verification import reflown
from flightcode.solving.mission_table import UNLIMITED_SPAN_S, table_for
from flightcode.solving.propagation import TIGHTEST, core_errors
from flightcode.solving.targeting import check_solvable

ROUNDING_S = 1e-5  # of a date that is written to the microsecond


@dataclass(frozen=True)
class Departure:
    """The vehicle at an abort. The state's time is zero."""

    state: State
    spent_m_s: float = 0.0
    spent_kg: float = 0.0


@dataclass(frozen=True)
class ReferencePath:
    """A path to abort from, as `reference_path` makes it."""

    kind: str  # "coast", "plan" or "oem"
    start: Epoch
    duration_s: float
    # By the time since the start. None in a gap between an OEM's segments.
    _departure: Callable[[float], Departure | None] = field(repr=False)


def reference_path(scenario: Scenario, along: Plan | PathLike | None = None) -> ReferencePath:
    """The path of a plan for this scenario, of a plan's or an OEM's file, or else of its coast.

    A coast ends at entry, at the Moon's surface, or at the scenario's flight-time limit.
    """
    with blaming(scenario.source):
        check_solvable(replace(scenario, patch_points=(), patch_constraints=()))
    if along is None:
        return _coast(scenario)
    if isinstance(along, Plan):
        return _planned(scenario, along)
    text = read_text(along, max_bytes=MAX_BYTES)
    with blaming(along):
        if re.match(r"\s*\{", text) and not holds_states(text):
            return _planned(scenario, load_plan(along))
        if not holds_states(text):
            raise InputError(
                "is not a path to abort from: give a saved plan, or a CCSDS OEM, a Horizons table "
                "or an STK ephemeris"
            )
        return _ephemeris(scenario, parse_states(text), along)


def _coast(scenario: Scenario) -> ReferencePath:
    entry, limit_h, state = scenario.entry, scenario.limits.flight_time_h, scenario.state
    assert entry
    end_s = state.time_s + UNLIMITED_SPAN_S if limit_h is None else limit_h * HOUR_S
    how = replace(
        TIGHTEST,
        stop_altitude_km=entry.geodetic_altitude_km,
        stop_radius_km=entry.radius_km,
        stop_at_lunar_surface=True,
    )
    table = table_for(scenario, end_s)
    with core_errors(scenario.source):
        end_s = _core.propagate(table, state, end_s, how).end.time_s
    return _flown("coast", scenario, table, [Leg(state, end_s, TIGHTEST)], ())


def _planned(scenario: Scenario, plan: Plan) -> ReferencePath:
    flown = reflown(scenario, plan)
    assert flown.end_time_s is not None
    table = table_for(scenario, flown.end_time_s)
    with core_errors(scenario.source):
        legs = legs_of(scenario, table, flown.burns, flown.end_time_s)
    return _flown("plan", scenario, table, legs, flown.burns)


def _flown(
    kind: str, scenario: Scenario, table: _core.Table, legs: list[Leg], burns: Sequence[Burn]
) -> ReferencePath:
    first_s, last_s = scenario.state.time_s, legs[-1].end_time_s

    def departure(since_s: float) -> Departure:
        """An abort at the instant of a burn takes its place, and one during it cuts it short."""
        time_s = min(first_s + max(since_s, 0.0), last_s)
        leg = next(leg for leg in legs if time_s <= leg.end_time_s + ROUNDING_S)
        with core_errors(scenario.source):
            arc = _core.propagate(table, leg.start, time_s, leg.how)
        made = [b for b in burns if b.time_s + ROUNDING_S < time_s and b is not leg.burn]
        spent_m_s, spent_kg = sum(b.dv_m_s for b in made), sum(b.propellant_kg for b in made)
        if leg.burn:
            thrust = leg.how.thrust
            spent_m_s += thrust.isp_s * G0_M_S2 * math.log(thrust.mass_kg / arc.mass_kg)
            spent_kg += thrust.mass_kg - arc.mass_kg
        return Departure(replace(arc.end, time_s=0.0), spent_m_s, spent_kg)

    start = scenario.epoch.after(first_s) if first_s else scenario.epoch
    return ReferencePath(kind, start, last_s - first_s, departure)


def _ephemeris(scenario: Scenario, message: Message, path: PathLike) -> ReferencePath:
    if message.kind == "OPM":
        raise InputError("is an OPM, which holds one state; a path to abort from is an OEM")
    segments = tuple(replace(segment, covariances=()) for segment in message.segments)
    message, spans = replace(message, segments=segments), usable_spans(message)
    start = min((first for first, _ in spans), key=lambda date: date.seconds_since(scenario.epoch))
    spans_s = [[date.seconds_since(start) for date in span] for span in spans]

    def departure(since_s: float) -> Departure | None:
        for first_s, last_s in reversed(spans_s):
            if first_s - ROUNDING_S <= since_s <= last_s + ROUNDING_S:
                when = start.after(min(max(since_s, first_s), last_s))
                return Departure(state_of(message, path, when, scenario.forces).state)
        return None

    return ReferencePath("oem", start, max(last_s for _, last_s in spans_s), departure)
