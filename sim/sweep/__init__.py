"""One scenario planned many times: on a series of dates, or from points along a path."""

from .aborts import AbortCell, abort_map
from .dates import SweepRow, epochs_from, sweep
from .reference import ReferencePath, reference_path

__all__ = [
    "AbortCell",
    "ReferencePath",
    "SweepRow",
    "abort_map",
    "epochs_from",
    "reference_path",
    "sweep",
]
