"""A design: a trajectory with its TCMs, what it costs, and the check that it meets its limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .covariance import SIGMAS, Assessment, Stop, assess, stops_along
from .dual import Array
from .placement import outside
from .trajectory import Trajectory
from .transfer import Transfer

_CLOSURE_KM, _CLOSURE_M_S = 0.1, 0.05
_SLACK_S, _SLACK_KM, _SLACK_SHARE = 0.05, 0.01, 1e-5

_UNDERSTATED_SHARE = 0.02  # of the corrections' cost, past which a first-order cost is warned of


@dataclass(frozen=True)
class Manoeuvre:
    name: str
    time_s: float
    nominal_dv_m_s: float
    correction_3sigma_m_s: float
    dispersion_3sigma_km: float | None  # at a target


@dataclass(frozen=True, eq=False)
class Design:
    """With no schedule nothing is corrected. `settled` is false where the search was cut short."""

    trajectory: Trajectory
    schedule: Sequence[Array] | None
    settled: bool = True
    uncorrected_limit_km: float | None = None

    @property
    def transfer(self) -> Transfer:
        return self.trajectory.transfer

    @cached_property
    def stops(self) -> list[Stop]:
        return stops_along(self.trajectory, self.schedule)

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self.stops, self.transfer.errors)

    @property
    def nominal_dv_m_s(self) -> float:
        return float(self.trajectory.burn_sizes_m_s.total())

    @property
    def correction_3sigma_m_s(self) -> float:
        return 0.0 if self.schedule is None else float(self.assessment.total_m_s)

    @property
    def total_m_s(self) -> float:
        return self.nominal_dv_m_s + self.correction_3sigma_m_s

    @property
    def dispersion_3sigma_km(self) -> float:
        """Of position at the last burn."""
        return SIGMAS * float(self.assessment.dispersions_km[len(self.transfer.burns) - 1])

    @property
    def tcm_times_s(self) -> list[float]:
        return [stop.time_s for stop in self.stops if stop.is_tcm]

    @cached_property
    def names(self) -> list[str]:
        """Of each stop."""
        numbers = np.cumsum([stop.is_tcm for stop in self.stops])
        others = [f"TCM-{number}" if number else "start" for number in numbers]
        return [
            other if stop.burn is None else self.transfer.burns[stop.burn].name
            for stop, other in zip(self.stops, others, strict=True)
        ]

    @cached_property
    def manoeuvres(self) -> list[Manoeuvre]:
        found, sizes_m_s, rows = self.assessment, self.trajectory.burn_sizes_m_s.value, []
        for name, stop, cost in zip(self.names, self.stops, found.corrections_m_s, strict=True):
            cost_m_s = float(cost) * (stop.correction != "none")
            if stop.is_tcm:
                rows.append(Manoeuvre(name, stop.time_s, 0.0, cost_m_s, None))
            elif stop.burn is not None:
                sigma = found.dispersions_km.get(stop.burn)
                spread_km = None if sigma is None else SIGMAS * float(sigma)
                size_m_s = float(sizes_m_s[stop.burn])
                rows.append(Manoeuvre(name, stop.time_s, size_m_s, cost_m_s, spread_km))
        return rows

    @cached_property
    def violations(self) -> list[str]:
        """The limits that it breaks, worked out afresh. A sound design has none."""
        return self._path_violations() + self._time_violations() + self._dispersion_violations()

    @property
    def warnings(self) -> list[str]:
        found, notes = self.assessment, []
        for i, stop in enumerate(self.stops):
            if stop.correction == "first-order":
                command, combined = found.commands[i], replace(stop, correction="combined")
                cost = combined.cost_m_s(command.trace(), command @ stop.direction @ stop.direction)
                extra_m_s = float(cost - found.corrections_m_s[i])
                if extra_m_s > _UNDERSTATED_SHARE * self.correction_3sigma_m_s:
                    notes.append(
                        f"the first-order cost of correcting {self.names[i]} leaves out "
                        f'{extra_m_s:.3g} m/s, which correction = "combined" would count'
                    )
        return notes + ["the search stopped before it settled"] * (not self.settled)

    def to_json(self) -> dict[str, Any]:
        trajectory = self.trajectory
        return {
            "nominal_dv_m_s": self.nominal_dv_m_s,
            "correction_3sigma_m_s": self.correction_3sigma_m_s,
            "total_m_s": self.total_m_s,
            "dispersion_3sigma_km": self.dispersion_3sigma_km,
            "burns": [
                {
                    "name": burn.name,
                    "time_s": float(trajectory.times_s[j]),
                    "position_km": trajectory.before(j).value[:3].tolist(),
                    "velocity_km_s": trajectory.before(j).value[3:].tolist(),
                    "delta_v_m_s": (1e3 * trajectory.impulse(j).value).tolist(),
                }
                for j, burn in enumerate(self.transfer.burns)
            ],
            "manoeuvres": [vars(manoeuvre) for manoeuvre in self.manoeuvres],
            "violations": self.violations,
            "warnings": self.warnings,
        }

    def _path_violations(self) -> list[str]:
        transfer, broken = self.transfer, []
        miss_km, miss_m_s = self.trajectory.closure()
        if not (miss_km <= _CLOSURE_KM and miss_m_s <= _CLOSURE_M_S):
            broken.append(f"flown in one piece, it misses by {miss_km:.3g} km, {miss_m_s:.3g} m/s")
        for body in transfer.dynamics.bodies:
            lowest_km = self.trajectory.lowest_altitudes_km(body).value.min()
            floor_km = transfer.floors_km.get(body, 0.0)
            if not lowest_km >= floor_km - _SLACK_KM:
                broken.append(
                    f"its altitude over the {body.title()} falls to {lowest_km:.1f} km, "
                    f"under the floor of {floor_km:g} km"
                )
        return broken

    def _time_violations(self) -> list[str]:
        transfer, rows, broken = self.transfer, self.manoeuvres, []
        if rows[0].time_s < -_SLACK_S:
            broken.append(f"{rows[0].name} comes before time 0")
        if transfer.latest_s is not None and rows[-1].time_s > transfer.latest_s + _SLACK_S:
            broken.append(f"{rows[-1].name} is {rows[-1].time_s - transfer.latest_s:.4g} s late")
        windows_s = [(low + _SLACK_S, high - _SLACK_S) for low, high in transfer.no_burn_windows_s]
        clear = outside(np.array([row.time_s for row in rows]), windows_s)
        broken += [f"{rows[i].name} is in a no-burn window" for i in np.flatnonzero(~clear)]
        for one, other in pairwise(rows):
            if other.time_s - one.time_s < transfer.tcms.spacing_s - _SLACK_S:
                broken.append(f"{other.name} comes too soon after {one.name}")
        return broken

    def _dispersion_violations(self) -> list[str]:
        burns = self.transfer.burns
        limits_km = self.transfer.limits_km(self.schedule is not None, self.uncorrected_limit_km)
        return [
            f"the 1σ dispersion at {burns[j].name} is {float(sigma):.4g} km, over {limit:.4g} km"
            for j, sigma in self.assessment.dispersions_km.items()
            if (limit := limits_km[j]) and not float(sigma) <= limit * (1 + _SLACK_SHARE)
        ]
