"""The truth: a vehicle that flies as it will, and tells guidance only what it can sense."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flightcode import _core
from flightcode._core import Array, State
from flightcode._core.guidance import IMPULSE, Command, FlightComputer, Report
from flightcode._support.constants import G0_M_S2
from flightcode._support.vectors import as_vector, moved
from flightcode.scenario.burn_errors import (
    ignition_delay_s,
    pointing_error_rad,
    sensed_at_cutoff_km_s,
)

from .faults import kinds
from .faults.draws import DrawnFaults, Strike, draw_faults
from .helm import BurnGoal, Helm, Sight
from .mission import Mission
from .navigation import Navigation
from .path import RAN_DRY, Thrusting, TruePath
from .settings import BASILISK
from .vehicle import TrueVehicle, draw_vehicle

# A reset drops whatever order stands. A lost engine also ends a coast, with a report.
INTERRUPTS_AN_ORDER = frozenset({kinds.RESET})
INTERRUPTS_A_COAST = frozenset({kinds.RESET, kinds.ENGINE_FAILURE})


@dataclass(frozen=True)
class Firing:
    """What came of a command."""

    engine: int
    ignition: State
    end_s: float  # when the vehicle was free to report again
    duration_s: float
    dv_km_s: float
    sensed_dv_km_s: float
    sights: tuple[Sight, ...] = ()


class Struck(NamedTuple):
    time_s: float
    strike: Strike


class World:
    """One flight's truth. Each kind of error has its own random stream, so that a change to one
    leaves the draws of the others as they were.

    `spared` holds the places, among the faults drawn, of any that are not to strike.
    """

    def __init__(self, mission: Mission, seed: int, spared: Collection[int] = ()) -> None:
        start, sigma = mission.scenario.state, mission.dispersions
        streams = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(5))
        vehicle_rng, fault_rng, navigation_rng, self._burn_rng, unmodelled_rng = streams
        self._mission = mission
        self.faults: DrawnFaults = draw_faults(
            mission.faults, mission.nominal_burns(), start.time_s, fault_rng
        )
        true_start = moved(start, sigma.initial_factor(start) @ vehicle_rng.standard_normal(6))
        self.navigation = Navigation(sigma, start, navigation_rng)
        self.vehicles = [draw_vehicle(mission, vehicle_rng)]  # one for each change
        self.path = _true_path(mission, true_start, unmodelled_rng, self.vehicles[0])
        self.firings: list[Firing] = []
        self.struck: list[Struck] = []

        strikes = [strike for i, strike in enumerate(self.faults.strikes) if i not in spared]
        whole = [s for s in strikes if kinds.KINDS[s.kind].moment == kinds.WHOLE_BURN]
        self._waiting_for_a_burn = whole
        self._waiting = sorted((s for s in strikes if s not in whole), key=lambda s: s.time_s)
        self._kinds_since_report: set[str] = set()
        self._unacknowledged: Firing | None = None
        self._decided_s = self._restarted_s = start.time_s

    @property
    def state(self) -> State:
        return self.path.state

    @property
    def time_s(self) -> float:
        return self.path.state.time_s

    @property
    def ending(self) -> str | None:
        return self.path.ending

    @property
    def vehicle(self) -> TrueVehicle:
        latest = self.vehicles[-1]
        return latest.at(self.time_s) if latest.leaks else latest

    def report(self) -> Report:
        """What the vehicle knows now. It tells of a burn until a decision has been made on it."""
        vehicle, firing = self.vehicle, self._unacknowledged
        self._kinds_since_report.clear()
        return Report(
            self.navigation.estimate(self.state),
            vehicle.stated_dry_kg + vehicle.propellant_kg,
            vehicle.propellant_kg,
            vehicle.lost_engines,
            firing.sensed_dv_km_s if firing else 0.0,
            firing.duration_s if firing else 0.0,
        )

    def await_decision(self, ready_s: float) -> bool:
        """Guidance works until then, while the vehicle flies on. False where a reset stops it."""
        if self._strike_until(ready_s, INTERRUPTS_AN_ORDER):
            return False
        self._decided_s, self._unacknowledged = ready_s, None
        return True

    def await_computer(self) -> None:
        """Coast until the computer can take a report."""
        while True:
            ready_s = max(self.time_s, self._decided_s, self._restarted_s)
            self.coast(ready_s)
            if self._restarted_s <= ready_s or self.ending:  # or else another reset has struck
                return

    def coast(self, until_s: float, interrupts: frozenset[str] = frozenset()) -> bool:
        """Coast to a time or to the flight's end. False where a fault of these kinds came first."""
        if self._strike_until(until_s, interrupts):
            return False
        self.path.coast(until_s)
        return True

    def fire(
        self, command: Command, name: str, steering: FlightComputer | None = None
    ) -> Firing | None:
        """Coast to a burn and fly it. None where a reset or the flight's end comes first."""
        sigma, rng = self._mission.dispersions, self._burn_rng
        rotation = _rotation(pointing_error_rad(sigma, rng.standard_normal(3)))
        ignition_draw, cutoff_draw = rng.standard_normal(2)
        late_s = float(ignition_delay_s(sigma, ignition_draw))
        ignition_s = max(command.ignition_s + late_s, self._decided_s)
        direction, rate = rotation @ command.direction, rotation @ command.direction_rate_1_s
        if command.engine != IMPULSE:
            self.path.prepare_burn(ignition_s, direction, rate)
        if not self.coast(ignition_s, INTERRUPTS_AN_ORDER) or self.ending:
            return None
        ignition, dv_km_s, scale = self.state, 0.0, self.vehicle.accelerometer_scale
        wanted_km_s = float(sensed_at_cutoff_km_s(sigma, command.dv_km_s, cutoff_draw)) / scale
        missed = self._take_fault_of_burn(kinds.MISSED_BURN, name)
        overburn = None if missed else self._take_fault_of_burn(kinds.OVERBURN, name)
        stretch = 1 + overburn.sizes["excess_percent"] / 100 if overburn else 1.0
        timeout_s = self.time_s + stretch * command.timeout_s
        goal, helm = BurnGoal(stretch * wanted_km_s, timeout_s, self.time_s, direction, rate), None
        if steering and command.engine != IMPULSE:
            late_km_s = wanted_km_s - command.dv_km_s / scale
            helm = Helm(steering, goal, rotation, scale, late_km_s, stretch)
        if missed:
            self._await_cutoff(command.ignition_s + command.duration_s, helm)
        elif command.engine == IMPULSE:
            dv_km_s = goal.dv_km_s
            self.path.add_impulse(dv_km_s * direction)
        else:
            dv_km_s = self._burn(command, name, goal, helm)
        self.pass_burn(name)
        firing = Firing(
            engine=command.engine,
            ignition=ignition,
            end_s=self.time_s,
            duration_s=self.time_s - ignition.time_s if dv_km_s else 0.0,
            dv_km_s=dv_km_s,
            sensed_dv_km_s=dv_km_s * scale,
            sights=tuple(helm.sights) if helm else (),
        )
        self.firings.append(firing)
        self._unacknowledged = firing
        return firing

    def pass_burn(self, name: str) -> None:
        """Faults that wait on a burn strike by its end, however it ended or if it was skipped."""
        for strike in [strike for strike in self._waiting if strike.burn == name]:
            self._strike(strike)

    def _burn(self, command: Command, name: str, goal: BurnGoal, helm: Helm | None) -> float:
        """Thrust until the delta-v is made, time or propellant runs out, or a fault stops it."""
        ignition_s, dv_km_s = self.time_s, 0.0

        def strikes_s(strike: Strike) -> float:
            if strike.burn == name and strike.fraction < 1:
                return ignition_s + strike.fraction * command.duration_s
            return strike.time_s

        while not self.ending and kinds.RESET not in self._kinds_since_report:
            start_s, vehicle = self.time_s, self.vehicle
            next_strike = min(self._waiting, key=strikes_s, default=None)
            if next_strike and strikes_s(next_strike) <= start_s:
                self._strike(next_strike)
                continue
            rated_n, isp_s = vehicle.engines[command.engine]
            thrust_n = rated_n * command.throttle
            if not thrust_n or not (vehicle.propellant_kg or dv_km_s):
                if helm:
                    self._await_cutoff(ignition_s + command.duration_s, helm)
                break
            # A leak is mass flow without thrust, so it acts as a lower exhaust speed.
            burn_kg_s = thrust_n / (isp_s * G0_M_S2)
            flow_kg_s = burn_kg_s + vehicle.leak_kg_s
            isp_s *= burn_kg_s / flow_kg_s
            exhaust_km_s = isp_s * G0_M_S2 / 1e3
            needed_kg = -vehicle.mass_kg * math.expm1((dv_km_s - goal.dv_km_s) / exhaust_km_s)
            dry_s = start_s + vehicle.propellant_kg / flow_kg_s
            cutoff_s = min(start_s + needed_kg / flow_kg_s, goal.timeout_s, dry_s)
            changes_s = [leak.end_s for leak in vehicle.leaks]
            changes_s += [strikes_s(next_strike)] if next_strike else []
            aim = as_vector(goal.aim_at(start_s))
            thrust = _core.Thrust(thrust_n, isp_s, vehicle.mass_kg, aim, as_vector(goal.rate_1_s))
            thrusting = Thrusting(thrust, burn_kg_s, flow_kg_s)
            spent = self.path.fly_burn_leg(min([cutoff_s, *changes_s]), thrusting, helm)
            self.vehicles.append(self.vehicle.at(self.time_s, spent.burnt_kg))
            dv_km_s += spent.dv_km_s
            if self.time_s >= dry_s:
                self.path.ending = self.ending or RAN_DRY
            if self.time_s >= cutoff_s or (helm and helm.stopped):
                break
            goal = helm.goal if helm else goal
        if helm and not self.ending and kinds.RESET not in self._kinds_since_report:
            helm.steer()
        return dv_km_s

    def _await_cutoff(self, planned_s: float, helm: Helm | None) -> None:
        """Coast with no thrust until the planned cut-off, or until steering sees that."""
        if helm is None:
            self.coast(planned_s, INTERRUPTS_AN_ORDER)
        while helm and self.time_s < planned_s and not (helm.stopped or self.ending):
            if not self.coast(min(helm.next_cycle_s, planned_s), INTERRUPTS_AN_ORDER):
                return
            helm.sense(self.time_s, (0.0, 0.0, 0.0))

    def _take_fault_of_burn(self, kind: str, name: str) -> Strike | None:
        for strike in self._waiting_for_a_burn:
            if strike.kind == kind and (strike.burn == name or strike.time_s <= self.time_s):
                self._waiting_for_a_burn.remove(strike)
                self.struck.append(Struck(self.time_s, strike))
                return strike
        return None

    def _strike_until(self, until_s: float, interrupts: frozenset[str]) -> bool:
        """Coast to each fault that is due by then. True as soon as one of these kinds stands."""
        while not interrupts & self._kinds_since_report:
            due_s = self._waiting[0].time_s if self._waiting else math.inf
            if due_s > until_s or due_s == math.inf:
                return False
            self.path.coast(due_s)
            self._strike(self._waiting[0])
        return True

    def _strike(self, strike: Strike) -> None:
        self._waiting.remove(strike)
        if self.ending:
            return
        self.struck.append(Struck(self.time_s, strike))
        self._kinds_since_report.add(strike.kind)
        match strike.kind:
            case kinds.ENGINE_FAILURE | kinds.LOW_THRUST:
                index = self._mission.engines.index(strike.fault.engine)
                share = strike.sizes["thrust_percent"] / 100
                self.vehicles.append(self.vehicle.at(self.time_s).with_thrust_cut(index, share))
            case kinds.LEAK:
                self.vehicles.append(self.vehicle.at(self.time_s).with_leak(strike))
            case kinds.VENT:
                self.path.add_vent(strike)
            case kinds.BAD_NAVIGATION:
                self.navigation.add_outage(strike, self.state)
            case kinds.NAVIGATION_BIAS:
                self.navigation.add_bias(strike, self.state)
            case kinds.RESET:
                self._restarted_s = max(self._restarted_s, self.time_s + strike.sizes["down_s"])


def _true_path(
    mission: Mission, start: State, rng: np.random.Generator, vehicle: TrueVehicle
) -> TruePath:
    if mission.simulator != BASILISK:
        return TruePath(mission, start, rng)
    from .basilisk_path import BasiliskPath

    return BasiliskPath(mission, start, rng, vehicle)


def _rotation(turn: Array) -> Array:
    """Rodrigues's matrix for a rotation vector."""
    angle = math.hypot(*turn)
    if not angle:
        return np.eye(3)
    x, y, z = turn / angle
    cross = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    return np.asarray(np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * (cross @ cross))
