"""A campaign's tables, which the terminal and the report share, and its JSON."""

import math
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from flightcode._support.constants import HOUR_S
from flightcode._support.text import format_table, printable
from flightcode.scenario.concessions import concessions_text

from ..closed_loop.flight import ON_TARGET
from .checks import check_requirements
from .statistics import Rate, median_of_counts
from .summary import Summary

FORMAT = 1

# For each column: its label, what it is divided by to show it, and its decimals.
_FIGURES = {
    "total_dv_m_s": ("total delta-v, m/s", 1, 1),
    "tcm_dv_m_s": ("of which TCMs, m/s", 1, 2),
    "propellant_left_kg": ("propellant left, kg", 1, 0),
    "lowest_lunar_altitude_km": ("lowest over the Moon, km", 1, 1),
    "entry_time_s": ("entry, h after the epoch", HOUR_S, 2),
    "flight_path_angle_error_deg": ("flight path angle error, deg", 1, 4),
    "site_error_deg": ("largest other angle error, deg", 1, 4),
    "downrange_km": ("downrange to the site, km", 1, 1),
    "crossrange_km": ("crossrange to the site, km", 1, 1),
    "normalised_error_squared": ("filter's mean normalised error squared", 1, 1),
    "sightings_rejected": ("sightings rejected", 1, 0),
}
_WORST_KEYS = ("seed", "outcome", "reason", "faults", "savable", "savable_reason")
_QUANTILES = {"least": 0, "p1": 1, "median": 50, "p99": 99, "most": 100}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def percent_text(percent: float) -> str:
    """Rounded down, so that only a clean sweep reads 100."""
    return f"{math.floor(percent * 100 + 1e-9) / 100:.2f}%"


def interval_text(rate: Rate) -> str:
    low, high = rate.interval_percent()
    return f"{percent_text(low)} to {math.ceil(high * 100 - 1e-9) / 100:.2f}%"


def rates_table(campaign: Summary) -> Table:
    rates = {"made the corridor": campaign.corridor, ON_TARGET: campaign.on_target}
    rates |= {name: Rate(count, campaign.runs) for name, count in campaign.outcomes.items()}
    if campaign.corridor.count < campaign.runs:
        rates |= {"lost": campaign.lost, "could not be saved": campaign.unsavable}
    for name, count in campaign.sites.items():
        rates[f"can reach {name}"] = Rate(count, campaign.runs)
    if campaign.diverted.count:
        rates["diverted to another site"] = campaign.diverted
    for name, count in campaign.given_up.items():
        rates[f"gave up {concessions_text((name,))}"] = Rate(count, campaign.runs)
    rows = [
        [name, f"{rate.count:,}", percent_text(rate.percent), interval_text(rate)]
        for name, rate in rates.items()
    ]
    return Table(["outcome", "runs", "rate", "95% interval"], rows)


def _quantiles(campaign: Summary) -> dict[str, list[float]]:
    present = {name: column[~np.isnan(column)] for name, column in campaign.columns.items()}
    return {
        name: np.percentile(present[name], list(_QUANTILES.values())).tolist()
        for name in _FIGURES
        if present[name].size
    }


def figures_table(campaign: Summary) -> Table:
    rows = []
    for name, values in _quantiles(campaign).items():
        label, unit, decimals = _FIGURES[name]
        rows.append([label, *(f"{value / unit:z,.{decimals}f}" for value in values)])
    return Table(["figure", "least", "1%", "median", "99%", "most"], rows)


def iterations_table(campaign: Summary) -> Table:
    kinds = {"warm, no fault": campaign.routine_iterations, "others": campaign.other_iterations}
    rows = [
        [kind, f"{sum(counts.values()):,}", f"{median_of_counts(counts):g}", str(max(counts))]
        for kind, counts in kinds.items()
        if counts
    ]
    return Table(["solves in flight", "count", "median iterations", "most"], rows)


def checks_table(campaign: Summary) -> Table:
    rows = [
        [
            check.requirement,
            f"{check.limit:g}",
            check.measured_text,
            "met" if check.passed else "FAILED",
        ]
        for check in check_requirements(campaign)
    ]
    return Table(["requirement", "limit", "measured", "verdict"], rows)


def campaign_text(campaign: Summary) -> str:
    tables = rates_table, figures_table, iterations_table, checks_table
    parts = [format_table(*table) for make in tables if (table := make(campaign)).rows]
    for run in [run for run in campaign.worst if run.outcome != ON_TARGET][:3]:
        causes = "; ".join(filter(None, [run.faults, run.reason]))
        details = filter(None, [run.judgement, campaign.replay_command(run.seed)])
        lines = f"{run.outcome}: {causes}", *(f"  {detail}" for detail in details)
        parts.append("\n".join(map(printable, lines)))
    return "\n\n".join(parts)


def campaign_document(campaign: Summary) -> dict[str, Any]:
    def rate(of: Rate) -> dict[str, object]:
        return {"percent": of.percent, "interval_95_percent": of.interval_percent()}

    checks = check_requirements(campaign)
    return {
        "format": FORMAT,
        "flown_by_version": campaign.setup.version,
        "runs": campaign.runs,
        "first_seed": campaign.first_seed,
        "outcomes": {ON_TARGET: 0, **campaign.outcomes},
        "on_target": rate(campaign.on_target),
        "corridor": rate(campaign.corridor),
        "lost": campaign.lost.count,
        "unsavable": campaign.unsavable.count,
        "given_up": campaign.given_up,
        "sites": campaign.sites,
        "diverted": campaign.diverted.count,
        "figures": {
            name: dict(zip(_QUANTILES, values, strict=True))
            for name, values in _quantiles(campaign).items()
        },
        "median_routine_iterations": median_of_counts(campaign.routine_iterations),
        "most_iterations": max([0, *campaign.routine_iterations, *campaign.other_iterations]),
        "passed": all(check.passed for check in checks),
        "checks": [asdict(check) | {"passed": check.passed} for check in checks],
        "worst": [
            {key: getattr(run, key) for key in _WORST_KEYS}
            | {"replay": campaign.replay_command(run.seed)}
            for run in campaign.worst
        ],
    }
