"""The path that a plan flies, leg by leg."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from flightcode import _core
from flightcode._core import Array, Body, State
from flightcode._support.checked import checked_center
from flightcode._support.errors import InputError
from flightcode._support.vectors import moved
from flightcode.plan.parts import Burn
from flightcode.plan.records import Plan
from flightcode.scenario.records import Scenario
from flightcode.solving.mission_table import table_for
from flightcode.solving.propagation import TIGHTEST, core_errors


@dataclass(frozen=True)
class Leg:
    """A coast, or the thrust arc of `burn`."""

    start: State
    end_time_s: float
    how: _core.Propagation
    burn: Burn | None = None


def legs_of(
    scenario: Scenario, table: _core.Table, burns: Sequence[Burn], end_time_s: float
) -> list[Leg]:
    """The burns flown in one piece from the scenario's state. An impulse lies between two legs."""
    legs, state = [], scenario.state
    mass_kg = scenario.vehicle.mass_kg if scenario.vehicle else 0.0
    for burn in burns:
        legs.append(Leg(state, burn.time_s, TIGHTEST))
        state = _core.propagate(table, state, burn.time_s, TIGHTEST).end
        if burn.direction is None:
            kick = np.array([0.0, 0.0, 0.0, *burn.delta_v_m_s]) / 1e3
            state = moved(state, kick)
            continue
        asked = {request.name: request.engine for request in scenario.burns}
        engine = scenario.engine(asked.get(burn.name) or burn.engine or "")
        force = engine.thrust_n * burn.throttle, engine.isp_s, mass_kg
        how = replace(
            TIGHTEST, thrust=_core.Thrust(*force, burn.direction, burn.direction_rate_1_s)
        )
        legs.append(Leg(state, burn.time_s + burn.duration_s, how, burn))
        arc = _core.propagate(table, state, legs[-1].end_time_s, how)
        state, mass_kg = arc.end, arc.mass_kg
    return [*legs, Leg(state, end_time_s, TIGHTEST)]


def check_same_epoch(scenario: Scenario, plan: Plan) -> None:
    """Before a plan's times are read on the scenario's clock."""
    if plan.epoch and abs(plan.epoch.seconds_since(scenario.epoch)) > 1e-6:
        raise InputError(
            f"the plan's epoch is {plan.epoch}, and the scenario's is {scenario.epoch}; "
            "verify(scenario, plan).flown is the plan on the scenario's clock"
        )


def sample_plan(
    scenario: Scenario, plan: Plan, times_s: ArrayLike, center: Body = "earth"
) -> Array:
    """A row of position and velocity about `center` for each time, from the state to the end.

    At the instant of an impulse, the velocity is that after it.
    """
    if not plan.flies or plan.end_time_s is None:
        raise InputError("the plan has no path to sample")
    check_same_epoch(scenario, plan)
    center = checked_center("center", center)
    times = np.asarray(times_s, dtype=float).ravel()
    first_s, last_s = scenario.state.time_s, plan.end_time_s
    if not np.all((times >= first_s) & (times <= last_s)):
        raise InputError(f"times_s must lie within the plan, from {first_s:g} to {last_s:.3f} s")
    table, rows = table_for(scenario, last_s), np.empty((times.size, 6))
    with core_errors(scenario.source):
        legs = legs_of(scenario, table, plan.burns, last_s)
        order = np.argsort(times)
        joins = np.searchsorted(times[order], [leg.start.time_s for leg in legs[1:]])
        for leg, places in zip(legs, np.split(order, joins), strict=True):
            rows[places] = _core.sample(table, leg.start, times[places], center, leg.how)
    return rows
