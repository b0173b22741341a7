"""The truth: a vehicle that flies as it will, and tells guidance only what it can sense."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flightcode import _core
from flightcode._core import Array, State, StopReason, Vector
from flightcode._core.guidance import IMPULSE, Command, Report
from flightcode._support.constants import G0_M_S2, HOUR_S
from flightcode._support.vectors import as_vector, moved
from flightcode.replay.trajectory import Leg
from flightcode.scenario.burn_errors import (
    ignition_delay_s,
    pointing_error_rad,
    sensed_at_cutoff_km_s,
)

from .faults import DrawnFaults, EngineFault, draw_faults
from .mission import Mission

ENTERED, LUNAR_IMPACT, RAN_DRY, OUT_OF_TIME = "entered", "lunar-impact", "ran-dry", "out-of-time"

_ENDINGS = {StopReason.ENTRY: ENTERED, StopReason.LUNAR_SURFACE: LUNAR_IMPACT}
_TOLERANCE = 1e-10
_WIDEST_DRAW = 6.0  # standard deviations: keeps each mass and thrust positive
_UNSTATED_PROPELLANT_SHARE = 0.95


@dataclass(frozen=True)
class Firing:
    """What came of a command."""

    ignition: State
    duration_s: float
    dv_km_s: float
    sensed_dv_km_s: float


class World:
    """One flight's truth. Each kind of error has its own random stream, so that a change to one
    leaves the draws of the others as they were."""

    def __init__(self, mission: Mission, seed: int) -> None:
        scenario, sigma = mission.scenario, mission.dispersions
        streams = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(5))
        vehicle_rng, fault_rng, self._navigation_rng, self._burn_rng, self._venting_rng = streams
        self._mission = mission
        start = scenario.state
        self.faults: DrawnFaults = draw_faults(
            mission.faults, mission.nominal_burns(), start.time_s, fault_rng
        )
        self.state = moved(start, sigma.initial_factor(start) @ vehicle_rng.standard_normal(6))

        def scattered(value: float, percent: float) -> float:
            draw = max(-_WIDEST_DRAW, min(vehicle_rng.standard_normal(), _WIDEST_DRAW))
            return value * (1 + draw * percent / 100)

        self._accelerometer_scale = scattered(1.0, sigma.accelerometer_percent)
        # The propellant is gauged; the error is in the dry mass, which guidance takes as stated.
        mass_kg = scenario.vehicle.mass_kg if scenario.vehicle else 0.0
        stated_kg = scenario.vehicle.propellant_kg if scenario.vehicle else None
        self.propellant_kg = (
            _UNSTATED_PROPELLANT_SHARE * mass_kg if stated_kg is None else stated_kg
        )
        self._stated_dry_kg = mass_kg - self.propellant_kg
        self._dry_kg = max(
            scattered(mass_kg, sigma.mass_percent) - self.propellant_kg, self._stated_dry_kg / 10
        )
        self._engines = [
            (scattered(e.thrust_n, sigma.thrust_percent), scattered(e.isp_s, sigma.isp_percent))
            for e in mission.core.engines
        ]
        self._thrust_shares = [1.0] * len(self._engines)
        self._waiting_faults = list(self.faults.engine_faults)
        self._burns_to_miss = list(self.faults.missed_burns)
        self._last_firing: Firing | None = None

        assert scenario.entry
        self._how = _core.Propagation(
            method=_core.Method.NYSTROM_86,
            tolerance=_TOLERANCE,
            stop_altitude_km=scenario.entry.geodetic_altitude_km,
            stop_radius_km=scenario.entry.radius_km,
            stop_at_lunar_surface=True,
        )
        self._venting_until_s = start.time_s
        self.ending: str | None = None
        self.lowest_lunar_altitude_km = math.inf
        self.legs: list[Leg] = []
        self.struck: list[tuple[float, EngineFault]] = []

    @property
    def time_s(self) -> float:
        return self.state.time_s

    def report(self) -> Report:
        """What the vehicle knows now, with a fresh navigation error."""
        draws = self._navigation_rng.standard_normal(6)
        error = self._mission.dispersions.navigation_factor(self.state) @ draws
        if any(start <= self.time_s <= end for start, end in self.faults.outages_s):
            error = self._unusable_error()
        firing, self._last_firing = self._last_firing, None
        return Report(
            moved(self.state, error),
            self._stated_dry_kg + self.propellant_kg,
            self.propellant_kg,
            sum(1 << i for i, share in enumerate(self._thrust_shares) if not share),
            firing.sensed_dv_km_s if firing else 0.0,
            firing.duration_s if firing else 0.0,
        )

    def coast(self, until_s: float, *, wakeful: bool = False) -> None:
        """Coast to a time or to the flight's end; if `wakeful`, only until an engine is lost."""
        for fault in sorted(self._waiting_faults, key=lambda fault: fault.time_s):
            if fault.time_s <= until_s and fault.time_s < math.inf:
                self._fly(fault.time_s)
                self._strike(fault)
                if wakeful and not fault.thrust_share:
                    return
        self._fly(until_s)

    def fire(self, command: Command, name: str) -> Firing | None:
        """Coast to a burn and fly it. None where the flight ends before ignition."""
        sigma, rng = self._mission.dispersions, self._burn_rng
        turn = pointing_error_rad(sigma, rng.standard_normal(3))
        ignition_draw, cutoff_draw = rng.standard_normal(2)
        self.coast(command.ignition_s + ignition_delay_s(sigma, ignition_draw))
        if self.ending:
            return None
        ignition, dv_km_s = self.state, 0.0
        wanted_km_s = float(sensed_at_cutoff_km_s(sigma, command.dv_km_s, cutoff_draw))
        wanted_km_s /= self._accelerometer_scale
        direction, rate = (
            _turned(command.direction, turn),
            _turned(command.direction_rate_1_s, turn),
        )
        if name in self._burns_to_miss:
            self._burns_to_miss.remove(name)
            self.coast(command.ignition_s + command.duration_s)
        elif command.engine == IMPULSE:
            dv_km_s = wanted_km_s
            self.state = moved(self.state, np.concatenate([np.zeros(3), dv_km_s * direction]))
        else:
            dv_km_s = self._burn(command, name, wanted_km_s, direction, rate)
        self.pass_burn(name)
        duration_s = self.time_s - ignition.time_s if dv_km_s else 0.0
        firing = Firing(ignition, duration_s, dv_km_s, dv_km_s * self._accelerometer_scale)
        self._last_firing = firing
        return firing

    def pass_burn(self, name: str) -> None:
        """Faults that wait on a burn strike by its end, however it ended or if it was skipped."""
        for fault in [fault for fault in self._waiting_faults if fault.burn == name]:
            self._strike(fault)

    def _burn(
        self, command: Command, name: str, wanted_km_s: float, direction: Array, rate: Array
    ) -> float:
        """Thrust until the delta-v is made, time or propellant runs out, or the engine stops."""
        ignition_s, dv_km_s = self.time_s, 0.0
        rated_n, isp_s = self._engines[command.engine]
        exhaust_km_s = isp_s * G0_M_S2 / 1e3

        def strikes_s(fault: EngineFault) -> float:
            if fault.burn == name and fault.fraction < 1:
                return ignition_s + fault.fraction * command.duration_s
            return fault.time_s

        for fault in [*sorted(self._waiting_faults, key=strikes_s), None]:
            thrust_n = rated_n * command.throttle * self._thrust_shares[command.engine]
            if not thrust_n or self.ending:
                break
            start_s, mass_kg = self.time_s, self._dry_kg + self.propellant_kg
            flow_kg_s = thrust_n / exhaust_km_s / 1e3
            needed_kg = -mass_kg * math.expm1((dv_km_s - wanted_km_s) / exhaust_km_s)
            dry_s = start_s + self.propellant_kg / flow_kg_s
            cutoff_s = min(start_s + needed_kg / flow_kg_s, ignition_s + command.timeout_s, dry_s)
            end_s = min(cutoff_s, strikes_s(fault)) if fault else cutoff_s
            aim = as_vector(direction + (start_s - ignition_s) * rate)
            self._fly_leg(end_s, _core.Thrust(thrust_n, isp_s, mass_kg, aim, as_vector(rate)))
            used_kg = flow_kg_s * (self.time_s - start_s)
            self.propellant_kg = max(self.propellant_kg - used_kg, 0.0)
            dv_km_s -= exhaust_km_s * math.log1p(-used_kg / mass_kg)
            if self.time_s >= dry_s:
                self.ending = self.ending or RAN_DRY
            if fault is None or end_s == cutoff_s:
                break
            self._strike(fault)
        return dv_km_s

    def _strike(self, fault: EngineFault) -> None:
        self._waiting_faults.remove(fault)
        if not self.ending:
            self._thrust_shares[self._mission.engines.index(fault.engine)] *= fault.thrust_share
            self.struck.append((self.time_s, fault))

    def _fly(self, until_s: float) -> None:
        sigma = self._mission.dispersions
        while self.time_s < until_s and not self.ending:
            while self.time_s >= self._venting_until_s:
                self._venting_until_s += sigma.acceleration_hold_h * HOUR_S
                venting = self._venting_rng.standard_normal(3) * sigma.acceleration_m_s2 / 1e3
                self._how = replace(self._how, extra_acceleration_km_s2=as_vector(venting))
            self._fly_leg(min(until_s, self._venting_until_s))

    def _fly_leg(self, end_s: float, thrust: _core.Thrust | None = None) -> None:
        if end_s <= self.time_s:
            return
        table = self._mission.truth_table
        how = replace(self._how, thrust=thrust) if thrust else self._how
        arc = _core.propagate(table, self.state, min(end_s, table.end_s), how)
        self.legs.append(Leg(self.state, arc.end.time_s, how))
        self.state = arc.end
        if (lowest_km := arc.lowest_lunar_altitude_km) is not None:
            self.lowest_lunar_altitude_km = min(self.lowest_lunar_altitude_km, lowest_km)
        self.ending = _ENDINGS.get(arc.reason, OUT_OF_TIME if self.time_s >= table.end_s else None)

    def _unusable_error(self) -> Array:
        """A filter that has diverged gives either no numbers or wild ones."""
        rng = self._navigation_rng
        if rng.random() < 0.5:
            return np.full(6, math.nan)
        return np.asarray(rng.standard_normal(6) * np.repeat((2e4, 1.0), 3))


def _turned(vector: Vector, turn: Array) -> Array:
    """Rodrigues's rotation of a vector by a rotation vector."""
    angle = math.hypot(*turn)
    if not angle:
        return np.array(vector)
    x, y, z = turn / angle
    cross = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    rotation = np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * (cross @ cross)
    return np.asarray(rotation @ vector)
