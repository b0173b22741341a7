"""The true path as Basilisk flies it. This module needs the extra."""

import math
from dataclasses import replace

import numpy as np

from flightcode import _core
from flightcode._core import Array, Body, EntryQuantity, State
from flightcode._support.constants import (
    EARTH_RADIUS_KM,
    G0_M_S2,
    MOON_RADIUS_KM,
    MOON_SPHERE_KM,
    MU_KM3_S2,
)
from flightcode._support.vectors import as_vector
from flightcode.replay.trajectory import Leg

from ..basilisk.spacecraft import THRUST_OFFSET_M, Aim, Spacecraft
from .helm import CYCLE_S, Helm
from .mission import Mission
from .path import ENTERED, LUNAR_IMPACT, OUT_OF_TIME, Spent, Thrusting, TruePath
from .settings import read_truth_forces
from .vehicle import TrueVehicle

# Attitude is controlled from this long before an ignition until this long after its cut-off.
_SLEW_S, _SETTLE_S = 75.0, 15.0

_STEP_TIME_SCALES, _LONGEST_STEP_S = 0.02, 600.0

# Basilisk cannot step back, so entry and the Moon's surface are approached from above, each step
# taking this share of the time that a fall would, until they are this near.
_APPROACH_SHARE, _ARRIVED_KM = 0.7, 1e-4
_ALTITUDE_MATTERS_KM = 1000.0

_STAND_IN_MASS_KG = 1000.0  # of a scenario that has only impulses


