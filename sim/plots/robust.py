"""A transfer's path, and the dispersion along it."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from flightcode._support.constants import HOUR_S, SURFACE_KM
from flightcode._support.files import PathLike
from flightcode.design.robust import Design
from flightcode.design.robust.covariance import SIGMAS
from flightcode.design.robust.dual import Array
from flightcode.design.robust.history import History, history

from .labels import label_points
from .style import BLUE, GREY, ORANGE, RED, saved_figure

_LOWEST_SHARE = 1e-5  # of a panel's peak: a perfect TCM takes a dispersion to nothing


def plot_designs(designs: Mapping[str, Design], path: PathLike) -> None:
    """The last design is the one in front, and its burns are named."""
    *_, best = designs.values()
    with saved_figure(path, (12, 7), best.transfer.name) as figure:
        axes = figure.subplot_mosaic([["path", name] for name in ("position", "velocity", "cost")])
        axes["velocity"].sharex(axes["position"])
        axes["cost"].sharex(axes["position"])
        plane = _plane(best)
        for name, design in designs.items():
            colour, samples = BLUE if design is best else ORANGE, history(design)
            label = (
                f"{name}: {design.nominal_dv_m_s:,.1f} + {design.correction_3sigma_m_s:,.1f} m/s"
            )
            _draw_path(axes["path"], design, samples, plane, colour, label)
            hours = samples.times_s / HOUR_S
            axes["position"].semilogy(hours, SIGMAS * samples.position_km, color=colour)
            axes["velocity"].semilogy(hours, SIGMAS * samples.velocity_m_s, color=colour)
            times_h = [hours[0], *(row.time_s / HOUR_S for row in design.manoeuvres)]
            spent = np.cumsum([0, *(row.correction_3sigma_m_s for row in design.manoeuvres)])
            axes["cost"].step(times_h, spent, where="post", color=colour)
        _finish_path(axes["path"], best, plane)
        _mark_limits(axes["position"], best)
        for name in ("position", "velocity"):
            low, high = axes[name].get_ylim()
            axes[name].set_ylim(max(low, _LOWEST_SHARE * high), high)
            if high < 10 * low:
                axes[name].set(yscale="linear", ylim=(0, high))
            axes[name].tick_params(labelbottom=False)
        axes["position"].set(ylabel="position, km", title="3σ dispersion, root sum square")
        axes["velocity"].set(ylabel="velocity, m/s")
        axes["cost"].set(xlabel="time, h", ylabel="3σ corrections so far, m/s")


def _plane(design: Design) -> Array:
    """Two axes to draw in: the Moon's plane where the frame turns, or else the transfer's own."""
    if design.transfer.dynamics.turns:
        return np.eye(2, 3) / 1e3
    position, velocity = np.split(design.trajectory.after(0).value, 2)
    axes = np.array([position, np.cross(np.cross(position, velocity), position)])
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True) / 1e3)


def _draw_path(
    axes: Axes, design: Design, samples: History, plane: Array, colour: str, label: str
) -> None:
    points = samples.states[:, :3] @ plane.T
    axes.plot(*points.T, color=colour, label=label)
    for is_tcm, marker, size in ((True, "v", 5), (False, "*", 11)):
        times_s = [row.time_s for row in design.manoeuvres if (row.nominal_dv_m_s == 0) == is_tcm]
        places = [np.interp(times_s, samples.times_s, column) for column in points.T]
        axes.plot(*places, marker, color=colour, markersize=size)


def _finish_path(axes: Axes, design: Design, plane: Array) -> None:
    transfer, trajectory = design.transfer, design.trajectory
    for body in transfer.dynamics.bodies:
        x, y = plane @ transfer.dynamics.body_state(body, float(trajectory.times_s[-1]))[:3]
        # Not add_patch, which would widen the view to a body that the path never nears.
        axes.add_artist(Circle((x, y), SURFACE_KM[body] / 1e3, color=GREY, alpha=0.4, linewidth=0))
    for j, burn in enumerate(transfer.burns):
        label_points(axes, [(burn.name, plane @ trajectory.before(j).value[:3])])
    axes.plot([], [], "v", color=GREY, label="TCM")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.15)
    frame = "turning with the Moon" if transfer.dynamics.turns else "in the plane of the transfer"
    axes.set(xlabel="1,000 km", ylabel="1,000 km", title=f"Path, {frame}")
    axes.legend()


def _mark_limits(axes: Axes, design: Design) -> None:
    limits = [
        (float(time) / HOUR_S, SIGMAS * burn.dispersion_km)
        for burn, time in zip(design.transfer.burns, design.trajectory.times_s, strict=True)
        if burn.dispersion_km
    ]
    if limits:
        axes.plot(*zip(*limits, strict=True), "_", color=RED, markersize=16, mew=2, label="limit")
        axes.legend()
    for start_s, end_s in design.transfer.no_burn_windows_s:
        view = axes.get_xlim()
        axes.axvspan(start_s / HOUR_S, end_s / HOUR_S, color=GREY, alpha=0.2, linewidth=0)
        axes.set_xlim(view)
