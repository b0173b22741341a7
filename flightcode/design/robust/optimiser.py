"""The deterministic and the robust optimum of a transfer (Kelly 2024, chapters 4 and 6)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flightcode._support.constants import SURFACE_KM
from flightcode._support.errors import NoSolutionError

from .covariance import Schedule, assess, stops_along
from .descent import Program, descend
from .design import Design
from .dual import Array, Dual, dual, joined
from .placement import Grid, place_on_grid
from .trajectory import Trajectory
from .transfer import open_span

#: Is told the cost, in m/s, now and then.
Tick = Callable[[float], None]

_ROUNDS = 40  # of a descent
_STAGES, _STAGE_ROUNDS = 10, 3  # the TCMs are placed afresh after each stage of a robust descent
_WORTH_ANOTHER_M_S = 0.02
_BROKEN_LIMIT_M_S = 1e6
_SHORTEST_COAST_S = 1.0
_LOG_GAP_SCALE = 2.0
_SMOOTHING_SHARE = 1e-4
_INSIDE = 1e-7  # margins are kept this far inside their limits, so that rounding breaks none


def silent(_: float) -> None:
    pass


def minimise_nominal(
    start: Trajectory, *, dispersion_km: float | None = None, tick: Tick = silent
) -> Design:
    """The least nominal delta-v, with no corrections.

    `dispersion_km` limits the 1σ position dispersion at the last burn.
    """
    return _Optimisation(start, None, True, dispersion_km).solve(tick)


def place_tcms(trajectory: Trajectory, tick: Tick = silent) -> Design:
    """The best TCMs along a trajectory: their number from a grid, and then their exact times."""
    return _Optimisation(trajectory, _placed_roughly(trajectory).schedule, False).solve(tick)


def minimise_total(design: Design, tick: Tick = silent) -> Design:
    """The least nominal delta-v plus 3σ corrections, from a design that has its TCMs placed."""
    for _ in range(_STAGES):
        found = _Optimisation(design.trajectory, design.schedule, True).solve(tick, _STAGE_ROUNDS)
        # The new path may want another number of TCMs, or have them in other troughs.
        try:
            design = min(found, _placed_roughly(found.trajectory), key=_merit)
        except NoSolutionError:
            design = found
        if found.settled and _merit(found) < _merit(design) + _WORTH_ANOTHER_M_S:
            return found
    return replace(design, settled=False)


def _placed_roughly(trajectory: Trajectory) -> Design:
    grid = Grid.along(trajectory)
    return Design(trajectory, grid.schedule(place_on_grid(grid)))


def _merit(design: Design) -> float:
    charge_m_s = len(design.tcm_times_s) * design.transfer.tcms.least_saving_m_s
    return design.total_m_s + charge_m_s + _BROKEN_LIMIT_M_S * len(design.violations)


@dataclass(frozen=True)
class _Optimisation:
    """The variables are the trajectory's, then the logarithms of the gaps between TCMs.

    Logarithms keep TCMs in order, and suit a cost that turns on a minute just after a burn, and
    on hours in mid-course.
    """

    trajectory: Trajectory
    schedule: Sequence[Array] | None
    moves_burns: bool
    uncorrected_limit_km: float | None = None

    def solve(self, tick: Tick, rounds: int = _ROUNDS) -> Design:
        gaps = (lambda x: self._unpacked(x)[0].gaps()) if self.moves_burns else None
        program = Program(self._scales, gaps, self.judge)
        point, settled = descend(program, self.start(), rounds, tick)
        trajectory, schedule = self._unpacked(Dual(point))
        shares = None if schedule is None else [row.value for row in schedule]
        return Design(trajectory, shares, settled, self.uncorrected_limit_km)

    def start(self) -> Array:
        logs = []
        for shares in self.schedule or ():
            gaps = np.maximum(np.diff(shares, prepend=0, append=1), 1e-9)
            logs.append(np.log(gaps[:-1] / gaps[-1]))
        return np.concatenate([self.trajectory.variables.value, *logs])

    def judge(self, point: Dual) -> tuple[Dual, Dual]:
        trajectory, schedule = self._unpacked(point)
        transfer, sizes = trajectory.transfer, trajectory.burn_sizes_m_s
        cost = (sizes * sizes + self._smoothing_m_s**2).root().total()
        margins = self._burn_margins(trajectory) if self.moves_burns else []
        if schedule is not None or self.uncorrected_limit_km:
            found = assess(stops_along(trajectory, schedule), transfer.errors)
            limits_km = transfer.limits_km(schedule is not None, self.uncorrected_limit_km)
            if schedule is not None:
                cost += found.total_m_s
                margins += self._tcm_margins(trajectory, schedule)
            for j, dispersion in found.dispersions_km.items():
                if limit := limits_km[j]:
                    margins.append(-(dispersion / limit + 1e-9).log())
        return cost, joined(margins) - _INSIDE

    def _unpacked(self, point: Dual) -> tuple[Trajectory, list[Dual] | None]:
        at = len(self.trajectory.variables.value)
        burns = point[:at] if self.moves_burns else Dual(point.value[:at])
        trajectory = Trajectory(self.trajectory.transfer, burns)
        if self.schedule is None:
            return trajectory, None
        schedule = []
        for count in map(len, self.schedule):
            gaps = point[at : at + count].exp()
            schedule.append(Dual(np.tri(count)) @ gaps / (gaps.total() + 1))
            at += count
        return trajectory, schedule

    def _scales(self, point: Array) -> Array:
        burns = self._unpacked(Dual(point))[0].scales() * self.moves_burns
        return np.append(burns, np.full(len(point) - len(burns), _LOG_GAP_SCALE))

    def _burn_margins(self, trajectory: Trajectory) -> list[Dual]:
        transfer, pace_s = trajectory.transfer, self._pace_s()
        shortest_s = max(transfer.tcms.spacing_s, _SHORTEST_COAST_S)
        # The first burn may be at time 0 exactly, and the last at its latest.
        margins = [trajectory.times_s[0] / pace_s + _INSIDE]
        margins += [(duration - shortest_s) / pace_s for duration in trajectory.durations_s[1:]]
        if transfer.latest_s is not None:
            margins.append((transfer.latest_s - trajectory.times_s[-1]) / pace_s + _INSIDE)
        for body in transfer.dynamics.bodies:
            room_km = trajectory.lowest_altitudes_km(body) - transfer.floors_km.get(body, 0.0)
            margins.append(room_km / SURFACE_KM[body])
        for time, first in zip(trajectory.times_s, self.trajectory.times_s, strict=True):
            margins += self._window_margins(time, float(first))
        return margins

    def _tcm_margins(self, trajectory: Trajectory, schedule: Schedule) -> list[Dual]:
        spacing_s, margins = trajectory.transfer.tcms.spacing_s, []
        for coast, first_shares in enumerate(self.schedule or ()):
            count, duration = len(first_shares), trajectory.durations_s[coast]
            if spacing_s and count:
                edges = joined([0.0, schedule[coast], 1.0]) * duration
                gaps = (edges[1:] - edges[:-1])[0 if coast else 1 :]
                margins.append((gaps - spacing_s) / self._pace_s())
            for i in range(count if trajectory.transfer.no_burn_windows_s else 0):
                time = trajectory.times_s[coast] - (1 - dual(schedule[coast])[i]) * duration
                left_s = (1 - first_shares[i]) * float(self.trajectory.durations_s[coast])
                margins += self._window_margins(
                    time, float(self.trajectory.times_s[coast]) - left_s
                )
        return margins

    def _window_margins(self, time: Dual, first_s: float) -> list[Dual]:
        """A manoeuvre stays between the windows that it started between."""
        low, high = open_span(self.trajectory.transfer.no_burn_windows_s, first_s)
        margins = [time - low, high - time]
        return [margin / self._pace_s() for margin in margins if np.isfinite(margin.value)]

    @cached_property
    def _smoothing_m_s(self) -> float:
        """Rounds the corner in the size of a burn that shrinks to nothing."""
        return _SMOOTHING_SHARE * float(self.trajectory.burn_sizes_m_s.total())

    def _pace_s(self) -> float:
        return max(float(self.trajectory.times_s[-1]) / 10, _SHORTEST_COAST_S)
