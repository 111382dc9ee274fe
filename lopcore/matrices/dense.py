"""A matrix that is held whole."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lopcore._core import MAX_ITEMS
from lopcore.arrays import Matrix, Order
from lopcore.errors import InputError
from lopcore.matrices.numbers import check_numeric, exact_type, not_finite


def ordering_value(matrix: Matrix, order: Order) -> Any:
    """An int for an integer matrix, else a float."""
    position, sums = np.argsort(order), []
    for rows in _bands(len(matrix)):
        sums += (matrix[rows] * (position[rows, None] < position)).sum(axis=1).tolist()
    return sum(sums) if matrix.dtype.kind == "i" else math.fsum(sums)


def _bands(n: int) -> list[slice]:
    """Some rows at a time, so that no temporary is as large as the matrix."""
    step = max(1, 2**15 // n)
    return [slice(start, start + step) for start in range(0, n, step)]


def checked_matrix(values: ArrayLike, copy: bool | None = True) -> Matrix:
    try:
        matrix = np.asarray(values)
        if matrix.dtype.kind == "O":
            matrix = np.array(matrix.tolist())
    except ValueError:
        raise InputError("the matrix has rows of different lengths") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix must be square, but its shape is {matrix.shape}")
    if not 1 <= len(matrix) <= MAX_ITEMS:
        raise InputError(f"the matrix must have 1 to {MAX_ITEMS} items, but has {len(matrix)}")
    check_numeric(matrix)
    kind = exact_type(_total_magnitude(matrix), matrix)
    matrix = np.array(matrix, dtype=kind, order="C", copy=copy)
    matrix.flags.writeable = False
    return matrix


def _total_magnitude(matrix: Matrix) -> float:
    total = 0.0
    for rows in _bands(len(matrix)):
        sizes = np.abs(matrix[rows], dtype=np.float64)
        if not np.isfinite(sizes).all():
            i, j = np.argwhere(~np.isfinite(sizes))[0] + (rows.start, 0)
            raise not_finite(i, j, matrix[i, j])
        np.fill_diagonal(sizes[:, rows], 0)
        with np.errstate(over="ignore"):
            total += float(sizes.sum())
    return total
