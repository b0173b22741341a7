"""The costs of a two-burn transfer over all its burn times (Kelly 2024, sections 4.2 and 7.3)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flightcode._support.errors import InputError, NoSolutionError

from .design import Design
from .dual import Array
from .guess import closed, guessed_trajectory
from .placement import Grid, place_on_grid
from .studies import Study
from .trajectory import Trajectory
from .transfer import Transfer

SIDE = 21

_GRID_TIMES = 60


@dataclass(frozen=True, eq=False)
class MissionMap:
    """Maps have a row for each arrival time, and NaN where no sound transfer was found."""

    departures_s: Array
    arrivals_s: Array
    nominal_dv_m_s: Array
    correction_3sigma_m_s: Array
    uncorrected_3sigma_km: Array


def check_mappable(transfer: Transfer) -> None:
    planes = transfer.departure.free_plane_about or transfer.arrival.free_plane_about
    if len(transfer.burns) > 2 or transfer.arrival.time_s is None or planes:
        raise InputError(
            "a map needs a transfer that its burn times alone define: two burns, "
            "and neither any_phase nor free_plane"
        )


def mission_map(found: Study, side: int = SIDE, tick: Callable[[], object] = int) -> MissionMap:
    """A map over a span of times that holds all of a study's designs."""
    transfer = found.robust.transfer
    check_mappable(transfer)
    designs = [design for design in vars(found).values() if design is not None]
    times_s = np.array([[float(time) for time in d.trajectory.times_s] for d in designs])
    room_s = 0.15 * np.diff(times_s).max()
    low, high = times_s.min(axis=0) - room_s, times_s.max(axis=0) + room_s
    low, high = np.maximum(low, 0), np.minimum(high, transfer.latest_s or np.inf)
    departures_s, arrivals_s = np.linspace(low, high, side).T
    costs = np.full((3, side, side), np.nan)
    for row, column in np.ndindex(side, side):
        if arrivals_s[row] > departures_s[column]:
            costs[:, row, column] = _costs(found, np.array([departures_s[column], arrivals_s[row]]))
        tick()
    return MissionMap(departures_s, arrivals_s, *costs)


def _costs(found: Study, times_s: Array) -> Array:
    transfer, costs = found.robust.transfer, np.full(3, np.nan)
    try:
        trajectory = closed(guessed_trajectory(transfer, times_s), hold_times=True)
        plain = Design(Trajectory(replace(transfer, latest_s=None), trajectory.variables), None)
        if not plain.violations:
            costs[0], costs[2] = plain.nominal_dv_m_s, plain.dispersion_3sigma_km
            grid = Grid.along(trajectory, _GRID_TIMES)
            costs[1] = float(grid.assess(place_on_grid(grid)).total_m_s)
    except (ArithmeticError, NoSolutionError):
        pass
    return costs
