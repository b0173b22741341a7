"""A campaign against its requirements."""

from dataclasses import dataclass

import numpy as np

from ..closed_loop.requirements import Requirements
from .statistics import Rate, median_of_counts
from .summary import Summary


@dataclass(frozen=True)
class Check:
    """`measured` is None where a run has no such figure: it never entered, say. That fails."""

    requirement: str
    limit: float
    measured: float | None

    @property
    def passed(self) -> bool:
        if self.measured is None:
            return False
        is_least = self.requirement.startswith("min_")
        return self.measured >= self.limit if is_least else self.measured <= self.limit

    @property
    def measured_text(self) -> str:
        return "not of every run" if self.measured is None else f"{self.measured:.6g}"

    def __str__(self) -> str:
        return f"{self.requirement} is {self.limit:g}; measured: {self.measured_text}"


def check_requirements(campaign: Summary, **more: float) -> tuple[Check, ...]:
    """One check for each of the scenario's requirements, and for each of `more`."""
    requirements = Requirements(**{**campaign.setup.requirements, **more})
    confidence = requirements.confidence_percent

    def rate(of: Rate) -> float:
        return of.percent if confidence is None else of.lower_percent(confidence)

    def extreme(column: str, sign: float) -> float | None:
        worst = float(sign * np.max(sign * np.abs(campaign.columns[column])))
        return None if np.isnan(worst) else worst

    has_site = not np.isnan(campaign.columns["site_error_deg"]).all()
    all_entered = extreme("entry_time_s", 1) is not None
    measured = {
        "min_on_target_percent": rate(campaign.on_target),
        "min_corridor_percent": rate(campaign.corridor),
        "max_iterations": max([0, *campaign.routine_iterations, *campaign.other_iterations]),
        "max_median_iterations": median_of_counts(campaign.routine_iterations) or 0.0,
        "max_flight_path_angle_error_deg": extreme("flight_path_angle_error_deg", 1),
        "max_site_error_deg": 0.0 if all_entered and not has_site else extreme("site_error_deg", 1),
        "max_total_dv_m_s": extreme("total_dv_m_s", 1),
        "min_propellant_left_kg": extreme("propellant_left_kg", -1),
    }
    limits = {name: getattr(requirements, name) for name in measured}
    return tuple(Check(n, limit, measured[n]) for n, limit in limits.items() if limit is not None)
