"""A matrix that is held as its arcs, so that time and memory follow their number."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lopcore._core import MAX_ARCS, MAX_ITEMS, MAX_NODES
from lopcore.arrays import Ends, Integers, Matrix, Order
from lopcore.errors import InputError
from lopcore.matrices import fingerprints
from lopcore.matrices.entries import Band, Entries
from lopcore.matrices.numbers import check_numeric, exact_type, not_finite

_BAND = 2**18


@dataclass(frozen=True, eq=False)
class Arcs:
    """`Entries` that are not zero, row by row. Loops are the diagonal, which no value counts."""

    n: int
    tails: Ends
    heads: Ends
    weights: Matrix

    @classmethod
    def of(cls, n: int, tails: Matrix, heads: Matrix, weights: Matrix) -> Self:
        """From arcs in any order, with ends from 0 to n - 1. Parallel ones add."""
        check_graph_size(n, len(weights))
        check_numeric(weights)
        if not (finite := np.isfinite(weights)).all():
            raise not_finite(*(column[finite.argmin()] for column in (tails, heads, weights)))
        if weights.dtype.kind != "f":
            exact_type(0, weights)
        cells, sums = _summed(tails.astype(np.int64) * n + heads, weights)
        tails, heads = (cells // n).astype(np.int32), (cells % n).astype(np.int32)
        with np.errstate(over="ignore"):
            magnitude = float(np.abs(sums, dtype=np.float64).sum(where=tails != heads))
        sums = sums.astype(exact_type(magnitude, sums), copy=False)
        for column in (tails, heads, sums):
            column.flags.writeable = False
        return cls(n, tails, heads, sums)

    @classmethod
    def of_entries(cls, entries: Entries) -> "Arcs":
        if isinstance(entries, Arcs):
            return entries
        tails, heads, weights = map(np.concatenate, zip(*entries.bands(), strict=True))
        return cls(entries.n, tails.astype(np.int32), heads.astype(np.int32), weights)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.weights.dtype

    def dense(self) -> Matrix:
        if self.n > MAX_ITEMS:
            raise InputError(f"a matrix holds up to {MAX_ITEMS} items, but this graph has {self.n}")
        matrix = np.zeros((self.n, self.n), self.dtype)
        matrix[self.tails, self.heads] = self.weights
        matrix.flags.writeable = False
        return matrix

    def _rows(self) -> Iterator[Matrix]:
        """Those of the matrix, one at a time."""
        cuts = np.searchsorted(self.tails, np.arange(self.n + 1, dtype=np.int32)).tolist()
        for item in range(self.n):
            row, own = np.zeros(self.n, self.dtype), slice(cuts[item], cuts[item + 1])
            row[self.heads[own]] = self.weights[own]
            yield row

    def bands(self) -> Iterator[Band]:
        for start in range(0, len(self.weights), _BAND):
            own = slice(start, start + _BAND)
            yield self.tails[own], self.heads[own], self.weights[own]

    def value(self, order: Order) -> Any:
        position = np.empty(self.n, np.int32)
        position[order] = np.arange(self.n, dtype=np.int32)
        sums = [
            (weights * (position.take(tails) < position.take(heads))).sum().item()
            for tails, heads, weights in self.bands()
        ]
        return sum(sums) if self.dtype.kind == "i" else math.fsum(sums)

    def count_arcs(self) -> int:
        return int(np.count_nonzero(self.tails != self.heads))

    def at(self, tails: Integers, heads: Integers) -> Matrix:
        """A binary search within each tail's row, for all at once."""
        if not len(self.weights):
            return np.zeros(len(tails), self.dtype)
        cuts = np.searchsorted(self.tails, np.arange(self.n + 1, dtype=np.int32))
        low, high, end = cuts[tails], cuts[tails + 1], cuts[tails + 1]
        while len(wide := np.flatnonzero(low < high)):
            middle = (low[wide] + high[wide]) // 2
            further = self.heads[middle] < heads[wide]
            low[wide[further]], high[wide[~further]] = middle[further] + 1, middle[~further]
        found = (low < end) & (self.heads.take(low, mode="clip") == heads)
        return np.where(found, self.weights.take(low, mode="clip"), 0)

    def backward(self, order: Order) -> Iterator[Band]:
        tails, heads = np.argsort(order)[[self.tails, self.heads]]
        chosen = np.flatnonzero(tails > heads)
        chosen = chosen[np.lexsort((heads[chosen], tails[chosen]))]
        yield tails[chosen], heads[chosen], self.weights[chosen]

    def fingerprint(self, by_rows: bool) -> str:
        return fingerprints.of_rows(self._rows()) if by_rows else fingerprints.of_arcs(self)

    def columns(self) -> dict[str, Matrix]:
        return {"tails": self.tails, "heads": self.heads, "weights": self.weights}


def check_graph_size(n: int, arcs: int) -> None:
    if not 1 <= n <= MAX_NODES:
        raise InputError(f"a graph must have 1 to {MAX_NODES} items, but this has {n}")
    if arcs > MAX_ARCS:
        raise InputError(f"a graph can have up to {MAX_ARCS} arcs, but this has {arcs}")


def _summed(cells: Matrix, weights: Matrix) -> tuple[Matrix, Matrix]:
    """The distinct cells in order, and their sums, less those that are 0."""
    weights = weights.astype(np.float64 if weights.dtype.kind == "f" else np.int64)
    if len(cells) and weights.min() == weights.max():
        cells.sort()  # many times faster than a stable sort of indices
    else:
        by_cell = np.argsort(cells, kind="stable")
        cells, weights = cells[by_cell], weights[by_cell]
    first = np.ones(len(cells), bool)
    first[1:] = cells[1:] != cells[:-1]
    if len(later := np.flatnonzero(~first)):
        places, more = later - np.arange(1, len(later) + 1), weights[later]
        cells, weights = cells[first], weights[first]
        rough = weights.astype(np.float64)
        with np.errstate(over="ignore", invalid="ignore"):
            # One by one, as the order of a real sum shows in the fingerprint.
            np.add.at(weights, places, more)
            np.add.at(rough, places, more)
            if not (np.abs(rough[places] - weights[places]) < 2**62).all():
                raise InputError("the weights of some parallel arcs do not fit in 64 bits")
    return (cells, weights) if weights.all() else (cells[weights != 0], weights[weights != 0])
