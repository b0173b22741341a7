"""The size of the primer vector along a path."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from flightcode.constants import HOUR_S
from flightcode.design.primer import Primer
from flightcode.files import PathLike

from .style import BLUE, GREY, ORANGE, RED, saved_figure


def plot_primer(
    primer: Primer, title: str, closed_s: Sequence[tuple[float, float]], path: PathLike
) -> None:
    """Of a return, whose times are in seconds."""
    with saved_figure(path, (10, 6.5), title) as figure:
        whole, top = figure.subplots(2, 1, sharex=True)
        for axes in whole, top:
            draw_primer(axes, primer, HOUR_S)
            for start, end in closed_s:
                axes.axvspan(start / HOUR_S, end / HOUR_S, color=GREY, alpha=0.15, linewidth=0)
        peak = max(float(primer.magnitudes.max()), 1.0)
        reach = max(peak - 1, 0.01)
        top.set(
            title="Near 1", xlabel="time after epoch, h", ylim=(1 - 2 * reach, peak + reach / 2)
        )
        top.set_xlim(primer.times[0] / HOUR_S, primer.times[-1] / HOUR_S)
        whole.legend(loc="upper right")


def draw_primer(axes: Axes, primer: Primer, time_unit: float = 1.0) -> None:
    times, sizes = primer.times / time_unit, primer.magnitudes
    axes.axhline(1.0, color=GREY, linewidth=0.8, linestyle="--")
    axes.plot(times, sizes, color=BLUE, linewidth=1.1)
    burns = np.array(primer.impulse_times) / time_unit
    axes.plot(burns, np.interp(burns, times, sizes), "o", color=ORANGE, label="impulse", zorder=3)
    added = np.array([each.time for each in primer.advice if each.action == "add"]) / time_unit
    if added.size:
        axes.plot(added, np.interp(added, times, sizes), "v", color=RED, label="add one here")
    failed = [condition.name for condition in primer.conditions if not condition.holds]
    verdict = f"fails on {', '.join(failed)}" if failed else "every condition holds"
    axes.set(title=f"Primer vector: {verdict}", ylabel="size of the primer")
