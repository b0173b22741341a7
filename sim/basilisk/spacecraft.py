"""One spacecraft in Basilisk: a rigid hub, a tank and thrusters, stepped to exact times.

Basilisk's task scheduler keeps a fixed period, which would not land on an ignition. So its modules
are called here, in the order in which a task would call them.
"""

from typing import NamedTuple

import numpy as np
from Basilisk.architecture import bskLogging, messaging
from Basilisk.simulation import extForceTorque, fuelTank, spacecraft, thrusterDynamicEffector

from flightcode import Forces, _core
from flightcode._core import Array, Body, State
from flightcode.sky.epoch import Epoch

from .attitude import PERIOD_S, THRUST_AXIS, AttitudeControl
from .sky import Sky

# Round figures for a crew capsule with its service module.
_GYRATION_M = (1.6, 2.0, 2.0)  # of the hub, about each axis
_TANK_RADIUS_M = 1.5
_ENGINE_ARM_M = 3.0
THRUST_OFFSET_M = 1e-3  # from the centre of mass: the torque that attitude control must hold

# A thruster's flow follows its thrust a stage late, so each edge gets a step of its own.
_EDGE_NANOS = 10
_OPEN_ENDED_S = 1e9
_SKY_HELD_NANOS = 20 * 10**9  # short steps share one placing of the bodies


class Aim(NamedTuple):
    """A direction that moves at a steady rate, as a burn's does."""

    since_s: float
    direction: Array
    rate_1_s: Array


