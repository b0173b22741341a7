"""The look that all plots share, and how they are saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from flightcode._support.files import PathLike, replacing

from .labels import settle_labels

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9",
)  # fmt: skip
GREY = "#8C8C8C"

_STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "font.size": 9,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "savefig.dpi": 130,
}


@contextmanager
def styled_figure(size_in: tuple[float, float] = (10, 6), title: str = "") -> Iterator[Figure]:
    """A figure in the shared style, which holds inside the block. It needs no display."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=size_in, layout="constrained")
        if title:
            figure.suptitle(title, fontsize=13, parse_math=False)
        yield figure


@contextmanager
def saved_figure(
    path: PathLike, size_in: tuple[float, float] = (10, 6), title: str = ""
) -> Iterator[Figure]:
    """A styled figure that is written to `path`, whole, when the block ends."""
    with styled_figure(size_in, title) as figure:
        yield figure
        settle_labels(figure)
        with replacing(path) as scratch:
            figure.savefig(scratch)
