"""An earlier plan, or a user's guess at a lone impulse, as one more candidate for the core."""

from dataclasses import replace

import numpy as np

from flightcode import _core
from flightcode._core import State
from flightcode.plan.parts import Burn
from flightcode.plan.records import Plan
from flightcode.scenario.patches import PatchPoint
from flightcode.scenario.records import Scenario

from .core_plan import plan_to_core

_SAMPLES = 400


def candidate_for(
    scenario: Scenario, table: _core.Table, previous: Plan | None = None
) -> _core.Plan | None:
    plan = previous or _guessed_plan(scenario, table)
    if plan is None or not (plan.flies and plan.patch_points):
        return None
    return replace(plan_to_core(scenario, plan), outcome=_core.Outcome.NO_PLAN_YET)


def _guessed_plan(scenario: Scenario, table: _core.Table) -> Plan | None:
    """It does not fly: it ends where the guess first reaches entry or perigee, if it does."""
    request, entry = scenario.burns[0], scenario.entry
    if request.guess_m_s is None or request.time_s is None or entry is None:
        return None
    x, y, z = request.guess_m_s
    stops = {"stop_altitude_km": entry.geodetic_altitude_km, "stop_radius_km": entry.radius_km}
    how = replace(_core.COAST, stop_at_lunar_surface=True, **stops)  # type: ignore[arg-type]
    before = _core.propagate(table, scenario.state, request.time_s, how)
    if before.reason != _core.StopReason.END_TIME:
        return None
    kick_km_s = np.array([0, 0, 0, x, y, z]) / 1e3
    after = State.of(request.time_s, before.end.center, before.end.vector + kick_km_s)
    arc = _core.propagate(table, after, table.end_s, how)
    times_s = np.linspace(request.time_s, arc.end.time_s, _SAMPLES)
    states = _core.sample(table, after, times_s, "earth")
    falls = (states[:, :3] * states[:, 3:]).sum(axis=1) < 0
    perigees = np.flatnonzero(falls[1:-1] & ~falls[2:]) + 1
    if perigees.size:
        end = State.of(times_s[perigees[0]], "earth", states[perigees[0]])
    elif arc.reason == _core.StopReason.ENTRY:
        end = arc.end
    else:
        return None
    burn = Burn(name=request.name, ignition=before.end, delta_v_m_s=(x, y, z))
    points = PatchPoint(after, request.name), PatchPoint(end)
    return Plan(status="converged", burns=(burn,), total_dv_m_s=burn.dv_m_s, patch_points=points)
