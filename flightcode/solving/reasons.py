"""Reasons for having no plan that take further solves to find.

The core names one constraint, since a flight computer has no use for more.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from flightcode._support.constants import G0_M_S2, HOUR_S
from flightcode._support.fields import shown
from flightcode.plan.parts import Blocker
from flightcode.plan.records import Plan
from flightcode.scenario.records import Scenario, targets_of

Solve = Callable[[Scenario], Plan]

_FLIGHT_TIME, _SITES = "limits.flight_time_h", "entry.sites"
_COST_LIMITS = ("limits.total_dv_m_s", "vehicle.propellant_kg")
_MORE_TIME_H = 48.0
# Shorter burns, as a share of the time until entry, are as good as impulses.
_LONG_BURNING = 0.02


def explained(scenario: Scenario, blocker: Blocker, solve: Solve) -> Blocker:
    """The core's blocker, or a truer one. `solve` plans a scenario without explaining it."""
    if scenario.patch_points or blocker.constraint in _COST_LIMITS:
        return blocker
    free = _at_any_cost(scenario)
    return _weak_engine(free, solve) or _with_conflict(free, blocker, solve)


def _at_any_cost(scenario: Scenario) -> Scenario:
    return replace(
        scenario,
        vehicle=scenario.vehicle and replace(scenario.vehicle, propellant_kg=None),
        limits=replace(scenario.limits, total_dv_m_s=None),
        solver=replace(scenario.solver, trim=False, fallback=()),
    )


def _weak_engine(scenario: Scenario, solve: Solve) -> Blocker | None:
    """Where impulses would get home, and the engines would take long to give them."""
    if scenario.vehicle is None or not any(burn.engine for burn in scenario.burns):
        return None
    impulses = tuple(replace(burn, engine=None) for burn in scenario.burns)
    plan = solve(replace(scenario, burns=impulses, solver=replace(scenario.solver, trim=True)))
    if not plan.flies or plan.entry is None:
        return None
    mass_kg, burning_s = scenario.vehicle.mass_kg, dict[str, float]()
    for request, burn in zip(scenario.burns, plan.burns, strict=True):
        if request.engine:
            engine = scenario.engine(request.engine)
            exhaust_m_s = engine.isp_s * G0_M_S2
            burnt_kg = -mass_kg * math.expm1(-burn.dv_m_s / exhaust_m_s)
            burning_s.setdefault(engine.name, 0.0)
            burning_s[engine.name] += burnt_kg * exhaust_m_s / engine.thrust_n
            mass_kg -= burnt_kg
    engine = scenario.engine(max(burning_s, key=burning_s.__getitem__))
    if burning_s[engine.name] < _LONG_BURNING * (plan.entry.time_s - scenario.state.time_s):
        return None
    key, limit_h = f"engines.{engine.name}.thrust_n", scenario.limits.flight_time_h
    text = (
        f"the thrust is too low for the time allowed: with impulses the cheapest found takes "
        f"{plan.total_dv_m_s:,.0f} m/s, for which {shown(engine.name)} at {engine.thrust_n:,g} N "
        f"would burn for {burning_s[engine.name] / HOUR_S:,.1f} h"
    )
    allowed = "" if limit_h is None else f", and the whole return may take {limit_h:,g} h"
    return Blocker(key, f"{text}{allowed} ({key})", engine.thrust_n)


def _with_conflict(scenario: Scenario, blocker: Blocker, solve: Solve) -> Blocker:
    """Chinneck's deletion filter: a target stays out where there is still no plan without it."""
    keys = [f"entry.{q.key}" for q in targets_of(scenario.entry) if q.concession]
    keys += [_SITES] * bool(scenario.entry and scenario.entry.sites)
    keys += [_FLIGHT_TIME] * (scenario.limits.flight_time_h is not None)
    blamed = [key for key in keys if blocker.constraint.startswith(key)]
    if not blamed:
        return blocker
    conflict: list[str] = []
    for key in reversed(keys):
        loosened = _without(scenario, key)
        if key in blamed or solve(loosened).flies:
            conflict.insert(0, key)
        else:
            scenario = loosened
    if len(conflict) < 2 or not solve(_without(scenario, blamed[0])).flies:
        return blocker
    names = f"{', '.join(conflict[:-1])} and {conflict[-1]}"
    text = f"{names} conflict: no plan was found that meets them together"
    return replace(blocker, message=f"{text}; {blocker.message}", conflict=tuple(conflict))


def _without(scenario: Scenario, key: str) -> Scenario:
    if key == _FLIGHT_TIME:
        # The table already reaches this far, so it need be no longer.
        more_h = min(_MORE_TIME_H, scenario.solver.extra_flight_time_h)
        hours = (scenario.limits.flight_time_h or 0.0) + more_h
        return replace(
            scenario,
            limits=replace(scenario.limits, flight_time_h=hours),
            solver=replace(scenario.solver, extra_flight_time_h=0.0),
        )
    assert scenario.entry
    absent = {key.removeprefix("entry."): () if key == _SITES else None}
    return replace(scenario, entry=replace(scenario.entry, **absent))  # type: ignore[arg-type]
