"""Covariances of a state: 6 x 6, in km and km/s."""

import numpy as np

from flightcode._core import Array
from flightcode._support.errors import InputError
from flightcode._support.fields import checked_number, checked_numbers, shown

Matrix = tuple[tuple[float, ...], ...]


def checked_covariance(name: str, value: object) -> Matrix:
    """A 6 x 6 covariance, from six rows that are whole or end at the diagonal."""
    rows = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(rows, list | tuple) or len(rows) != 6:
        raise InputError(f"{name} is {shown(rows)}; it must be a list of 6 rows")
    triangle = isinstance(rows[0], list | tuple) and len(rows[0]) == 1
    matrix = np.zeros((6, 6))
    for i, row in enumerate(rows):
        count = i + 1 if triangle else 6
        matrix[i, :count] = checked_numbers(f"{name}[{i}]", row, count, above=-1e12, below=1e12)
        checked_number(f"{name}[{i}][{i}]", matrix[i, i], at_least=0)
    if triangle:
        matrix += np.tril(matrix, -1).T
    sigmas, correlation = split_covariance(matrix)
    if np.abs(correlation - correlation.T).max() > 1e-6:
        raise InputError(f"{name} is not symmetric")
    # The slack allows for the rounding of a printed matrix.
    if np.linalg.eigvalsh(correlation)[0] < -1e-5 or matrix[sigmas == 0].any():
        raise InputError(f"{name} is not positive semi-definite, so it is not a covariance")
    return tuple(map(tuple, ((matrix + matrix.T) / 2).tolist()))


def split_covariance(covariance: Array) -> tuple[Array, Array]:
    """Standard deviations and correlations: km and km/s differ too much to factor together."""
    sigmas = np.sqrt(np.diag(covariance))
    scale = np.where(sigmas > 0, sigmas, 1.0)
    return sigmas, covariance / np.outer(scale, scale)
