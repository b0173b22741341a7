"""Arrays that carry their exact derivatives, so that a formula is written once for both."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Dual:
    """A value, and its slope by each of some variables along a new first axis.

    A constant has no slope. Only a constant may be a stack of matrices.
    """

    __slots__ = ("slope", "value")
    __array_ufunc__ = None  # makes NumPy hand its operators over

    def __init__(self, value: ArrayLike, slope: Array | None = None) -> None:
        self.value: Array = np.asarray(value, float)
        self.slope = slope

    def __float__(self) -> float:
        return float(self.value)

    def __getitem__(self, index: Any) -> "Dual":
        index = index if isinstance(index, tuple) else (index,)
        return Dual(self.value[index], None if self.slope is None else self.slope[:, *index])

    def __neg__(self) -> "Dual":
        return Dual(-self.value, None if self.slope is None else -self.slope)

    def __add__(self, other: "Operand") -> "Dual":
        other = dual(other)
        value = self.value + other.value
        slope = _sum(self._raised(value.ndim), other._raised(value.ndim))
        if slope is not None and slope.shape[1:] != value.shape:
            slope = np.broadcast_to(slope, (len(slope), *value.shape))
        return Dual(value, slope)

    def __sub__(self, other: "Operand") -> "Dual":
        return self + -dual(other)

    def __mul__(self, other: "Operand") -> "Dual":
        other = dual(other)
        value = self.value * other.value
        mine, theirs = self._raised(value.ndim), other._raised(value.ndim)
        mine = None if mine is None else mine * other.value
        return Dual(value, _sum(mine, None if theirs is None else theirs * self.value))

    def __truediv__(self, other: "Operand") -> "Dual":
        other = dual(other)
        return self * other._chained(1 / other.value, -1 / other.value**2)

    def __matmul__(self, other: "Operand") -> "Dual":
        other = dual(other)
        theirs = other.slope
        if theirs is not None:
            theirs = theirs @ self.value.T if other.value.ndim == 1 else self.value @ theirs
        mine = None if self.slope is None else self.slope @ other.value
        return Dual(self.value @ other.value, _sum(mine, theirs))

    def __radd__(self, other: ArrayLike) -> "Dual":
        return self + other

    def __rsub__(self, other: ArrayLike) -> "Dual":
        return -self + other

    def __rmul__(self, other: ArrayLike) -> "Dual":
        return self * other

    def __rmatmul__(self, other: ArrayLike) -> "Dual":
        return Dual(other) @ self

    @property
    def T(self) -> "Dual":
        slope = None if self.slope is None else self.slope.swapaxes(-1, -2)
        return Dual(self.value.swapaxes(-1, -2), slope)

    def inverse(self) -> "Dual":
        try:
            inverse = np.linalg.inv(self.value)
        except np.linalg.LinAlgError:
            raise ArithmeticError("a correction has no hold on its target") from None
        return Dual(inverse, None if self.slope is None else -inverse @ self.slope @ inverse)

    def trace(self) -> "Dual":
        slope = None if self.slope is None else self.slope.trace(0, -2, -1)
        return Dual(self.value.trace(0, -2, -1), slope)

    def total(self) -> "Dual":
        """The sum of a vector."""
        return self @ np.ones(len(self.value))

    def root(self) -> "Dual":
        """The square root of a variance. Rounding can leave one a little under zero."""
        root = np.sqrt(np.maximum(self.value, 1e-30))
        return self._chained(root, (self.value > 1e-30) / (2 * root))

    def norm(self) -> "Dual":
        return (self @ self).root()

    def exp(self) -> "Dual":
        return self._chained(np.exp(self.value), np.exp(self.value))

    def log(self) -> "Dual":
        return self._chained(np.log(self.value), 1 / self.value)

    def cross(self, other: "Dual") -> "Dual":
        return self[[1, 2, 0]] * other[[2, 0, 1]] - self[[2, 0, 1]] * other[[1, 2, 0]]

    def slopes(self, count: int) -> Array:
        """The slope, with zeros for a constant's."""
        return np.zeros((count, *self.value.shape)) if self.slope is None else self.slope

    def _chained(self, value: Array, rate: Array) -> "Dual":
        return Dual(value, None if self.slope is None else self.slope * rate)

    def _raised(self, dimensions: int) -> Array | None:
        if self.slope is None or self.value.ndim == dimensions:
            return self.slope
        return self.slope[:, *(None,) * (dimensions - self.value.ndim)]


Operand = Dual | ArrayLike


def dual(operand: Operand) -> Dual:
    return operand if isinstance(operand, Dual) else Dual(operand)


def variables(values: Array) -> Dual:
    """A vector whose entries are the variables themselves."""
    return Dual(values, np.eye(len(values)))


def joined(operands: Iterable[Operand]) -> Dual:
    """Numbers and vectors, end to end as one vector."""
    parts = [dual(operand) for operand in operands]
    value = np.concatenate([np.empty(0), *(part.value.ravel() for part in parts)])
    count = slope_count(*parts)
    if count is None:
        return Dual(value)
    slopes = [part.slopes(count).reshape(count, part.value.size) for part in parts]
    return Dual(value, np.concatenate(slopes, axis=1))


def slope_count(*duals: Dual) -> int | None:
    """How many variables there are, or None where all are constants."""
    return next((len(item.slope) for item in duals if item.slope is not None), None)


def _sum(one: Array | None, other: Array | None) -> Array | None:
    return other if one is None else one if other is None else one + other
