"""Outcome against fault time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import SymmetricalLogLocator

from flightcode._support.files import PathLike
from flightcode._support.text import printable

from ..closed_loop.flight import CORRIDOR_ONLY, LUNAR_IMPACT, MISSED_CORRIDOR, ON_TARGET
from ..plots.style import BLUE, GREY, ORANGE, PURPLE, RED, SKY, saved_figure
from .scans import Scan
from .search import Findings
from .text import verdict_text
from .timeline import key_moments
from .trials import SURVIVED, UNSAVABLE, Trial

_OTHERWISE_LOST, _BEYOND_SAVING = "otherwise lost", "beyond saving"
# Colour, marker and size, in the order of drawing.
_LOOKS = {
    ON_TARGET: (SKY, "o", 9),
    CORRIDOR_ONLY: (BLUE, "s", 14),
    _BEYOND_SAVING: (GREY, "x", 22),
    MISSED_CORRIDOR: (ORANGE, "D", 24),
    _OTHERWISE_LOST: (PURPLE, "^", 34),
    LUNAR_IMPACT: (RED, "v", 40),
}
_TICKS = 14
_ROW_IN, _MARGIN_PANEL_IN = 0.27, 1.6

Stretch = Callable[[Any], Any]  # from hours to places along the axis
Point = tuple[float, float | None, Trial]  # a time, a height, and the flight that gives its look


def plot_findings(findings: Findings, path: PathLike) -> None:
    singles = [_shown(scan, findings.seeds[0]) for scan in findings.singles]
    strips = {"One fault": _by_hazard(singles)}
    if findings.pairs:
        strips["Pairs, by the second fault"] = _by_hazard(findings.pairs)
    heights_in = [_ROW_IN * (len(rows) + 1) for rows in strips.values()] + [_MARGIN_PANEL_IN] * 2
    name = printable(findings.mission.scenario.name)
    title = "\n".join(filter(None, [name, verdict_text(findings).capitalize()]))
    knots_h = _knots_h(findings)
    stretch = partial(np.interp, xp=knots_h, fp=np.arange(len(knots_h)))
    with saved_figure(path, (12, sum(heights_in) + 2.6), title) as figure:
        panels = figure.subplots(len(heights_in), sharex=True, height_ratios=heights_in)
        for axes, (label, rows) in zip(panels, strips.items(), strict=False):
            _draw_strip(axes, rows, stretch)
            axes.set_title(label, loc="left", pad=16 if axes is panels[0] else None)
        _draw_margins(panels[-2], panels[-1], singles, findings.mission.rules.corridor_deg, stretch)
        _mark_timeline(panels, findings.reference, knots_h, stretch)
        handles = {
            label: handle
            for axes in panels
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        labels = [label for label in _LOOKS if label in handles]
        figure.legend([handles[k] for k in labels], labels, loc="outside lower center", ncols=6)


def _shown(scan: Scan, first_seed: int) -> Scan:
    """Another seed's burns are not where the first's are drawn, so only its losses are shown."""
    if scan.base.case.seed == first_seed:
        return scan
    lost = {time_h: trial for time_h, trial in scan.trials.items() if trial.verdict != SURVIVED}
    return replace(scan, trials=lost)


def _by_hazard(scans: Sequence[Scan]) -> dict[str, list[Scan]]:
    rows: dict[str, list[Scan]] = {}
    for scan in scans:
        rows.setdefault(scan.hazard.name, []).append(scan)
    return rows


def _knots_h(findings: Findings) -> list[float]:
    """Times that are drawn evenly spaced. On a linear axis, a burn would be thinner than a line."""
    reference = findings.reference
    assert reference.entry_h is not None
    latest_h = max(t for scan in findings.singles + findings.pairs for t in (0.0, *scan.trials))
    ends_h = {reference.entry_h, max(latest_h, reference.entry_h)}
    return sorted({*key_moments(reference, findings.perilunes_h), *ends_h})


def _look(trial: Trial) -> str:
    if trial.verdict == UNSAVABLE:
        return _BEYOND_SAVING
    return trial.outcome if trial.outcome in _LOOKS else _OTHERWISE_LOST


def _scatter(axes: Axes, points: Sequence[Point], stretch: Stretch) -> None:
    for label, (colour, marker, size) in _LOOKS.items():
        chosen = [(t, y) for t, y, trial in points if y is not None and _look(trial) == label]
        if chosen:
            times_h, heights = np.transpose(chosen)
            axes.scatter(stretch(times_h), heights, size, colour, marker=marker, label=label, lw=1)


def _draw_strip(axes: Axes, rows: Mapping[str, Sequence[Scan]], stretch: Stretch) -> None:
    points: list[Point] = [
        (time_h, row, trial)
        for row, scans in enumerate(rows.values())
        for scan in scans
        for time_h, trial in sorted(scan.trials.items())
    ]
    _scatter(axes, points, stretch)
    axes.set_yticks(range(len(rows)), map(printable, rows), parse_math=False)
    axes.set_ylim(len(rows) - 0.4, -0.6)


def _draw_margins(
    moon: Axes, corridor: Axes, scans: Sequence[Scan], edge_deg: float, stretch: Stretch
) -> None:
    flown = [item for scan in scans for item in sorted(scan.trials.items())]
    _scatter(moon, [(t, trial.lowest_lunar_altitude_km, trial) for t, trial in flown], stretch)
    moon.set_title("One fault: how close each flight came", loc="left")
    moon.set_ylabel("lowest over\nthe Moon, km")
    moon.axhline(0, color=GREY, linewidth=1)
    errors = [(t, trial.flight_path_angle_error_deg, trial) for t, trial in flown]
    _scatter(corridor, errors, stretch)
    corridor.axhspan(-edge_deg, edge_deg, color=SKY, alpha=0.12, linewidth=0)
    corridor.set_yscale("symlog", linthresh=edge_deg)
    corridor.yaxis.set_major_locator(SymmetricalLogLocator(None, (1, 3), edge_deg, 10))
    corridor.yaxis.set_major_formatter("{x:g}")
    corridor.set_ylabel("flight path angle\nerror, deg")


def _mark_timeline(
    panels: Sequence[Axes], reference: Trial, knots_h: Sequence[float], stretch: Stretch
) -> None:
    top, bottom = panels[0], panels[-1]
    for burn in reference.burns:
        for axes in panels:
            axes.axvspan(
                *stretch([burn.ignition_h, burn.cutoff_h]), color=GREY, alpha=0.2, zorder=0
            )
    marks = [(burn.at(0.5), burn.name) for burn in reference.burns]
    for time_h, name in [*marks, (reference.entry_h, "entry")]:
        place = stretch(time_h), 1.01, printable(name)
        top.text(*place, transform=top.get_xaxis_transform(), ha="center", parse_math=False)
    ticks = range(0, len(knots_h), max(len(knots_h) // _TICKS, 1))
    bottom.set_xticks(ticks, [f"{knots_h[i]:.2f}" for i in ticks])
    bottom.set_xlim(-1, len(knots_h))
    bottom.set_xlabel(
        "the fault's time, h after the epoch (stretched at burns, perilunes and entry)"
    )
