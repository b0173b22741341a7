"""Batches of trial paths home, from the ground-only C library. trial_paths.h gives the meanings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import ffi, lib
from .convert import to_c
from .records import Problem
from .status import check
from .table import Table

MOST_BURNS: int = lib.FCG_TRIAL_BURNS
LOST_KM_S: float = lib.FCG_LOST_KM_S

Records = NDArray[np.void]


def _layout(name: str) -> np.dtype[Any]:
    """Of a C structure that holds only doubles, and arrays of them."""

    def shape(ctype: Any) -> tuple[int, ...]:
        return (ctype.length, *shape(ctype.item)) if ctype.kind == "array" else ()

    return np.dtype([(key, float, shape(field.type)) for key, field in ffi.typeof(name).fields])


TRIAL, PATH = _layout("fcg_trial"), _layout("fcg_trial_path")


class TrialFlyer:
    """Flies trials of one route: an fcg_route, with its table and problem."""

    def __init__(
        self, table: Table, problem: Problem, times_s: Sequence[float | None], aimed: int | None
    ) -> None:
        self._table, self._problem = table, to_c("fc_problem", problem)
        route = {
            "burn_count": len(times_s),
            "aimed": lib.FC_NO_BURN if aimed is None else aimed,
            "time_s": [{"set": t is not None, "value": t or 0.0} for t in times_s],
        }
        self._route = ffi.new("fcg_route *", route)

    def fly(self, trials: Records, *, fine: bool = False) -> Records:
        paths = np.empty(len(trials), PATH)
        given = ffi.from_buffer("fcg_trial[]", np.ascontiguousarray(trials, TRIAL))
        found = ffi.from_buffer("fcg_trial_path[]", paths)
        self._route.fine = fine
        posed = self._table.pointer, self._problem, self._route
        check(lib.fcg_fly_trials(*posed, given, len(trials), found))
        return paths
