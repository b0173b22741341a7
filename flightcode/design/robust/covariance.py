"""Linear covariance along a trajectory, and what its corrections cost (Kelly 2024, chapter 5).

A leg is the path up to a target. Within one, the covariance is held as it would be at that
target, so a coast only adds its noise, and a stop needs nothing but its own view of the target.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .dual import Array, Dual, dual
from .trajectory import Trajectory
from .transfer import Correction, Errors

#: For each coast, the shares of it at which TCMs are made, in order.
Schedule = Sequence[Array] | Sequence[Dual]

SIGMAS = 3.0

_POSITION = np.eye(3, 6)


@dataclass(frozen=True, eq=False)
class Stop:
    """A TCM, a burn, or the start. The matrices of a constant may be stacks of choices."""

    time_s: float
    transition: Dual  # to the next target
    noise: Dual  # the covariance that unit process noise adds from here to that target
    correction: Correction = "separate"
    burn: int | None = None
    impulse_km_s: Dual | None = None  # of a burn
    opens_leg: bool = False

    @property
    def is_tcm(self) -> bool:
        return self.burn is None and not self.opens_leg

    def execution_variance(self, errors: Errors) -> float:
        sigma_m_s = errors.tcm_m_s if self.is_tcm else errors.burn_m_s * (self.burn is not None)
        return (sigma_m_s / 1e3) ** 2

    @property
    def direction(self) -> Dual:
        assert self.impulse_km_s is not None
        return self.impulse_km_s / self.impulse_km_s.norm()

    def cost_m_s(self, variance: Dual, along: Dual) -> Dual:
        """The 3σ cost of a correction, from its whole variance and that along the burn."""
        if self.correction == "first-order":
            return 1e3 * SIGMAS * along.root()
        if self.correction != "combined" or self.impulse_km_s is None:
            return 1e3 * SIGMAS * variance.root()
        size = self.impulse_km_s.norm()
        longer = size + SIGMAS * along.root()
        return 1e3 * ((longer * longer + SIGMAS**2 * (variance - along)).root() - size)

    def steering(self) -> Dual:
        """The velocity change that cancels a miss at the target, per unit of that miss."""
        return -self.transition[..., :3, 3:].inverse()


@dataclass(frozen=True, eq=False)
class Assessment:
    corrections_m_s: list[Dual]  # each stop's 3σ cost
    commands: list[Dual]  # the covariance of each stop's correction
    dispersions_km: dict[int, Dual]  # 1σ root sum square of position, by target burn
    covariances: dict[int, Dual]  # just before each stop that opens a leg, by its place

    @property
    def total_m_s(self) -> Dual:
        return sum(self.corrections_m_s, Dual(0.0))


def stops_along(trajectory: Trajectory, schedule: Schedule | None) -> list[Stop]:
    """Every stop in order. With no schedule, nothing is corrected at all."""
    transfer = trajectory.transfer
    last = len(transfer.burns) - 1
    transition, noise = Dual(np.eye(6)), Dual(np.zeros((6, 6)))

    def burn_stop(j: int) -> Stop:
        burn, impulse = transfer.burns[j], trajectory.impulse(j)
        correction = "none" if schedule is None else burn.correction
        opens = burn.target or j < transfer.first_coast
        time_s = float(trajectory.times_s[j])
        return Stop(time_s, transition, noise, correction, j, impulse, opens)

    stops = [burn_stop(last)]
    for coast in range(last, transfer.first_coast - 1, -1):
        if transfer.burns[coast].target:
            transition, noise = Dual(np.eye(6)), Dual(np.zeros((6, 6)))
        state, start = trajectory.coast_start(coast)
        inside = start + trajectory.durations_s[coast] * dual(schedule[coast] if schedule else [])
        times = [start, *(inside[i] for i in range(len(inside.value))), trajectory.times_s[coast]]
        for i, (step, added) in reversed(
            list(enumerate(transfer.dynamics.linearise(state, times)))
        ):
            noise = noise + transition @ added @ transition.T
            transition = transition @ step
            if i > 0:
                stops.append(Stop(float(times[i]), transition, noise))
        opening = Stop(0.0, transition, noise, "none", opens_leg=True)
        stops.append(burn_stop(coast - 1) if coast > 0 else opening)
    return stops[::-1]


def assess(stops: Sequence[Stop], errors: Errors, initial: Dual | None = None) -> Assessment:
    """Carry a covariance through stops, of which the first opens a leg and the last ends one."""
    covariance = Dual(errors.initial_covariance) if initial is None else initial
    navigation, density = errors.navigation_covariance, errors.noise_density_km2_s3
    found = Assessment([], [], {}, {})
    for i, stop in enumerate(stops):
        transition = stop.transition
        if i > 0:
            noise = stops[i - 1].noise
            covariance = covariance + density * (noise if stop.opens_leg else noise - stop.noise)
        if stop.opens_leg:
            found.covariances[i] = covariance
            if i > 0 and stop.burn is not None:
                found.dispersions_km[stop.burn] = covariance[..., :3, :3].trace().root()
            covariance = transition @ covariance @ transition.T
        lever = transition[..., 3:]
        command = Dual(np.zeros((3, 3)))
        if stop.correction != "none" and i == len(stops) - 1:
            command = (covariance + navigation)[..., 3:, 3:]  # stop what velocity is left
        elif stop.correction != "none":
            gain = stop.steering() @ _POSITION
            command = gain @ covariance @ gain.T
            kept = lever @ gain + np.eye(6)
            covariance = kept @ covariance @ kept.T
            if navigation.any():
                misled = gain @ transition @ navigation @ (gain @ transition).T
                command, covariance = command + misled, covariance + lever @ misled @ lever.T
        variance = stop.execution_variance(errors)
        covariance = covariance + variance * (lever @ lever.T)
        if stop.is_tcm:
            command = command + variance * np.eye(3)
        along = command.trace()
        if stop.impulse_km_s is not None:
            along = command @ stop.direction @ stop.direction
        found.commands.append(command)
        found.corrections_m_s.append(stop.cost_m_s(command.trace(), along))
    return found
