"""Basilisk's attitude control: MRP steering over a rate servo, on ideal torquers."""

from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, mrpSteering, rateServoFullNonlinear
from Basilisk.simulation import extForceTorque, simpleNav
from scipy.spatial.transform import Rotation

from flightcode._core import Array

PERIOD_S = 0.5
THRUST_AXIS = (1.0, 0.0, 0.0)

_FASTEST_SLEW_RAD_S = np.radians(6.0)
_STEERING_GAIN_1_S = 1.2  # on MRPs, which are a quarter of the angle
_STEERING_CUBIC_GAIN_1_S = 20.0
_SERVO_GAIN_1_S = 1.0


class AttitudeControl:
    """Holds the body's x axis on an aim that moves at a steady rate."""

    def __init__(self, spacecraft: Any) -> None:
        self._torquers = extForceTorque.ExtForceTorque()
        self._sensor = simpleNav.SimpleNav()
        self._error = attTrackingError.attTrackingError()
        self._steering = mrpSteering.mrpSteering()
        self._servo = rateServoFullNonlinear.rateServoFullNonlinear()
        self._reference = messaging.AttRefMsg().write(messaging.AttRefMsgPayload())
        self._vehicle = messaging.VehicleConfigMsg()
        self._no_torque = messaging.CmdTorqueBodyMsg().write(messaging.CmdTorqueBodyMsgPayload())
        self._axes = np.eye(3)  # of the reference, as rows
        self._chain = (self._sensor, self._error, self._steering, self._servo, self._torquers)

        self._steering.K1, self._steering.K3 = _STEERING_GAIN_1_S, _STEERING_CUBIC_GAIN_1_S
        self._steering.omega_max = _FASTEST_SLEW_RAD_S
        self._servo.Ki = -1.0  # no integral term
        self._sensor.scStateInMsg.subscribeTo(spacecraft.scStateOutMsg)
        self._error.attNavInMsg.subscribeTo(self._sensor.attOutMsg)
        self._error.attRefInMsg.subscribeTo(self._reference)
        for module in self._chain:
            module.SelfInit()
        self._steering.guidInMsg.subscribeTo(self._error.attGuidOutMsg)
        self._servo.guidInMsg.subscribeTo(self._error.attGuidOutMsg)
        self._servo.rateSteeringInMsg.subscribeTo(self._steering.rateCmdOutMsg)
        self._servo.vehConfigInMsg.subscribeTo(self._vehicle)
        spacecraft.addDynamicEffector(self._torquers)

    def engage(self, nanos: int, inertia_kg_m2: Array) -> None:
        vehicle = messaging.VehicleConfigMsgPayload()
        vehicle.ISCPntB_B = inertia_kg_m2.ravel().tolist()
        self._vehicle.write(vehicle, nanos)
        self._servo.P = _SERVO_GAIN_1_S * inertia_kg_m2[1, 1]
        self._torquers.cmdTorqueInMsg.subscribeTo(self._servo.cmdTorqueOutMsg)
        for module in self._chain:
            module.Reset(nanos)

    def release(self, nanos: int) -> None:
        self._torquers.cmdTorqueInMsg.subscribeTo(self._no_torque)
        self._torquers.UpdateState(nanos)

    def update(self, nanos: int, aim: Array, aim_rate_1_s: Array) -> None:
        """Sets the torque for the next period. The reference does not roll about its aim."""
        length = np.linalg.norm(aim)
        x, hint = aim / length, self._axes[1]
        if abs(x @ hint) > 0.9:
            hint = self._axes[2]
        y = hint - (hint @ x) * x
        y /= np.linalg.norm(y)
        self._axes = np.array([x, y, _cross(x, y)])
        reference = messaging.AttRefMsgPayload()
        reference.sigma_RN = Rotation.from_matrix(self._axes.T).as_mrp().tolist()
        reference.omega_RN_N = _cross(x, aim_rate_1_s / length)
        self._reference.write(reference, nanos)
        for module in self._chain:
            module.UpdateState(nanos)


def _cross(a: Array, b: Array) -> list[float]:
    """NumPy's takes longer than a step of the simulator."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]
