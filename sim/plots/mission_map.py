"""A two-burn transfer's costs over the times of its burns."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from flightcode._support.constants import HOUR_S
from flightcode._support.files import PathLike
from flightcode.design.robust import Study
from flightcode.design.robust.maps import MissionMap

from .style import ORANGE, PURPLE, RED, saved_figure

_SHOWN_PERCENT = 80  # the dearest transfers would take all the colours


def plot_mission_map(costs: MissionMap, found: Study, path: PathLike) -> None:
    panels = {
        "Nominal delta-v, m/s": costs.nominal_dv_m_s,
        "3σ miss with no TCMs, km": costs.uncorrected_3sigma_km,
        "3σ corrections, m/s": costs.correction_3sigma_m_s,
        "Nominal + corrections, m/s": costs.nominal_dv_m_s + costs.correction_3sigma_m_s,
    }
    marks = {
        "deterministic": (found.deterministic, "o", ORANGE),
        "dispersion held": (found.held, "s", PURPLE),
        "robust": (found.robust, "*", RED),
    }
    hours = costs.departures_s / HOUR_S, costs.arrivals_s / HOUR_S
    with saved_figure(path, (11, 8.5), found.robust.transfer.name) as figure:
        grid = figure.subplots(2, 2, sharex=True, sharey=True)
        for axes, (title, values) in zip(grid.flat, panels.items(), strict=True):
            if np.isfinite(values).any():
                span = np.nanpercentile(values, [0, _SHOWN_PERCENT])
                levels = np.asarray(MaxNLocator(14).tick_values(*span))
                figure.colorbar(axes.contourf(*hours, values, levels, cmap="Blues", extend="max"))
            for label, (design, marker, colour) in marks.items():
                if design:
                    times_h = (float(time) / HOUR_S for time in design.trajectory.times_s)
                    axes.plot(*times_h, marker, color=colour, ms=10, label=label, clip_on=False)
            axes.set(title=title, xlabel="first burn, h", ylabel="last burn, h")
            axes.label_outer()
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
