"""The kind of a return, by what it does near the Moon."""

import math

from flightcode import Plan, Scenario, State, _core
from flightcode._support.constants import MOON_RADIUS_KM, MU_KM3_S2
from flightcode.solving.mission_table import table_for

DIRECT, FLYBY, POWERED_FLYBY, LUNAR_DEPARTURE = KINDS = (
    "direct",
    "flyby",
    "powered-flyby",
    "lunar-departure",
)

_NEAR_MOON_KM = 30_000.0  # from its centre
_LEAST_APPROACH_KM = 1.0
_POWERED_SHARE = 0.1  # of the delta-v, spent near the Moon
_POWERED_M_S = 1.0


def return_kind(scenario: Scenario, plan: Plan) -> str:
    table = table_for(scenario)

    def distance_km(state: State) -> float:
        return math.hypot(*_core.recenter(table, state, "moon").position_km)

    if scenario.forces.moon and _stays_near_moon(_core.recenter(table, scenario.state, "moon")):
        return LUNAR_DEPARTURE
    lowest_km = plan.lowest_lunar_altitude_km
    passing_km = min(_NEAR_MOON_KM, distance_km(scenario.state) - _LEAST_APPROACH_KM)
    if lowest_km is None or MOON_RADIUS_KM + lowest_km > passing_km:
        return DIRECT
    near_m_s = sum(b.dv_m_s for b in plan.burns if distance_km(b.ignition) < _NEAR_MOON_KM)
    powered = near_m_s > max(_POWERED_SHARE * plan.total_dv_m_s, _POWERED_M_S)
    return POWERED_FLYBY if powered else FLYBY


def _stays_near_moon(lunar: State) -> bool:
    """No point of an ellipse is farther from its focus than the length of its major axis."""
    mu, speed_km_s = MU_KM3_S2["moon"], math.hypot(*lunar.velocity_km_s)
    energy = speed_km_s**2 / 2 - mu / math.hypot(*lunar.position_km)
    return energy < -mu / _NEAR_MOON_KM
