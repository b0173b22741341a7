"""The gravity fields that ship with the package."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from flightcode._core import Array, Body

MAX_DEGREE = 20

_FIELDS = {"earth": ("egm96.txt", 6378.1363), "moon": ("grgm900c.txt", 1738.0)}


@dataclass(frozen=True, eq=False)
class GravityField:
    """Fully normalised C and S: a row for each n from 2, and each m from 0 to min(n, order)."""

    degree: int
    order: int
    radius_km: float
    coefficients: Array


def packaged_field(body: Body, degree: int, order: int) -> GravityField:
    """EGM96 for the Earth, or GRGM900C for the Moon, cut to a degree and order."""
    name, radius_km = _FIELDS[body]
    if degree < 2:
        return GravityField(0, 0, radius_km, np.empty((0, 2)))
    rows = _rows(name)
    kept = (rows[:, 0] <= degree) & (rows[:, 1] <= order)
    return GravityField(degree, order, radius_km, rows[kept, 2:])


@cache
def _rows(name: str) -> Array:
    return np.loadtxt(Path(__file__).parent / "data" / name)
