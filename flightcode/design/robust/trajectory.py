"""A nominal trajectory, and the constraints that make it fly (Kelly 2024, section 3.2).

Each coast is two segments, flown forward from one burn and backward from the next. They meet in
the middle, far from the close passes at which burns are made, where errors grow least.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from flightcode._core import Body
from flightcode._support.constants import MU_KM3_S2, SURFACE_KM

from .dual import Array, Dual, joined
from .dynamics import kicked
from .transfer import Orbit, Transfer

_PER_BURN = 10  # the coast before it, the state before it, and its delta-v


@dataclass(frozen=True, eq=False)
class Trajectory:
    """`variables` holds ten numbers for each burn, then the phase along the arrival orbit."""

    transfer: Transfer
    variables: Dual

    @classmethod
    def of(
        cls, transfer: Transfer, times_s: Array, states: Array, impulses: Array, phase_s: float
    ) -> "Trajectory":
        rows = np.column_stack([np.diff(times_s, prepend=0.0), states, impulses])
        return cls(transfer, Dual(np.append(rows, phase_s)))

    @cached_property
    def durations_s(self) -> list[Dual]:
        return [self.variables[_PER_BURN * j] for j in range(len(self.transfer.burns))]

    @cached_property
    def times_s(self) -> list[Dual]:
        return list(accumulate(self.durations_s))

    def before(self, burn: int) -> Dual:
        return self.variables[_PER_BURN * burn + 1 : _PER_BURN * burn + 7]

    def impulse(self, burn: int) -> Dual:
        return self.variables[_PER_BURN * burn + 7 : _PER_BURN * burn + 10]

    def after(self, burn: int) -> Dual:
        return kicked(self.before(burn), self.impulse(burn))

    def coast_start(self, coast: int) -> tuple[Dual, Dual]:
        """The state and time at which the coast to that burn begins."""
        if coast > 0:
            return self.after(coast - 1), self.times_s[coast - 1]
        return self.transfer.dynamics.coast(self.before(0), self.times_s[0], 0.0), Dual(0.0)

    @property
    def burn_sizes_m_s(self) -> Dual:
        return 1e3 * joined(self.impulse(j).norm() for j in range(len(self.times_s)))

    def scales(self) -> Array:
        """The size of a large change in each variable: zero for one that has no effect."""
        transfer, rows, paces_s = self.transfer, [], []
        for j, time in enumerate(self.times_s):
            state = transfer.dynamics.scales(self.before(j).value, float(time))
            paces_s.append(state[0] / state[3])
            duration = abs(float(self.durations_s[j])) if j else paces_s[0]
            rows.append([duration, *state, *state[3:]])
        timed = transfer.arrival.time_s is not None
        if transfer.departure.free_plane_about and transfer.dynamics.steady and not timed:
            rows[0][0] = 0.0
        return np.append(rows, 0.0 if timed or transfer.arrival.free_plane_about else paces_s[-1])

    def gaps(self) -> Dual:
        """The equality constraints: zero where the trajectory flies from orbit to orbit."""
        transfer, times = self.transfer, self.times_s
        dynamics, last = transfer.dynamics, len(times) - 1
        gaps = [
            self._off_orbit(transfer.departure, self.before(0), times[0]),
            self._off_orbit(transfer.arrival, self.after(last), times[last]),
        ]
        for j in range(last):
            middle = 0.5 * (times[j] + times[j + 1])
            forward = dynamics.coast(self.after(j), times[j], middle)
            backward = dynamics.coast(self.before(j + 1), times[j + 1], middle)
            gaps.append((forward - backward) / dynamics.scales(forward.value, float(middle)))
        for j, burn in enumerate(transfer.burns):
            if burn.in_plane:
                body, distance, speed = dynamics.nearest(self.before(j).value, float(times[j]))
                state = dynamics.about(body, self.before(j), times[j])
                gaps.append(self.impulse(j) @ state[:3].cross(state[3:]) / (distance * speed**2))
        return joined(gaps)

    def lowest_altitudes_km(self, body: Body) -> Dual:
        """The lowest point of each segment."""
        lowest = []
        for coast in range(1, len(self.times_s)):
            half = 0.5 * self.durations_s[coast]
            lowest.append(self._closest(body, self.after(coast - 1), self.times_s[coast - 1], half))
            lowest.append(self._closest(body, self.before(coast), self.times_s[coast], -half))
        return joined(lowest) - SURFACE_KM[body]

    def closure(self) -> tuple[float, float]:
        """The miss at the last burn, in km and m/s, of a flight in one piece from the first."""
        state, times = Dual(self.before(0).value), [float(time) for time in self.times_s]
        for j in range(len(times) - 1):
            state = kicked(state, Dual(self.impulse(j).value))
            state = self.transfer.dynamics.coast(state, times[j], times[j + 1])
        miss = state.value - self.before(len(times) - 1).value
        return float(np.linalg.norm(miss[:3])), 1e3 * float(np.linalg.norm(miss[3:]))

    def _off_orbit(self, orbit: Orbit, state: Dual, time: Dual) -> Dual:
        dynamics, body = self.transfer.dynamics, orbit.free_plane_about
        if body:
            given = dynamics.about(body, orbit.state, orbit.time_s or 0.0)
            scales = dynamics.scales(orbit.state, orbit.time_s or 0.0)
            return _shape(dynamics.about(body, state, time) / scales) - _shape(given / scales)
        if orbit.time_s is None:
            there = dynamics.coast(orbit.state, 0.0, self.variables[-1])
        else:
            there = dynamics.coast(orbit.state, orbit.time_s, time)
        return (state - there) / dynamics.scales(there.value, float(time))

    def _closest(self, body: Body, state: Dual, time: Dual, duration: Dual) -> Dual:
        dynamics, start_s = self.transfer.dynamics, float(time)
        steps = dynamics.field.steps(state.value, start_s, start_s + float(duration))
        moving = not dynamics.steady and body == "moon"
        origins = [dynamics.body_state(body, t)[:3] for t in steps[: None if moving else 1, 0]]
        distances = np.linalg.norm(steps[:, 1:4] - origins, axis=1)
        i = int(distances.argmin())
        if distances[i] > 3 * (SURFACE_KM[body] + self.transfer.floors_km.get(body, 0.0)):
            return Dual(distances[i])  # far from binding
        around = steps[max(i - 1, 0) : i + 2, 0]
        time_s = float(steps[i, 0])
        for _ in range(8):  # Newton's method on the radial speed
            near = dynamics.coast(steps[i, 1:], steps[i, 0], time_s)
            r, v = np.split(dynamics.about(body, near, time_s).value, 2)
            bend = max(v @ v - MU_KM3_S2[body] / np.linalg.norm(r), 1e-6 * (v @ v))
            last_s, time_s = time_s, float(np.clip(time_s - r @ v / bend, min(around), max(around)))
            if abs(time_s - last_s) < 1e-4:
                break
        # At a minimum, or at an end, the share of the segment can be held fixed.
        when = time + (time_s - start_s) / (float(duration) or 1.0) * duration
        return dynamics.about(body, dynamics.coast(state, time, when), when)[:3].norm()


def _shape(state: Dual) -> Dual:
    """What a turn about the origin leaves unchanged."""
    return joined([state[:3].norm(), state[3:].norm(), state[:3] @ state[3:]])
