"""Could the vehicle have made the corridor?"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flightcode import _core
from flightcode._core import EntryQuantity, State
from flightcode._support.constants import HOUR_S, MOON_RADIUS_KM, MU_KM3_S2

from ..mission import Mission
from ..path import ENTERED, LUNAR_IMPACT, TruePath
from ..world import World
from .moon import why_it_cannot_burn, why_it_must_meet_the_moon
from .situation import Situation, situation_at
from .trial_burns import trial_burns

# No orbit with less two-body energy can leave the Moon. The Jacobi integral opens the pass at L1
# near -0.12, or -0.13 with the Moon at perigee, and a low orbit's own spin is worth 0.01 of that.
LEAST_ESCAPE_ENERGY_KM2_S2 = -0.15

_FINAL_APPROACH_S = 12 * HOUR_S  # from here on, one burn at once is the best that can be done
_SHARES = tuple(0.5**i for i in range(10))
_MOST_BURNS = 4
_IGNITIONS_IN_A_LEAK = 8
_NO_BURN_KM_S = 1e-5
_STEEP, _INSIDE, _SHALLOW = -1, 0, 1


def why_it_must_miss_the_corridor(situation: Situation) -> str | None:
    """The evidence, or None where some path makes the corridor or there is doubt."""
    coast = situation.coast
    side = _side_of_corridor(situation.mission, coast)
    if not situation.dv_left_km_s:
        # Nothing could change the path any more, and the flight itself shows where it led.
        return f"{why_it_cannot_burn(situation)}, on a path that does not enter the corridor"
    if side == _INSIDE:
        return None
    if reason := why_it_must_meet_the_moon(situation):
        return reason
    left_s = coast.state.time_s - situation.state.time_s
    if coast.state.time_s <= situation.ready_s:
        return f"the flight had {left_s:,.0f} s left, less than the notice that a burn needs"
    if situation.is_near_the_moon:
        needed_km_s = least_escape_dv_km_s(situation.about("moon"))
        left_km_s = _reach_km_s(situation)
        if needed_km_s > left_km_s:
            return f"to leave the Moon takes {needed_km_s * 1e3:,.0f} m/s, {_at_most(left_km_s)}"
    elif side is not None and _one_burn_crosses_the_corridor(situation, side):
        return None
    elif coast.ending == ENTERED and left_s < _FINAL_APPROACH_S:
        return (
            f"entry was {left_s / 60:,.0f} min ahead, and no burn on the thrust and propellant "
            "that were left reaches the corridor"
        )
    elif _could_brake_for_a_second_pass(situation):
        return None
    return None if situation.impulsive else _why_no_plan_is_affordable(situation)


def why_it_must_drift_out(situation: Situation, truth: World) -> str | None:
    """Where a leak empties the tank whatever is done, the best that can be done is to aim at the
    corridor's middle until then. It fails if the forces that nobody could foresee do the rest."""
    mission, empty_s = situation.mission, situation.vehicle.empty_s
    if truth.ending != ENTERED or empty_s >= truth.time_s:
        return None
    foreseen = situation_at(mission, truth, empty_s).coast
    if foreseen.ending != ENTERED:
        return None
    drift_rad = _entry_angle_rad(mission, truth.path) - _entry_angle_rad(mission, foreseen)
    low, high = _corridor_rad(mission)
    if abs(drift_rad) <= (high - low) / 2:
        return None
    return (
        f"the tank was bound to be empty by {empty_s / HOUR_S:.2f} h, and unforeseen forces then "
        f"moved the flight path angle by {math.degrees(drift_rad):+.3f}°"
    )


def least_escape_dv_km_s(state: State) -> float:
    """A bound: thrust adds energy at the rate v a, and v is greatest at the surface."""
    mu = MU_KM3_S2["moon"]
    energy = math.hypot(*state.velocity_km_s) ** 2 / 2 - mu / math.hypot(*state.position_km)
    speeds = [
        math.sqrt(2 * max(level + mu / MOON_RADIUS_KM, 0.0))
        for level in (LEAST_ESCAPE_ENERGY_KM2_S2, energy)
    ]
    return max(speeds[0] - speeds[1], 0.0)


