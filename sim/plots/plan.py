"""A plan's path about the Moon and about the Earth, and how its solve converged."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from flightcode import Plan, Scenario, State, _core
from flightcode._core import Array, Body
from flightcode._support.constants import EARTH_RADIUS_KM, MOON_RADIUS_KM, MOON_SPHERE_KM
from flightcode._support.files import PathLike
from flightcode._support.text import printable
from flightcode.plan.records import verdict
from flightcode.replay.ground_track import ground_track_deg
from flightcode.replay.trajectory import Leg, legs_of
from flightcode.solving.mission_table import table_for

from .style import BLUE, GREEN, GREY, ORANGE, RED, SKY, saved_figure

_UNIT_KM = 1000.0
_POINTS_PER_LEG = 1500
_MAP_HEIGHT_IN = 6.5


def plot_plan(scenario: Scenario, plan: Plan, path: PathLike) -> None:
    """Draw a plan. Of a solve that found none, only the convergence history is drawn."""
    lines = plan.name, verdict(plan)
    title = "\n".join(textwrap.fill(printable(line)[:300], 100) for line in lines if line)
    with_history = bool(plan.effort.steps) or not plan.flies  # an optimiser's plan has none
    rows = plan.flies + with_history
    with_map = bool(plan.flies and plan.entry and scenario.entry and scenario.entry.sites)
    with saved_figure(path, (12, 1 + 4 * rows + _MAP_HEIGHT_IN * with_map), title) as figure:
        grid = figure.add_gridspec(
            with_map + rows, 2, height_ratios=[_MAP_HEIGHT_IN] * with_map + [4] * rows
        )
        if with_map:
            draw_map(figure.add_subplot(grid[0, :]), scenario, plan)
        panels = [figure.add_subplot(grid[i]) for i in range(2 * with_map, 2 * (with_map + rows))]
        if plan.flies:
            _draw_paths(panels[0], panels[1], scenario, plan)
        if with_history:
            _draw_level_one(panels[-2], plan.effort.history)
            _draw_level_two(panels[-1], plan.effort.history)


def draw_map(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    from .globe import direction  # SciPy's images are slow to load
    from .site_map import EntryPoint, draw_site_map

    entry = plan.entry
    assert scenario.entry and entry and plan.end
    track = np.array(ground_track_deg(table_for(scenario, plan.end.time_s), plan.end))
    point = EntryPoint(entry.geodetic_latitude_deg, entry.longitude_deg, entry.azimuth_deg)
    draw_site_map(axes, scenario.entry.sites, entry.site, point, direction(*track.T))
    axes.set_title("Entry and the landing sites")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5)


def _draw_paths(near: Axes, far: Axes, scenario: Scenario, plan: Plan) -> None:
    assert plan.end_time_s is not None
    table = table_for(scenario, plan.end_time_s)
    legs = legs_of(scenario, table, plan.burns, plan.end_time_s)
    _draw_about(near, table, legs, plan, "moon")
    _draw_about(far, table, legs, plan, "earth")


def _draw_about(axes: Axes, table: _core.Table, legs: list[Leg], plan: Plan, center: Body) -> None:
    def place(state: State) -> Array:
        return np.array(_core.recenter(table, state, center).position_km)

    paths = [_core.sample(table, leg.start, leg_times(leg), center, leg.how)[:, :3] for leg in legs]
    whole, burns = np.vstack(paths), [place(burn.ignition) for burn in plan.burns]
    reach_km = np.inf
    if center == "moon":
        reach_km = lunar_reach_km(whole, burns)

    def in_view(points: Sequence[Array] | Array) -> Array:
        rows = np.reshape(points, (-1, 3))
        return np.asarray(rows[np.linalg.norm(rows, axis=1) <= reach_km])

    view = best_plane(in_view(whole)) / _UNIT_KM
    radius_km, colour = (MOON_RADIUS_KM, GREY) if center == "moon" else (EARTH_RADIUS_KM, SKY)
    axes.add_patch(Circle((0, 0), radius_km / _UNIT_KM, color=colour, alpha=0.6, linewidth=0))
    if center == "earth":
        times_s = np.linspace(legs[0].start.time_s, legs[-1].end_time_s, 60)
        moon = np.array([_core.moon_state(table, time_s).position_km for time_s in times_s])
        axes.plot(*(moon @ view).T, ":", color=GREY, label="the Moon")
    shown = np.where(np.linalg.norm(whole, axis=1, keepdims=True) <= reach_km, whole, np.nan)
    axes.plot(*(shown @ view).T, color=BLUE, linewidth=1.1, label="path")
    for leg, points in zip(legs, paths, strict=True):
        if leg.burn:
            axes.plot(*(in_view(points) @ view).T, color=RED, linewidth=3)
    axes.plot(*(in_view(whole)[0] @ view), "s", color=BLUE, markersize=4, label="start")
    patches = in_view([place(point.state) for point in plan.patch_points]) @ view
    axes.plot(*patches.T, "o", color="black", fillstyle="none", markersize=5, label="patch point")
    axes.plot(*(in_view(burns) @ view).T, "^", color=RED, markersize=6, label="burn")
    labelled = [
        (burn.name, point)
        for burn, point in zip(plan.burns, burns, strict=True)
        if np.linalg.norm(point) <= reach_km and center in ("moon", burn.ignition.center)
    ]
    if center == "earth" and plan.entry:
        labelled.append(("entry", whole[-1]))
    label_points(axes, [(name, point @ view) for name, point in labelled])
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.15)
    axes.set_title(f"About the {center.title()}, in the plane nearest the path")
    axes.set(xlabel="1,000 km", ylabel="1,000 km")
    axes.legend(loc="best")


def label_points(axes: Axes, labelled: list[tuple[str, Array]]) -> None:
    """Labels stand away from the centre, and turn aside from one another."""
    taken: list[float] = []
    for name, (x, y) in labelled:
        angle = np.arctan2(y, x)
        for _ in taken:
            angle += 0.7 * any(np.cos(angle - other) > np.cos(0.7) for other in taken)
        taken.append(angle)
        axes.annotate(
            printable(name)[:30], (x, y), (32 * np.cos(angle), 22 * np.sin(angle)),
            textcoords="offset points", ha="center", va="center", parse_math=False,
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.6},
        )  # fmt: skip


def leg_times(leg: Leg) -> Array:
    """Closer at the ends, where a leg is usually deepest in a gravity well."""
    share = (1 - np.cos(np.linspace(0, np.pi, _POINTS_PER_LEG))) / 2
    return np.asarray(leg.start.time_s + share * (leg.end_time_s - leg.start.time_s))


def lunar_reach_km(path: Array, burns: list[Array]) -> float:
    """Far enough to show each burn near the Moon, and the start of the way home."""
    distances = np.linalg.norm(path, axis=1)
    near = [km for km in map(np.linalg.norm, burns) if km < 1.5 * MOON_SPHERE_KM]
    if not near:
        return max(MOON_SPHERE_KM, 1.5 * float(distances.min()))
    apsides = distances[1:-1][
        (distances[1:-1] > distances[:-2]) & (distances[1:-1] > distances[2:])
    ]
    return float(max(8000.0, 1.2 * max([*near, *apsides[apsides < MOON_SPHERE_KM]])))


def best_plane(points: Array) -> Array:
    """Two axes, as columns, of the plane through the centre that the points lie nearest."""
    return np.asarray(np.linalg.eigh(points.T @ points)[1][:, :0:-1])


def _draw_level_one(axes: Axes, history: Sequence[_core.Iteration]) -> None:
    _draw_series(axes, history, "position_gap_km", 1.0, ORANGE, "before Level I")
    _draw_series(axes, history, "closed_gap_km", 1.0, GREEN, "after Level I")
    _finish_history(axes, history, "Level I: the largest position gap", "km")


def _draw_level_two(axes: Axes, history: Sequence[_core.Iteration]) -> None:
    _draw_series(axes, history, "velocity_gap_km_s", 1e3, BLUE, "largest velocity gap, m/s")
    _draw_series(axes, history, "residual", 1.0, RED, "all constraints, scaled")
    _finish_history(axes, history, "Level II, up to the first plan", "")


def _draw_series(
    axes: Axes, history: Sequence[_core.Iteration], key: str, scale: float, colour: str, label: str
) -> None:
    values = np.array([getattr(iteration, key) for iteration in history]) * scale
    axes.plot(np.where(values > 0, values, np.nan), "o-", color=colour, markersize=4, label=label)


def _finish_history(axes: Axes, history: Sequence[_core.Iteration], title: str, unit: str) -> None:
    restarts = [
        i for i in range(1, len(history)) if history[i].candidate != history[i - 1].candidate
    ]
    for count, i in enumerate(restarts):
        axes.axvline(i - 0.5, color=GREY, linestyle=":", label=None if count else "a new guess")
    if any(np.isfinite(np.asarray(line.get_ydata())).any() for line in axes.lines[:2]):
        axes.set_yscale("log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(title=title, xlabel="pass over the arcs", ylabel=unit)
    axes.legend(loc="best")
