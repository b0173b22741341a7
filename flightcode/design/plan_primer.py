"""The primer vector of an impulsive return, in the scenario's own forces."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from flightcode import _core
from flightcode._core import Array, EntryQuantity, State
from flightcode._core.ground import missed_coasts
from flightcode._support.constants import HOUR_S, MOON_RADIUS_KM
from flightcode._support.errors import InputError, blaming
from flightcode.plan.parts import Burn
from flightcode.plan.records import Plan
from flightcode.replay.trajectory import legs_of
from flightcode.replay.verification import burns_ahead
from flightcode.scenario.records import Scenario
from flightcode.solving.entry_measures import MEASURES, EntryMeasures
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_entry, core_problem
from flightcode.solving.propagation import TIGHTEST, core_errors
from flightcode.solving.targeting import check_burns

from .motion import about, rate_of, time_scale_s
from .primer import Binding, Impulse, LinearPath, Primer, analyse

__all__ = ["primer_vector"]

#: A burn below this part of the total counts as none.
IDLE = 5e-4

_NOTHING_M_S = 1e-3
_STEP = 0.25  # between nodes, in the time in which the path turns by a radian
_LONGEST_STEP_S = 3 * HOUR_S
_WITH_PARTIALS = replace(TIGHTEST, partials=True)

# A plan this near to a limit is taken to be on it: planners keep small margins.
_NEAR_FLOOR_KM, _NEAR_TIME_S, _NEAR_DV_M_S = 0.5, 2.0, 0.05


def primer_vector(scenario: Scenario, plan: Plan) -> Primer:
    """Test a plan of impulses against the necessary conditions. Units are s and m/s.

    Raises InputError for a plan that has finite burns, or that does not fly in this scenario.
    """
    with blaming(scenario.source):
        require_impulses(scenario, "the primer vector")
        if not plan.flies:
            raise InputError(f"the plan has no burns to test: its status is {plan.status}")
        if scenario.entry is None or scenario.patch_constraints:
            raise InputError("the primer vector needs entry targets, and no patch_constraints")
        flown = check_burns(scenario, burns_ahead(scenario, plan))
        if flown.blocker or flown.end_time_s is None:
            raise InputError(f"the plan does not fly: {flown.blocker and flown.blocker.message}")
    with core_errors(scenario.source):
        return analyse(_linearised(scenario, flown, flown.end_time_s))


def require_impulses(scenario: Scenario, who: str) -> None:
    for i, request in enumerate(scenario.burns):
        if request.engine is not None:
            raise InputError(f"burns[{i}].engine makes a finite burn; {who} needs impulses")


def _linearised(scenario: Scenario, plan: Plan, end_s: float) -> LinearPath:
    table = table_for(scenario, end_s)
    states, transitions, ends = [scenario.state], [], []
    for leg in legs_of(scenario, table, plan.burns, end_s):
        for state, transition in _steps(table, leg.start, leg.end_time_s):
            states.append(state)
            transitions.append(transition)
        ends.append(len(states) - 1)
    impulses = [
        _impulse(scenario, plan.burns, i, node)
        for i, node in enumerate(ends[:-1])
        if plan.burns[i].dv_m_s > max(IDLE * plan.total_dv_m_s, _NOTHING_M_S)
    ]
    bindings = [
        *_floor_contacts(scenario, table, states, ends[:-1]),
        *_missed_burn_contacts(scenario, table, plan, ends[:-1]),
        *_entry_targets(scenario, plan, table, about(table, states[-1], "earth"), len(states) - 1),
    ]
    times = np.array([state.time_s for state in states])
    return LinearPath(times, np.array(transitions), impulses, bindings, _closed(scenario, plan))


def _steps(table: _core.Table, state: State, end_s: float) -> Iterator[tuple[State, Array]]:
    """Along a coast, with a stop at each perilune."""
    while state.time_s < end_s:
        next_s = min(state.time_s + min(_STEP * time_scale_s(state), _LONGEST_STEP_S), end_s)
        arc = _core.propagate(table, state, next_s, _WITH_PARTIALS)
        if (
            arc.lowest_lunar_altitude_km is not None
            and state.time_s + 0.01 < arc.lowest_time_s < next_s
        ):
            arc = _core.propagate(table, state, arc.lowest_time_s, _WITH_PARTIALS)
        state = arc.end
        yield state, arc.transition


def _impulse(scenario: Scenario, burns: Sequence[Burn], place: int, node: int) -> Impulse:
    burn, limits = burns[place], scenario.limits
    request = next((each for each in scenario.burns if each.name == burn.name), None)
    opens = [scenario.state.time_s, limits.earliest_ignition_s or scenario.state.time_s]
    opens += [end for _, end in limits.no_burn_windows_s]
    closes = [start for start, _ in limits.no_burn_windows_s]
    if limits.burn_spacing_s:
        opens += [other.time_s + limits.burn_spacing_s for other in burns[:place]]
        closes += [other.time_s - limits.burn_spacing_s for other in burns[place + 1 :]]
    free = request is None or request.time_s is None
    return Impulse(
        burn.name,
        node,
        np.array(burn.delta_v_m_s),
        time_scale_s(burn.ignition),
        may_advance=free and all(abs(burn.time_s - edge) > _NEAR_TIME_S for edge in opens),
        may_delay=free and all(abs(burn.time_s - edge) > _NEAR_TIME_S for edge in closes),
        capped=burn.dv_m_s > ((request and request.max_dv_m_s) or np.inf) - _NEAR_DV_M_S,
    )


def _closed(scenario: Scenario, plan: Plan) -> list[tuple[float, float]]:
    limits = scenario.limits
    spans = [(-np.inf, limits.earliest_ignition_s or -np.inf), *limits.no_burn_windows_s]
    for burn in plan.burns:
        room_s = limits.burn_spacing_s
        spans.append((burn.time_s - room_s, burn.time_s + room_s))
    return spans


def _floor_contacts(
    scenario: Scenario, table: _core.Table, states: list[State], burn_nodes: list[int]
) -> Iterator[Binding]:
    floor_km = MOON_RADIUS_KM + scenario.limits.lunar_altitude_km
    for node, state in enumerate(states):
        radius = math.hypot(*state.position_km)
        if node > burn_nodes[0] and state.center == "moon" and radius < floor_km + _NEAR_FLOOR_KM:
            outward = np.array(state.position_km) / radius
            climb_m_s = float(outward @ state.velocity_km_s) * 1e3 * (node in burn_nodes)
            yield Binding(node, np.r_[outward, 0, 0, 0], True, climb_m_s)


def _missed_burn_contacts(
    scenario: Scenario, table: _core.Table, plan: Plan, burn_nodes: list[int]
) -> Iterator[Binding]:
    problem = core_problem(scenario)
    floor_km = problem.limits.missed_burn_altitude_km
    if floor_km is None:
        return
    coast_s = scenario.limits.missed_burn_coast_h * HOUR_S
    for (earlier, burn), node in zip(pairwise(plan.burns), burn_nodes[1:], strict=True):
        unlit = missed_coasts(table, problem.limits, _core.BurnRequest(0), burn.ignition)[0]
        if unlit[0] < floor_km + _NEAR_FLOOR_KM:
            # The coast from a burn that is added this late reaches the same low point.
            coast = _core.propagate(table, burn.ignition, min(burn.time_s + coast_s, table.end_s))
            shared_from_s = max(earlier.time_s, coast.lowest_time_s - coast_s)
            yield Binding(node, unlit[1:7], True, float(unlit[-1]) * 1e3, shared_from_s)


def _entry_targets(
    scenario: Scenario, plan: Plan, table: _core.Table, end: State, node: int
) -> Iterator[Binding]:
    """Each as it changes where the path crosses the entry level, and not at a fixed time."""
    assert scenario.entry and plan.entry
    entry, names = core_entry(scenario.entry), [site.name for site in scenario.entry.sites]
    measures = EntryMeasures(entry, names.index(plan.entry.site) if plan.entry.site else 0)
    found = measures.at(table, end)
    level = EntryQuantity.RADIUS if entry.target[EntryQuantity.RADIUS] else EntryQuantity.ALTITUDE
    rates = found.partials @ np.append(rate_of(table, end), 1.0)
    gradients = (found.partials - np.outer(rates / rates[level], found.partials[level]))[:, :6]
    ranges = [(q, each) for q, each in enumerate(measures.targets) if each]
    if scenario.limits.flight_time_h is not None:
        ranges.append((EntryQuantity.TIME, (-np.inf, scenario.limits.flight_time_h * HOUR_S)))
    for quantity, limits in ranges:
        for sign, limit in zip((1.0, -1.0), limits, strict=True):
            off = found.value[quantity] - limit
            if MEASURES[quantity].wraps:
                off = math.remainder(off, math.tau)
            if quantity != level and abs(off) < MEASURES[quantity].binds_within:
                yield Binding(node, sign * gradients[quantity], limits[0] < limits[1])
                if limits[0] == limits[1]:
                    break
