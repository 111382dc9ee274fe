"""A checked weight matrix, with optional labels."""

import hashlib
import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lopcore._core import MAX_ITEMS
from lopcore.arrays import Matrix, Order
from lopcore.errors import InputError
from lopcore.matrices.containers import unpack

# Below this total, every value and every difference of two values fits in 64 bits.
_MAX_INTEGER_TOTAL = 2**62


class Instance:
    """A linear ordering problem.

    Parameters
    ----------
    matrix
        Square, with integer or real weights of either sign. ``matrix[i][j]`` is earned when
        ``i`` comes before ``j``. The diagonal is ignored. The instance keeps a read-only copy,
        as int64 if every weight is whole and as float64 otherwise. A pandas frame, a SciPy
        sparse matrix or a NetworkX digraph will do too, and brings its labels.
    labels
        One distinct name for each item.
    name
        Shown in reports. No method reads it.
    """

    def __init__(
        self, matrix: ArrayLike, labels: Iterable[object] | None = None, name: str = ""
    ) -> None:
        weights, own_labels = unpack(matrix)
        self._set(_checked_matrix(weights), own_labels if labels is None else labels, name)

    def _set(self, matrix: Matrix, labels: Iterable[object] | None, name: str) -> None:
        self.matrix = matrix
        self.labels = None if labels is None else _checked_labels(labels, self.n)
        self.name = name
        self.notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Instance(name={self.name!r}, n={self.n}, dtype={self.matrix.dtype})"

    @property
    def n(self) -> int:
        """The number of items."""
        return len(self.matrix)

    @cached_property
    def fingerprint(self) -> str:
        """16 hex digits of the SHA-256 of the rows, little-endian, with a zero diagonal."""
        digest = hashlib.sha256()
        for i, row in enumerate(self.matrix):
            # Adding zero turns -0.0 into 0.0.
            entries = (row + 0).astype(row.dtype.newbyteorder("<"))
            entries[i] = 0
            digest.update(entries.tobytes())
        return digest.hexdigest()[:16]

    def value(self, order: ArrayLike) -> int | float:
        """Sum ``matrix[order[a], order[b]]`` over ``a < b``, without the C++ core."""
        value: int | float = ordering_value(self.matrix, checked_order(order, self.n))
        return value


def adopt(matrix: Matrix, labels: Iterable[object] | None, name: str) -> Instance:
    """An instance that takes over the caller's array, as a copy would double the memory."""
    instance = Instance.__new__(Instance)
    instance._set(_checked_matrix(matrix, copy=None), labels, name)
    return instance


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


def as_instance(instance: Instance | ArrayLike) -> Instance:
    return instance if isinstance(instance, Instance) else Instance(instance)


def checked_order(order: ArrayLike, n: int) -> Order:
    items = np.asarray(order)
    if items.shape != (n,) or items.dtype.kind not in "iu" or (np.sort(items) != range(n)).any():
        raise InputError(f"an ordering must list each of the items 0 to {n - 1} once")
    return items.astype(np.int64)


def _checked_matrix(values: ArrayLike, copy: bool | None = True) -> Matrix:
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
    if matrix.dtype.kind not in "biuf":
        raise InputError("the weights must be 64-bit integers or real numbers")

    total = _total_magnitude(matrix)
    if matrix.dtype.kind == "f":
        whole = total < _MAX_INTEGER_TOTAL and all(_is_whole(row) for row in matrix)
    elif total >= _MAX_INTEGER_TOTAL or matrix.max() > np.iinfo(np.int64).max:
        raise InputError(
            "the integer weights are too large to sum exactly: their magnitudes must total less "
            "than 2^62. Scale them down, or give them as real numbers"
        )
    else:
        whole = True
    matrix = np.array(matrix, dtype=np.int64 if whole else np.float64, order="C", copy=copy)
    matrix.flags.writeable = False
    return matrix


def _total_magnitude(matrix: Matrix) -> float:
    total = 0.0
    for rows in _bands(len(matrix)):
        sizes = np.abs(matrix[rows], dtype=np.float64)
        if not np.isfinite(sizes).all():
            i, j = np.argwhere(~np.isfinite(sizes))[0] + (rows.start, 0)
            raise InputError(
                f"the weight in row {i + 1}, column {j + 1} is not finite ({matrix[i, j]})"
            )
        np.fill_diagonal(sizes[:, rows], 0)
        with np.errstate(over="ignore"):
            total += float(sizes.sum())
    if not math.isfinite(2 * total):
        raise InputError("the weights are too large to sum in floating point. Scale them down")
    return total


def _is_whole(row: Matrix) -> bool:
    return bool(((row == np.trunc(row)) & (np.abs(row, dtype=np.float64) < 2**63)).all())


def _checked_labels(labels: Iterable[object], n: int) -> tuple[str, ...]:
    names = tuple(str(label) for label in labels)
    if len(names) != n:
        raise InputError(f"there are {len(names)} labels for {n} items")
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"the label {name!r} is used twice")
        seen.add(name)
    return names