class BasiliskPath(TruePath):
    """Each of `legs` starts on one of Basilisk's states, so the core only fills in between them."""

    def __init__(
        self,
        mission: Mission,
        start: State,
        rng: np.random.Generator | None,
        vehicle: TrueVehicle,
        thrust_offset_m: float = THRUST_OFFSET_M,
    ) -> None:
        super().__init__(mission, start, rng)
        forces = read_truth_forces(mission.scenario)
        self._has_moon = forces.moon
        self._craft = Spacecraft(
            *(mission.scenario.epoch, forces, self._table),
            _core.recenter(self._table, start, self._center_for(start)),
            *(vehicle.dry_kg or _STAND_IN_MASS_KG, vehicle.propellant_kg, thrust_offset_m),
        )
        self.state = self._craft.state
        self._aim: Aim | None = None
        self._controlled_s = (math.inf, math.inf)

    def prepare_burn(self, ignition_s: float, direction: Array, rate_1_s: Array) -> None:
        self._aim = Aim(ignition_s, direction, rate_1_s)
        self._controlled_s = (ignition_s - _SLEW_S, ignition_s + _SETTLE_S)

    def add_impulse(self, dv_km_s: Array) -> None:
        self._craft.add_impulse(dv_km_s)
        self.state = self._craft.state

    def fly_leg(self, until_s: float, thrust: _core.Thrust | None = None) -> None:
        """One step of a coast. Thrust is for `fly_burn_leg`."""
        assert thrust is None
        now_s, (from_s, to_s) = self.state.time_s, self._controlled_s
        self._craft.cut_off()
        self._craft.point(self._aim if from_s <= now_s < to_s else None)
        self._step(min([until_s, *(edge_s for edge_s in (from_s, to_s) if edge_s > now_s)]))

    def fly_burn_leg(self, until_s: float, thrusting: Thrusting, helm: Helm | None) -> Spent:
        """One cycle at most, so that the cut-off follows the delta-v that Basilisk senses."""
        craft, thrust, start = self._craft, thrusting.thrust, self.state
        if until_s <= start.time_s:
            return Spent(0.0, 0.0)
        # What has leaked in a coast is gone from the tank by ignition.
        craft.propellant_kg = before_kg = thrust.mass_kg - craft.dry_kg
        sensed_km_s, leak_kg_s = craft.sensed_km_s, thrusting.flow_kg_s - thrusting.burn_kg_s
        aim = Aim(start.time_s, np.array(thrust.direction), np.array(thrust.direction_rate_1_s))
        craft.point(aim)
        craft.fire(thrust.thrust_n, thrust.thrust_n / (thrusting.burn_kg_s * G0_M_S2), leak_kg_s)
        self._step(min(until_s, helm.next_cycle_s if helm else start.time_s + CYCLE_S))

        end_s = self.state.time_s
        if (flown_s := end_s - start.time_s) <= 0:
            return Spent(0.0, 0.0)
        pushed_km_s = flown_s * np.array(self._coasting.extra_acceleration_km_s2)
        gained_km_s = as_vector(craft.sensed_km_s - sensed_km_s - pushed_km_s)
        if size_km_s := math.hypot(*gained_km_s):
            flown = replace(thrust, direction=gained_km_s, direction_rate_1_s=(0.0, 0.0, 0.0))
            self.legs[-1] = Leg(start, end_s, replace(self._coasting, thrust=flown))
        held = aim.direction + flown_s * aim.rate_1_s
        self._aim, self._controlled_s = Aim(end_s, held, np.zeros(3)), (end_s, end_s + _SETTLE_S)
        if helm:
            helm.sense(end_s, gained_km_s)
        return Spent(size_km_s, before_kg - craft.propellant_kg - leak_kg_s * flown_s)

    def _step(self, until_s: float) -> None:
        start = self.state
        if until_s <= start.time_s or self.ending:
            return
        if start.time_s >= self._steady_until_s:
            self._renew_acceleration()
        end_s = start.time_s + self._longest_step_s(start)
        self._craft.push(np.array(self._coasting.extra_acceleration_km_s2))
        self._craft.step_to(min(end_s, until_s, self._steady_until_s, self._table.end_s))
        end = self._craft.state
        self.legs.append(Leg(start, end.time_s, self._coasting))
        if end.center == "moon":
            lowest_km = _lowest_radius_km(start, end) - MOON_RADIUS_KM
            self.lowest_lunar_altitude_km = min(self.lowest_lunar_altitude_km, lowest_km)
        self._craft.center_on(self._center_for(end))
        self.state = end if end.center == self._center_for(end) else self._craft.state
        falls = np.dot(end.position_km, end.velocity_km_s) < 0
        if falls and self._height_km(end) < _ARRIVED_KM:
            self.ending = LUNAR_IMPACT if end.center == "moon" else ENTERED
        elif end.time_s >= self._table.end_s:
            self.ending = OUT_OF_TIME

    def _center_for(self, state: State) -> Body:
        from_moon_km = math.hypot(*_core.recenter(self._table, state, "moon").position_km)
        return "moon" if self._has_moon and from_moon_km < MOON_SPHERE_KM else "earth"

    def _height_km(self, state: State) -> float:
        """Over the Moon, or over entry. Far from entry, a little less."""
        radius_km, rules = math.hypot(*state.position_km), self._coasting
        if state.center == "moon":
            return radius_km - MOON_RADIUS_KM
        if rules.stop_altitude_km is None:
            return radius_km - (rules.stop_radius_km or 0.0)
        least_km = radius_km - EARTH_RADIUS_KM - rules.stop_altitude_km
        if least_km > _ALTITUDE_MATTERS_KM:
            return least_km
        altitude_km = _core.measure_entry(self._table, state).value[EntryQuantity.ALTITUDE]
        return float(altitude_km) - rules.stop_altitude_km

    def _longest_step_s(self, state: State) -> float:
        radius_km, speed_km_s = math.hypot(*state.position_km), math.hypot(*state.velocity_km_s)
        gravity_km_s2 = MU_KM3_S2[state.center] / radius_km**2
        time_scale_s = radius_km / math.sqrt(speed_km_s**2 + gravity_km_s2 * radius_km)
        height_km = max(abs(self._height_km(state)), _ARRIVED_KM)
        sink_km_s = max(-float(np.dot(state.position_km, state.velocity_km_s)) / radius_km, 0.0)
        fall_s = height_km / (sink_km_s + math.sqrt(height_km * gravity_km_s2 / 2))
        return min(_STEP_TIME_SCALES * time_scale_s, _LONGEST_STEP_S, _APPROACH_SHARE * fall_s)


def _lowest_radius_km(start: State, end: State) -> float:
    """Within one step, over which the radial speed changes evenly."""
    (start_km, start_km_s), (end_km, end_km_s) = map(_radial, (start, end))
    if start_km_s < 0 < end_km_s:
        turn_s = (end.time_s - start.time_s) * start_km_s / (start_km_s - end_km_s)
        return start_km + start_km_s * turn_s / 2
    return min(start_km, end_km)


def _radial(state: State) -> tuple[float, float]:
    radius_km = math.hypot(*state.position_km)
    return radius_km, float(np.dot(state.position_km, state.velocity_km_s)) / radius_km
