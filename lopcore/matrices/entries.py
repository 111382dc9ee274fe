"""What all code outside the search needs of an instance's weights, however they are held."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from lopcore.arrays import Integers, Matrix, Order

Band = tuple[Matrix, Matrix, Matrix]  # the tails, heads and weights of some entries


class Entries(Protocol):
    @property
    def n(self) -> int: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def dense(self) -> Matrix: ...

    def count_arcs(self) -> int:
        """The entries off the diagonal that are not zero."""

    def bands(self) -> Iterator[Band]:
        """The entries that are not zero, row by row, some at a time."""

    def at(self, tails: Integers, heads: Integers) -> Matrix: ...

    def value(self, order: Order) -> Any:
        """An int for integer weights, else a float."""

    def backward(self, order: Order) -> Iterator[Band]:
        """The entries that point backward, with places in `order` for ends, sorted by them."""

    def fingerprint(self, by_rows: bool) -> str:
        """Without `by_rows`, one that costs no more than reading did."""

    def columns(self) -> dict[str, Matrix]:
        """The arrays that hold them, by their names in a result file."""
