"""The cheapest return against the time of the abort and the flight-time limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from flightcode import Scenario
from flightcode._core import Array
from flightcode._support.files import PathLike
from flightcode._support.text import printable

from ..sweep import AbortCell, ReferencePath
from ..sweep.return_kinds import KINDS
from .style import GREY, ORANGE, RED, saved_figure

_MARKERS = dict(zip(KINDS, "o^Ds", strict=True))
_PATHS = {"coast": "the coast", "plan": "the plan", "oem": "the ephemeris"}
_LIMITS = (
    ("propellant_limit_m_s", "propellant limit", "--"),
    ("dv_limit_m_s", "delta-v limit", ":"),
)
_OVER: dict[str, Any] = {"facecolor": "none", "edgecolor": RED, "hatch": "///", "linewidth": 0}
_MOST_LABELS = 12
_HIGHEST_SHOWN = 2.5  # times the limit, or the upper quartile: a late abort may cost many km/s

Grid = list[list[AbortCell]]  # a row for each flight-time limit


def plot_abort_map(
    scenario: Scenario, reference: ReferencePath, cells: Sequence[AbortCell], path: PathLike
) -> None:
    limits_h = sorted({cell.flight_time_limit_h for cell in cells})
    grid = [[cell for cell in cells if cell.flight_time_limit_h == h] for h in limits_h]
    top_m_s = _top_m_s(cells)
    with saved_figure(path, (10, 8), printable(scenario.name)[:100]) as figure:
        curves, chart = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
        _draw_curves(curves, grid, top_m_s)
        _draw_chart(figure, chart, grid, top_m_s)
        figure.legend(handles=_key(cells), loc="outside lower center", ncols=7)
        chart.set_xlabel(f"abort time, h along {_PATHS[reference.kind]} from {reference.start}")


def _values(cells: Sequence[AbortCell], key: str) -> Array:
    return np.array([getattr(cell, key) for cell in cells], dtype=float)


def _top_m_s(cells: Sequence[AbortCell]) -> float:
    costs = [cell.total_dv_m_s for cell in cells if cell.total_dv_m_s is not None] or [0.0]
    limit = max(getattr(cell, key) or 0.0 for cell in cells for key, _, _ in _LIMITS)
    shown = min(max(costs), _HIGHEST_SHOWN * max(limit, float(np.percentile(costs, 75))))
    return 1.05 * max(shown, limit, 1.0)


def _draw_curves(axes: Axes, grid: Grid, top_m_s: float) -> None:
    hours = _values(grid[0], "abort_time_h")
    colours = colormaps["plasma"](np.linspace(0.8, 0.0, len(grid)))
    for i, (row, colour) in enumerate(zip(grid, colours, strict=True)):
        costs = _values(row, "total_dv_m_s")
        labelled = (len(grid) - 1 - i) % (1 + len(grid) // (_MOST_LABELS + 1)) == 0
        label = f"home within {row[0].flight_time_limit_h:g} h" if labelled else None
        axes.plot(hours, costs, color=colour, linewidth=1.2, label=label)
        _mark(axes, row, hours, costs, colour, colour)
    for key, label, style in _LIMITS:
        if getattr(grid[0][0], key) is not None:
            marker = "_" if hours.size == 1 else ""
            axes.plot(hours, _values(grid[0], key), style, color=RED, marker=marker, label=label)
    axes.set(ylabel="cheapest return found, m/s", ylim=(-0.02 * top_m_s, top_m_s))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_chart(figure: Figure, axes: Axes, grid: Grid, top_m_s: float) -> None:
    hours = _values(grid[0], "abort_time_h")
    costs = np.array([_values(row, "total_dv_m_s") for row in grid])
    across, up = _edges(hours), np.arange(len(grid) + 1) - 0.5
    mesh = axes.pcolormesh(across, up, costs, cmap="GnBu", vmin=0, vmax=top_m_s)
    bar = axes.inset_axes((1.02, 0, 0.025, 1))
    figure.colorbar(mesh, bar, label="m/s", extend="max" if (costs > top_m_s).any() else "neither")
    for i, row in enumerate(grid):
        _mark(axes, row, hours, np.full(len(row), i), "white", "black")
        lost = hours[np.isnan(costs[i])]
        axes.plot(lost, np.full(lost.size, i), "x", color=GREY, markersize=5)
        for j, cell in enumerate(row):
            if cell.total_dv_m_s is not None and not cell.within_limits:
                axes.fill_between(across[j : j + 2], up[i], up[i + 1], **_OVER)
    ticks = range(len(grid) - 1, -1, -1 - len(grid) // (_MOST_LABELS + 1))
    axes.set_yticks(ticks, [f"{grid[i][0].flight_time_limit_h:g}" for i in ticks])
    axes.set_ylabel("flight-time limit, h")
    axes.grid(False)


def _edges(hours: Array) -> Array:
    half_h = np.diff(hours).min() / 2 if hours.size > 1 else 0.5
    return np.concatenate([[hours[0] - half_h], (hours[1:] + hours[:-1]) / 2, [hours[-1] + half_h]])


def _mark(axes: Axes, row: list[AbortCell], x: Array, y: Array, face: Any, edge: Any) -> None:
    for kind, marker in _MARKERS.items():
        for conceded in False, True:
            own = [cell.kind == kind and bool(cell.given_up) == conceded for cell in row]
            inside, rim = (ORANGE, "black") if conceded else (face, edge)
            axes.plot(x[own], y[own], marker, markersize=4.5, mew=0.7, mfc=inside, mec=rim)


def _key(cells: Sequence[AbortCell]) -> list[Artist]:
    def sign(marker: str, label: str, face: str = "white", edge: str = "black") -> Artist:
        return Line2D([], [], linestyle="", marker=marker, mfc=face, mec=edge, label=label)

    kinds = {cell.kind for cell in cells}
    key = [sign(_MARKERS[kind], kind.replace("-", " ")) for kind in KINDS if kind in kinds]
    if any(cell.given_up for cell in cells):
        key.append(sign("o", "gave up a target", face=ORANGE))
    if "" in kinds:
        key.append(sign("x", "no plan", edge=GREY))
    if any(cell.kind and not cell.within_limits for cell in cells):
        key.append(Patch(label="more than is left", **_OVER))
    return key
