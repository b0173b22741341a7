"""One scenario, planned on each of a series of dates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from flightcode import Epoch, InputError, Scenario, target
from flightcode._support.constants import HOUR_S
from flightcode._support.errors import blaming
from flightcode._support.fields import checked_number
from flightcode.solving.mission_table import table_for
from flightcode.solving.targeting import check_solvable

from ..cores import worker_count
from .threads import solved_in_order

MAX_DATES = 100_000


@dataclass(frozen=True)
class SweepRow:
    """What one date came to. With no plan, `blocker` is the key of the constraint at fault."""

    epoch: Epoch
    status: str
    iterations: int
    total_dv_m_s: float | None = None
    first_plan_dv_m_s: float | None = None
    flight_time_h: float | None = None
    burn_dv_m_s: tuple[float, ...] = ()
    given_up: tuple[str, ...] = ()
    blocker: str = ""
    message: str = ""
    site: str = ""  # the landing site, and the ranges to it
    downrange_km: float | None = None
    crossrange_km: float | None = None


def epochs_from(start: Epoch, days: float, step_h: float) -> list[Epoch]:
    """Dates from `start` to `days` later, evenly spaced on the clock of its time scale."""
    days = checked_number("days", days, at_least=0, at_most=60_000)
    step_h = checked_number("step_h", step_h, at_least=1e-3)
    count = math.floor(days * 24 / step_h + 1e-9) + 1
    if count > MAX_DATES:
        raise InputError(f"that is {count:,} dates; a sweep takes at most {MAX_DATES:,}")
    first = start.clock()
    if first.year + days / 365 > 9000:
        raise InputError(f"a sweep from {start} runs past any ephemeris")
    clocks = (first + timedelta(hours=i * step_h) for i in range(count))
    return [Epoch(f"{clock.isoformat()} {start.scale}") for clock in clocks]


def sweep(
    scenario: Scenario, epochs: Sequence[Epoch], *, workers: int | None = None
) -> Iterator[SweepRow]:
    """A row for each epoch, in order. The state keeps its centre and its EME2000 components.

    Each date is solved cold, so no row depends on another, or on the number of workers.
    """
    workers = worker_count(workers)
    with blaming(scenario.source):
        check_solvable(scenario)
    for epoch in (*epochs[:1], *epochs[-1:]):  # refuse a date past the ephemeris before any work
        table_for(replace(scenario, epoch=epoch))
    return solved_in_order(lambda epoch: _row(replace(scenario, epoch=epoch)), epochs, workers)


def _row(scenario: Scenario) -> SweepRow:
    plan = target(scenario)
    row = SweepRow(scenario.epoch, plan.status, plan.iterations, given_up=plan.given_up)
    if plan.blocker:
        row = replace(row, blocker=plan.blocker.constraint, message=plan.blocker.message)
    if plan.end_time_s is None:
        return row
    return replace(
        row,
        total_dv_m_s=plan.total_dv_m_s,
        first_plan_dv_m_s=plan.effort.first_plan_dv_km_s * 1e3,
        flight_time_h=plan.end_time_s / HOUR_S,
        burn_dv_m_s=tuple(burn.dv_m_s for burn in plan.burns),
        site=(plan.entry and plan.entry.site) or "",
        downrange_km=plan.entry.downrange_km if plan.entry else None,
        crossrange_km=plan.entry.crossrange_km if plan.entry else None,
    )