def _side_of_corridor(mission: Mission, path: TruePath) -> int | None:
    """Of a path flown to its end. One that passes the Earth by is too shallow."""
    if path.ending != ENTERED:
        return None if path.ending == LUNAR_IMPACT else _SHALLOW
    (low, high), angle = _corridor_rad(mission), _entry_angle_rad(mission, path)
    return _STEEP if angle < low else _SHALLOW if angle > high else _INSIDE


def _entry_angle_rad(mission: Mission, path: TruePath) -> float:
    """With a target line, the angle above it."""
    entry = mission.core.problem.entry
    values = _core.measure_entry(mission.truth_table, path.state, entry.earth_relative).value
    angle, speed = values[[EntryQuantity.FLIGHT_PATH_ANGLE, EntryQuantity.SPEED]].tolist()
    return float(angle - _core.read_target_line(entry, speed)[0] if entry.target_line else angle)


def _corridor_rad(mission: Mission) -> _core.Range:
    """Of that angle."""
    target = mission.core.problem.entry.target[EntryQuantity.FLIGHT_PATH_ANGLE] or (0.0, 0.0)
    return target[0] - mission.core.rules.corridor_rad, target[1] + mission.core.rules.corridor_rad


def _any_corridor_rad(mission: Mission) -> _core.Range:
    """The flight path angles that are in the corridor at some speed."""
    line = [point.flight_path_angle_rad for point in mission.core.problem.entry.target_line]
    low, high = _corridor_rad(mission)
    return low + min(line, default=0.0), high + max(line, default=0.0)


def _one_burn_crosses_the_corridor(situation: Situation, side: int) -> bool:
    """A burn that ends on the far side shows that a smaller one ends inside."""
    end_s = situation.coast.state.time_s
    for path in trial_burns(situation, "earth", situation.ready_s, _SHARES, end_s):
        path.coast(math.inf)
        if _side_of_corridor(situation.mission, path) not in (side, None):
            return True
    return False


def _could_brake_for_a_second_pass(situation: Situation) -> bool:
    """Whether all the delta-v, spent at the lowest point ahead, gives an orbit that fits in the
    table. The targeter does not look for such a way home."""
    mu, vector = MU_KM3_S2["earth"], situation.about("earth").vector
    radius, speed = math.hypot(*vector[:3]), math.hypot(*vector[3:])
    energy = speed**2 / 2 - mu / radius
    if vector[:3] @ vector[3:] < 0:
        momentum = math.hypot(*np.cross(vector[:3], vector[3:]))
        eccentricity = math.sqrt(max(1 + 2 * energy * (momentum / mu) ** 2, 0.0))
        radius = max(momentum**2 / mu / (1 + eccentricity), 1.0)
        speed = math.sqrt(2 * (energy + mu / radius))
    braked = max(speed - _reach_km_s(situation), 0.0) ** 2 / 2 - mu / radius
    if situation.coast.ending == ENTERED or braked >= 0:
        return False
    period_s = 2 * math.pi * math.sqrt((-mu / (2 * braked)) ** 3 / mu)
    return period_s < situation.mission.truth_table.end_s - situation.ready_s


def _why_no_plan_is_affordable(situation: Situation) -> str | None:
    """A search that finds no plan at any price shows nothing."""
    cheapest_km_s = math.inf
    for flight in _plans(situation):
        if _is_affordable(situation, flight.burns):
            return None
        cheapest_km_s = min(cheapest_km_s, flight.total_dv_km_s)
    if cheapest_km_s == math.inf:
        return None
    left_km_s = _reach_km_s(situation)
    lack = _at_most(left_km_s) if cheapest_km_s > left_km_s else "and the leak takes that first"
    return f"the cheapest way found to the corridor takes {cheapest_km_s * 1e3:,.1f} m/s, {lack}"


