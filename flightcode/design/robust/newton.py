"""Differential correction: Newton's method with minimum-norm steps (Kelly 2024, section 3.1)."""

from collections.abc import Callable

import numpy as np

from .dual import Array, Dual

#: Residuals of a point, scaled to about 1, with their slopes.
Gaps = Callable[[Dual], Dual]

#: Singular values under this share of the largest count as zero, as at a 180° transfer.
RANK_TOLERANCE = 1e-11

_LAST_STEP = 1e-8  # convergence is quadratic, so after such a step nothing is left
_LAST_GAP = 1e-5
_LONGEST_STEP = 0.3
_HALVINGS = 8


def close(gaps: Gaps, start: Array, directions: Array, iterations: int = 80) -> Array:
    """Move from `start` along the rows of `directions`, each a large change, until no gap is left.

    Raises ArithmeticError where the gaps stay open.
    """
    point = start
    found = gaps(Dual(point, directions))
    for _ in range(iterations):
        inverse = np.linalg.pinv(found.slopes(len(directions)), RANK_TOLERANCE)
        step = -found.value @ inverse
        size = float(np.linalg.norm(step))
        if size < _LAST_STEP:
            if np.abs(found.value).max() > _LAST_GAP:
                break
            return np.asarray(point + step @ directions)
        share = min(1.0, _LONGEST_STEP / size)
        for _ in range(_HALVINGS):
            trial = point + share * step @ directions
            share /= 2
            try:
                found = gaps(Dual(trial, directions))
            except ArithmeticError:
                continue
            # Deuflhard's test: unlike the size of the gaps, it does not depend on their scales.
            if np.linalg.norm(found.value @ inverse) < size:
                point = trial
                break
        else:
            break
    raise ArithmeticError("the gaps between segments would not close")
