"""The vehicle's side of a burn: what it has been told to do, and the cycles that steer it."""

import math
from typing import NamedTuple

import numpy as np

from flightcode._core import Array, Thrust, Vector
from flightcode._core.guidance import NOTES, FlightComputer
from flightcode._support.constants import G0_M_S2

CYCLE_S = 1.0

_SIGHTS = NOTES["low-thrust"] | NOTES["engine-lost"]


class BurnGoal(NamedTuple):
    """A command with its errors. The direction is that at `since_s`."""

    dv_km_s: float
    timeout_s: float  # on the clock
    since_s: float
    direction: Array
    rate_1_s: Array

    def aim_at(self, time_s: float) -> Array:
        return self.direction + (time_s - self.since_s) * self.rate_1_s


class Sight(NamedTuple):
    """Steering has seen the engine fail."""

    time_s: float
    notes: int
    thrust_share: float
    stops: bool


class Helm:
    """Sums the true delta-v of one burn, and passes it to steering as the accelerometers sense it.

    The errors of the burn as ordered stay with each new goal: `rotation` turns the thrust, the
    cut-off comes `late_km_s` late, and an overburn stretches the whole.
    """

    def __init__(
        self,
        computer: FlightComputer,
        goal: BurnGoal,
        rotation: Array,
        accelerometer_scale: float,
        late_km_s: float,
        stretch: float,
    ) -> None:
        self._computer, self._rotation = computer, rotation
        self._scale, self._late_km_s, self._stretch = accelerometer_scale, late_km_s, stretch
        self._size_km_s = 0.0
        self._dv_km_s: Vector = (0.0, 0.0, 0.0)
        self._time_s = goal.since_s
        self._cycles = 0
        self.goal = goal
        self.stopped = False
        self.sights: list[Sight] = []
        self._ignition_s = goal.since_s
        computer.steer(goal.since_s, self._dv_km_s)

    @property
    def dv_km_s(self) -> Array:
        return np.array(self._dv_km_s)

    @property
    def next_cycle_s(self) -> float:
        return self._ignition_s + (self._cycles + 1) * CYCLE_S

    def sense(self, time_s: float, gained_km_s: Vector) -> bool:
        """Take in the delta-v up to a time, no later than the next cycle. True for a new goal."""
        (x, y, z), (dx, dy, dz) = self._dv_km_s, gained_km_s
        self._time_s, self._dv_km_s = time_s, (x + dx, y + dy, z + dz)
        self._size_km_s += math.hypot(dx, dy, dz)
        if time_s < self.next_cycle_s:
            return False
        self._cycles += 1
        return self.steer()

    def look_ahead(self, thrust: Thrust, until_s: float) -> float:
        """Run the cycles of a thrust that starts now, up to a time or to the first new goal.

        Accelerometers do not sense gravity, so the path can follow afterwards, in one piece.
        """
        start_s = time_s = self._time_s
        exhaust_km_s = thrust.isp_s * G0_M_S2 / 1e3
        burn_out_s = start_s + thrust.mass_kg * exhaust_km_s * 1e3 / thrust.thrust_n
        (ax, ay, az), (bx, by, bz) = thrust.direction, thrust.direction_rate_1_s
        while time_s < until_s:
            end_s = min(self.next_cycle_s, until_s)
            t = (time_s + end_s) / 2 - start_s
            x, y, z = ax + t * bx, ay + t * by, az + t * bz
            k = exhaust_km_s * math.log1p((end_s - time_s) / (burn_out_s - end_s))
            k /= math.hypot(x, y, z)
            time_s = end_s
            if self.sense(time_s, (k * x, k * y, k * z)):
                break
        return time_s

    def steer(self) -> bool:
        """One cycle, on all that has been sensed. True for a new goal."""
        scale, (x, y, z) = self._scale, self._dv_km_s
        answer = self._computer.steer(self._time_s, (scale * x, scale * y, scale * z))
        if answer is None:
            return False
        last = self.sights[-1] if self.sights else Sight(0.0, 0, 1.0, False)
        if (answer.notes & _SIGHTS, answer.stop) != (last.notes, last.stops):
            self.sights.append(Sight(self._time_s, answer.notes, answer.thrust_share, answer.stop))
        self.stopped = answer.stop
        dv_km_s = self.goal.dv_km_s
        if answer.dv_to_go_km_s:  # or else this is an overburn
            to_go_km_s = answer.dv_to_go_km_s / scale + self._late_km_s
            dv_km_s = self._stretch * (self._size_km_s + max(to_go_km_s, 0.0))
        self.goal = BurnGoal(
            dv_km_s,
            self.goal.timeout_s,
            self._time_s,
            self._rotation @ answer.direction,
            self._rotation @ answer.direction_rate_1_s,
        )
        return True
