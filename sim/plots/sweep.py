"""Delta-v and iterations across a sweep's dates."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from flightcode import Scenario
from flightcode._core import Array
from flightcode._support.constants import DAY_S
from flightcode._support.files import PathLike
from flightcode._support.text import printable

from ..sweep import SweepRow
from .style import BLUE, GREY, ORANGE, RED, saved_figure


def plot_sweep(scenario: Scenario, rows: Sequence[SweepRow], path: PathLike) -> None:
    days = np.array([row.epoch.seconds_since(rows[0].epoch) / DAY_S for row in rows])
    with saved_figure(path, (10, 7), printable(scenario.name)[:100]) as figure:
        cost, effort = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
        _draw_cost(cost, days, rows, scenario.limits.total_dv_m_s)
        colours = [{"converged": BLUE, "fallback": ORANGE}.get(row.status, RED) for row in rows]
        width = 0.7 * days[1] if len(days) > 1 else 0.7
        effort.bar(days, [row.iterations for row in rows], width, color=colours)
        effort.yaxis.set_major_locator(MaxNLocator(integer=True))
        effort.set(
            xlabel=f"days after {rows[0].epoch}", ylabel="Level II iterations to a first plan"
        )


def _draw_cost(axes: Axes, days: Array, rows: Sequence[SweepRow], limit_m_s: float | None) -> None:
    total = np.array([row.total_dv_m_s for row in rows], dtype=float)
    first = np.array([row.first_plan_dv_m_s for row in rows], dtype=float)
    fallback = np.array([row.status == "fallback" for row in rows])
    if not np.allclose(first, total, equal_nan=True):
        axes.plot(days, first, ".--", color=GREY, linewidth=0.8, label="first plan")
    axes.plot(days, np.where(fallback, np.nan, total), "o-", color=BLUE, markersize=4, label="plan")
    if fallback.any():
        axes.plot(days[fallback], total[fallback], "s", color=ORANGE, label="fallback")
    if (failed := days[np.isnan(total)]).size:
        top = axes.get_xaxis_transform()
        axes.plot(failed, [0.98] * failed.size, "x", color=RED, transform=top, label="no plan")
    if limit_m_s is not None:
        axes.axhline(limit_m_s, color=RED, linewidth=0.8, linestyle=":", label="limit")
    axes.set_ylabel("total delta-v, m/s")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5)
