"""A flight against its nominal plan."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from flightcode import BurnRequest, _core
from flightcode._support.constants import HOUR_S
from flightcode._support.files import PathLike
from flightcode._support.text import printable
from flightcode.replay.trajectory import Leg, legs_of
from flightcode.solving.core_plan import burns_from_core

from ..closed_loop.flight import Flight, judgement, verdict
from ..closed_loop.mission import Mission
from .navigation import TITLES, draw_error
from .paths import Scene, Track, draw_view
from .style import BLUE, GREY, ORANGE, RED, saved_figure


def plot_flight(mission: Mission, flight: Flight, path: PathLike) -> None:
    """Draw a flight. Where there was no nominal plan, only the title says why."""
    judged = judgement(flight.savable, flight.savable_reason)
    lines = mission.scenario.name, "; ".join(flight.faults), verdict(flight), judged
    title = "\n".join(textwrap.fill(printable(line)[:300], 110) for line in lines if line)
    with saved_figure(path, (12, 14 if flight.navigation else 9), title) as figure:
        if mission.nominal_plan is None:
            return
        top: Figure | SubFigure = figure
        if flight.navigation:
            top, bottom = figure.subfigures(2, 1, height_ratios=(9, 5), squeeze=False).ravel()
            bottom.suptitle("The filter's errors at each report, about the central body")
            for component, axes in enumerate(bottom.subplots(2, 3).ravel()):
                axes.set_title(TITLES[component])
                draw_error([flight.navigation.history], component, axes)
        near, far, burns, solves = top.subplots(2, 2, height_ratios=(3, 2)).ravel()
        planned = _nominal_legs(mission, mission.nominal_plan)
        scene = _scene(mission, planned, flight)
        draw_view(near, scene, "near")
        draw_view(far, scene, "earth")
        _draw_burns(burns, mission, mission.nominal_plan, flight)
        _draw_solves(solves, flight)


def _nominal_legs(mission: Mission, plan: _core.Plan) -> list[Leg]:
    scenario, burns = mission.scenario, plan.flight.burns
    strongest = max(mission.engines, key=lambda name: scenario.engine(name).thrust_n, default=None)
    added = [BurnRequest(mission.burn_name(b.id), strongest) for b in burns[len(scenario.burns) :]]
    scenario = replace(scenario, burns=(*scenario.burns, *added))
    named = burns_from_core(scenario, burns)
    return legs_of(scenario, mission.onboard_table, named, plan.flight.end.time_s)


def _scene(mission: Mission, legs: Sequence[Leg], flight: Flight) -> Scene:
    planned = {"color": ORANGE, "linewidth": 3, "alpha": 0.6, "label": "planned"}
    lines: list[tuple[Track, dict[str, Any]]] = [
        (Track.along(mission.onboard_table, legs), planned)
    ]
    if flight.legs:
        flown = {"color": BLUE, "linewidth": 1, "label": "flown"}
        lines.append((Track.along(mission.truth_table, flight.legs), flown))
    burns = [burn for burn in flight.burns if burn.dv_m_s]
    names = [burn.name for burn in burns]
    return Scene(
        lines,
        # A burn that is flown in parts is named once, at its first.
        [name * (name not in names[:i]) for i, name in enumerate(names)],
        Track.at(mission.truth_table, [burn.ignition for burn in burns]),
        flight.entry is not None,
    )


def _draw_burns(axes: Axes, mission: Mission, plan: _core.Plan, flight: Flight) -> None:
    planned = {
        mission.burn_name(burn.id): 1e3 * float(np.linalg.norm(burn.delta_v_km_s))
        for burn in plan.flight.burns
    }
    flown = dict.fromkeys([*(burn.name for burn in flight.burns), *planned], 0.0)
    for burn in flight.burns:
        flown[burn.name] += burn.dv_m_s
    places = np.arange(len(flown))
    for offset, colour, label, sizes in (
        (-0.2, ORANGE, "planned", planned),
        (0.2, BLUE, "flown", flown),
    ):
        heights = [sizes.get(name, 0.0) for name in flown]
        bars = axes.bar(places + offset, heights, 0.4, color=colour, label=label)
        axes.bar_label(bars, [f"{h:.{2 if h < 10 else 0}f}" * (h > 0) for h in heights], fontsize=8)
    axes.set_xticks(places, [printable(name)[:12] for name in flown], parse_math=False)
    axes.margins(y=0.1)
    axes.set(title="Delta-v of each burn", ylabel="m/s")
    axes.legend(loc="best")


def _draw_solves(axes: Axes, flight: Flight) -> None:
    for cause, colour, label in (("routine", BLUE, "routine"), ("fault", RED, "after a fault")):
        solves = [solve for solve in flight.solves if solve.cause == cause]
        if solves:
            hours, counts = [s.time_s / HOUR_S for s in solves], [s.iterations for s in solves]
            axes.vlines(hours, 0, counts, color=colour, linewidth=1)
            axes.plot(hours, counts, "o", color=colour, markersize=5, label=label, clip_on=False)
    faults_h = [event.time_s / HOUR_S for event in flight.events if event.kind == "fault"]
    for i, time_h in enumerate(faults_h):
        axes.axvline(time_h, color=GREY, linestyle="--", zorder=0, label=None if i else "fault")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title="Solves in flight", xlabel="h after the epoch", ylabel="Level II iterations")
    axes.set_ylim(bottom=0)
    if axes.lines:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3)