def _plans(situation: Situation) -> Iterator[_core.Flight]:
    """Cold searches on the truth's forces: impulses, to anywhere in the corridor, with no limits
    but the Moon's surface and the table's end."""
    mission, workspace = situation.mission, _core.Workspace()
    stated = mission.core.problem
    targets: list[_core.Range | None] = [None] * len(EntryQuantity)
    for interface in EntryQuantity.ALTITUDE, EntryQuantity.RADIUS:
        targets[interface] = stated.entry.target[interface]
    targets[EntryQuantity.FLIGHT_PATH_ANGLE] = _any_corridor_rad(mission)
    entry = _core.Entry(tuple(targets), stated.entry.earth_relative)
    # The guesses are spread over the time allowed, so a shorter limit finds other plans.
    last_s = mission.truth_table.end_s - HOUR_S
    for latest_s in last_s, min(stated.limits.latest_entry_s or last_s, last_s):
        for burns in _burn_lists(situation, latest_s):
            limits = _core.Limits(latest_entry_s=latest_s)
            problem = _core.Problem(situation.ready_state, 0.0, burns, entry, limits)
            try:
                workspace.begin(mission.truth_table, problem, _core.default_settings())
                workspace.finish()
            except _core.CoreError:
                continue  # as for a limit that has passed
            if (plan := workspace.get_plan()).outcome == _core.Outcome.CONVERGED:
                yield plan.flight


def _burn_lists(situation: Situation, latest_s: float) -> Iterator[tuple[_core.BurnRequest, ...]]:
    """Free burns; and while the tank leaks, burns that start early, since that may beat it."""
    for count in range(1, _MOST_BURNS + 1):
        yield tuple(map(_core.BurnRequest, range(count)))
    vehicle = situation.vehicle.at(situation.ready_s)
    if vehicle.leaks:
        until_s = min(max(leak.end_s for leak in vehicle.leaks), vehicle.empty_s, latest_s)
        for time_s in np.linspace(vehicle.time_s + 1, until_s, _IGNITIONS_IN_A_LEAK).tolist():
            first = _core.BurnRequest(0, time_s=time_s)
            yield from ((first,), (first, _core.BurnRequest(1)))


def _is_affordable(situation: Situation, burns: Sequence[_core.Burn]) -> bool:
    """By the rocket equation, with what leaks between the burns. A vent is taken to help."""
    vehicle, free_km_s, spent_km_s = situation.vehicle, _push_to_come_km_s(situation), 0.0
    for burn in burns:
        size_km_s = math.hypot(*burn.delta_v_km_s)
        dv_km_s, free_km_s = max(size_km_s - free_km_s, 0.0), max(free_km_s - size_km_s, 0.0)
        vehicle, spent_km_s = vehicle.at(burn.ignition.time_s), spent_km_s + dv_km_s
        needed_kg = -vehicle.mass_kg * math.expm1(-dv_km_s / situation.exhaust_km_s)
        if dv_km_s > _NO_BURN_KM_S and needed_kg > vehicle.propellant_kg:
            return False
        vehicle = vehicle.at(vehicle.time_s, needed_kg)
    return spent_km_s <= situation.dv_left_km_s


def _reach_km_s(situation: Situation) -> float:
    """The most delta-v that could still be put to use."""
    return situation.dv_left_km_s + _push_to_come_km_s(situation)


def _push_to_come_km_s(situation: Situation) -> float:
    return sum(
        math.hypot(*vent.acceleration_km_s2) * max(vent.end_s - situation.ready_s, 0.0)
        for vent in situation.vents
    )


def _at_most(left_km_s: float) -> str:
    return f"and at most {left_km_s * 1e3:,.1f} were left"
