"""The charts of a campaign's report."""

import io
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from flightcode._core import Array

from ..closed_loop.flight import CORRIDOR_ONLY, ON_TARGET, OUTCOMES
from ..plots.navigation import TITLES, draw_error
from ..plots.style import BLUE, GREEN, ORANGE, RED, styled_figure
from .setup import histories_of
from .summary import Summary

MAP = "Entry and the landing sites"

_BINS = 50
_MOST_POINTS = 5000  # and every run that is not on target
_WIDEST_CORRIDORS = 3.0  # errors past this many half-widths are counted in the title


def campaign_charts(campaign: Summary) -> Iterator[tuple[str, bytes]]:
    """Each chart's name and SVG. One that would have no data is left out."""
    columns = campaign.columns
    charts: list[tuple[str, bool, Callable[[Axes], None]]] = [
        (
            "Entry corridor",
            _has(columns["flight_path_angle_error_deg"]),
            partial(_corridor, campaign),
        ),
        ("Entry footprint", _has(columns["longitude_deg"]), partial(_footprint, campaign)),
        ("Total delta-v", _has(columns["total_dv_m_s"]), partial(_total_dv, campaign)),
        ("Delta-v of the TCMs", _has(columns["tcm_dv_m_s"]), partial(_tcm_dv, campaign)),
    ]
    charts += _site_charts(campaign)
    for name, counts in (
        ("Warm replans with no fault", campaign.routine_iterations),
        ("Other solves: after a fault, or cold", campaign.other_iterations),
    ):
        charts.append((name, bool(counts), partial(_iterations, counts)))
    histories = histories_of(campaign.setup)
    for component, title in enumerate(TITLES):
        name = f"{title}: the filter's error in the first {len(histories)} runs"
        charts.append((name, bool(histories), partial(draw_error, histories, component)))
    for name, has_data, draw in charts:
        if has_data:
            with styled_figure((11.2, 7.0) if name == MAP else (5.6, 3.5)) as figure:
                axes = figure.subplots()
                axes.set_title(name)
                draw(axes)
                svg = io.BytesIO()
                with matplotlib.rc_context({"svg.hashsalt": name}):
                    figure.savefig(svg, format="svg", dpi=200, metadata={"Date": None})
            yield name, svg.getvalue()


def _site_charts(campaign: Summary) -> Iterator[tuple[str, bool, Callable[[Axes], None]]]:
    if not campaign.sites:
        return
    from .site_charts import draw_map, draw_ranges  # SciPy's images are slow to load

    def with_legend(draw: Callable[[Axes], None], axes: Axes) -> None:
        draw(axes)
        _legend(axes)

    yield MAP, True, partial(with_legend, partial(draw_map, campaign))
    for place, count in enumerate(campaign.sites.values()):
        draw = partial(with_legend, partial(draw_ranges, campaign, place))
        yield f"Ranges to site {place + 1}", count > 0, draw


def _has(column: Array) -> bool:
    return not np.isnan(column).all()


def _legend(axes: Axes) -> None:
    axes.figure.legend(loc="outside lower center", ncols=4, handletextpad=0.4, columnspacing=1)


def _histogram(axes: Axes, values: Array, label: str, span: tuple[float, float] | None) -> None:
    counts, edges = np.histogram(values[~np.isnan(values)], _BINS, span)
    axes.stairs(counts, edges, fill=True, color=BLUE)
    axes.set(xlabel=label, ylabel="runs")
    axes.ticklabel_format(useOffset=False)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))


def _corridor(campaign: Summary, axes: Axes) -> None:
    errors = campaign.columns["flight_path_angle_error_deg"]
    edge = campaign.setup.corridor_deg
    if edge is None:
        _histogram(axes, errors, "flight path angle error, deg", None)
        return
    reach = max(1.15 * edge, min(np.nanmax(np.abs(errors)), _WIDEST_CORRIDORS * edge))
    axes.axvspan(-edge, edge, color=GREEN, alpha=0.12, linewidth=0, label="corridor")
    _histogram(axes, errors, "flight path angle error, deg", (-reach, reach))
    if beyond := int((np.abs(errors) > reach).sum()):
        axes.set_title(f"{axes.get_title()} ({beyond:,} off the scale)")
    _legend(axes)


def _footprint(campaign: Summary, axes: Axes) -> None:
    setup, ranks = campaign.setup, np.frombuffer(campaign.outcome_ranks, np.uint8)
    east, north = campaign.columns["longitude_deg"], campaign.columns["geodetic_latitude_deg"]
    entered = ~np.isnan(east)
    planned_east, planned_north = setup.nominal_longitude_deg, setup.nominal_latitude_deg
    # Unwrapped, so that a footprint on the date line stays whole.
    middle = east[entered][0] if planned_east is None else planned_east
    east = middle + (east - middle + 180) % 360 - 180
    on_target, corridor_only = (ranks == OUTCOMES.index(o) for o in (ON_TARGET, CORRIDOR_ONLY))
    for label, colour, chosen in (
        ("on target", BLUE, on_target),
        ("corridor only", ORANGE, corridor_only),
        ("missed the corridor", RED, entered & ~on_target & ~corridor_only),
    ):
        places = np.flatnonzero(chosen)[: _MOST_POINTS if colour == BLUE else None]
        if places.size:
            size, alpha = (5, 0.35) if places.size > 300 else (14, 0.8)
            axes.scatter(
                east[places], north[places], size, colour,
                alpha=alpha, linewidths=0, label=label, rasterized=True,
            )  # fmt: skip
    if planned_east is not None and planned_north is not None:
        axes.plot(planned_east, planned_north, "+", color="black", ms=11, label="nominal plan")
    axes.set(xlabel="longitude, deg east", ylabel="geodetic latitude, deg")
    axes.ticklabel_format(useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(6))
    _legend(axes)


def _total_dv(campaign: Summary, axes: Axes) -> None:
    totals, setup = campaign.columns["total_dv_m_s"], campaign.setup
    _histogram(axes, totals, "m/s", None)
    if setup.nominal_dv_m_s is None:
        return
    axes.axvline(setup.nominal_dv_m_s, color="black", linewidth=1, label="nominal plan")
    limit = setup.dv_limit_m_s
    if limit is not None and limit < 2 * np.nanmax(totals) - np.nanmin(totals):
        axes.axvline(limit, color=RED, linewidth=1, linestyle="--", label="limit on plans")
    _legend(axes)


def _tcm_dv(campaign: Summary, axes: Axes) -> None:
    totals = campaign.columns["tcm_dv_m_s"]
    _histogram(axes, totals, "m/s", (0.0, max(float(np.nanmax(totals)), 0.1)))


def _iterations(counts: Mapping[int, int], axes: Axes) -> None:
    width = math.ceil((max(counts) + 1) / _BINS)
    edges = np.arange(0, max(counts) + width + 1, width) - 0.5
    solves, _ = np.histogram(list(counts), edges, weights=list(counts.values()))
    axes.bar(edges[:-1] + width / 2, solves, 0.85 * width, color=BLUE, log=True)
    axes.set(xlabel="Level II iterations to the first plan", ylabel="solves")
    axes.set_ylim(0.7, max(12, 1.5 * solves.max()))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter("")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