class Spacecraft:
    def __init__(
        self,
        epoch: Epoch,
        forces: Forces,
        table: _core.Table,
        start: State,
        dry_kg: float,
        propellant_kg: float,
        thrust_offset_m: float = THRUST_OFFSET_M,
    ) -> None:
        self._start_s, self._nanos, self._sky_nanos = start.time_s, 0, 0
        self._sky = Sky(epoch, start.time_s, forces, table)
        self._sky.center_on(start.center)
        self._center: Body = start.center
        self._aim: Aim | None = None
        self._firing: tuple[float, float] | None = None
        self.time_s, self.dry_kg = start.time_s, dry_kg

        self._craft = craft = spacecraft.Spacecraft()
        self._hub_inertia_kg_m2 = dry_kg * np.diag(_GYRATION_M) ** 2
        craft.hub.mHub, craft.hub.IHubPntBc_B = dry_kg, self._hub_inertia_kg_m2.tolist()
        craft.hub.r_CN_NInit = (start.vector[:3] * 1e3).tolist()
        craft.hub.v_CN_NInit = (start.vector[3:] * 1e3).tolist()
        craft.gravField.setGravBodies(spacecraft.GravBodyVector(list(self._sky.bodies.values())))
        self._push = extForceTorque.ExtForceTorque()
        craft.addDynamicEffector(self._push)
        self._control = AttitudeControl(craft)
        self._add_propulsion(propellant_kg, thrust_offset_m)
        for module in (craft, self._push, self._thrusters, self._tank):
            module.SelfInit()
            module.Reset(0)
        craft.UpdateState(0)
        self._position = craft.dynManager.getStateObject(craft.hub.nameOfHubPosition)
        self._velocity = craft.dynManager.getStateObject(craft.hub.nameOfHubVelocity)
        self._propellant = craft.dynManager.getStateObject(self._tank.getNameOfMassState())

    def _add_propulsion(self, propellant_kg: float, offset_m: float) -> None:
        """All engines thrust along one line and never together, so one thruster stands for each."""
        self._engine = thrusterDynamicEffector.THRSimConfig()
        self._engine.thrLoc_B = [-_ENGINE_ARM_M, offset_m, 0.0]
        self._engine.thrDir_B = list(THRUST_AXIS)
        self._on_time = messaging.THRArrayOnTimeCmdMsg()
        self._thrusters = thrusterDynamicEffector.ThrusterDynamicEffector()
        self._thrusters.addThruster(self._engine)
        self._thrusters.cmdsInMsg.subscribeTo(self._on_time)
        self._tank_model = model = fuelTank.FuelTankModelConstantVolume()
        model.propMassInit, model.radiusTankInit = propellant_kg, _TANK_RADIUS_M
        model.r_TcT_TInit = [0.0, 0.0, 0.0]
        self._tank = fuelTank.FuelTank()
        self._tank.bskLogger.setLogLevel(bskLogging.BSK_ERROR)  # it would print that it is empty
        self._tank.setTankModel(model)
        self._tank.addThrusterSet(self._thrusters)
        self._craft.addDynamicEffector(self._thrusters)
        self._craft.addStateEffector(self._tank)

    @property
    def state(self) -> State:
        return State.of(self.time_s, self._center, self._vector_m() / 1e3)

    @property
    def propellant_kg(self) -> float:
        return float(self._propellant.getState()[0][0])

    @propellant_kg.setter
    def propellant_kg(self, propellant_kg: float) -> None:
        self._propellant.setState([[propellant_kg]])

    @property
    def sensed_km_s(self) -> Array:
        """The sum of all delta-v so far but gravity's."""
        return np.asarray(np.divide(self._craft.scStateOutMsg.read().TotalAccumDV_CN_N, 1e3))

    def add_impulse(self, dv_km_s: Array) -> None:
        self._set_vector_m(self._vector_m() + np.concatenate([np.zeros(3), dv_km_s * 1e3]))

    def center_on(self, center: Body) -> None:
        if center != self._center:
            moon_m, self._sky_nanos = self._sky.moon_m(self._nanos), self._nanos
            self._set_vector_m(self._vector_m() + (moon_m if center == "earth" else -moon_m))
            self._sky.center_on(center)
            self._center = center

    def push(self, acceleration_km_s2: Array) -> None:
        """A steady force, which gives this acceleration at the present mass."""
        force_n = acceleration_km_s2 * 1e3 * (self.dry_kg + self.propellant_kg)
        self._push.extForce_N = force_n.tolist()

    def point(self, aim: Aim | None) -> None:
        """With None, attitude control lets go."""
        if aim and not self._aim:
            tank_kg_m2 = 0.4 * self.propellant_kg * _TANK_RADIUS_M**2
            self._control.engage(self._nanos, self._hub_inertia_kg_m2 + tank_kg_m2 * np.eye(3))
        elif self._aim and not aim:
            self._control.release(self._nanos)
        self._aim = aim

    def fire(self, thrust_n: float, isp_s: float, leak_kg_s: float) -> None:
        self._tank.setFuelLeakRate(leak_kg_s)
        if self._firing != (thrust_n, isp_s):
            self._engine.MaxThrust, self._engine.steadyIsp = self._firing = thrust_n, isp_s
            self._command(_OPEN_ENDED_S)

    def cut_off(self) -> None:
        if self._firing:
            self._firing = None
            self._tank.setFuelLeakRate(0.0)
            self._command(0.0)

    def step_to(self, time_s: float) -> None:
        """One step of Basilisk's integrator, or one for each period of attitude control."""
        start_nanos, end_nanos = self._nanos, round((time_s - self._start_s) * 1e9)
        span_nanos = end_nanos - start_nanos
        steps = max(int(np.ceil(span_nanos / 1e9 / PERIOD_S - 1e-6)), 1) if self._aim else 1
        for i in range(steps if span_nanos > 0 else 0):
            if aim := self._aim:
                elapsed_s = self._start_s + self._nanos / 1e9 - aim.since_s
                self._control.update(
                    self._nanos, aim.direction + elapsed_s * aim.rate_1_s, aim.rate_1_s
                )
            self._integrate(start_nanos + span_nanos * (i + 1) // steps)
        self.time_s = time_s

    def _command(self, on_time_s: float) -> None:
        command = messaging.THRArrayOnTimeCmdMsgPayload()
        command.OnTimeRequest = [on_time_s]
        self._on_time.write(command, self._nanos)
        self._thrusters.UpdateState(self._nanos)
        self._integrate(self._nanos + _EDGE_NANOS)

    def _integrate(self, nanos: int) -> None:
        middle_nanos = (self._nanos + nanos) // 2
        if not self._aim:
            self._sky.place(middle_nanos)
            self._sky_nanos = middle_nanos
        elif abs(middle_nanos - self._sky_nanos) > _SKY_HELD_NANOS // 2:
            self._sky_nanos = middle_nanos + _SKY_HELD_NANOS // 2
            self._sky.place(self._sky_nanos)
        self._craft.UpdateState(nanos)
        self._nanos = nanos

    def _vector_m(self) -> Array:
        return np.array([*self._position.getState(), *self._velocity.getState()]).ravel()

    def _set_vector_m(self, vector_m: Array) -> None:
        self._position.setState(vector_m[:3, None].tolist())
        self._velocity.setState(vector_m[3:, None].tolist())
