"""The best ordering so far, and what is known of better ones."""

from collections.abc import Callable

import numpy as np

from lopcore.arrays import Order
from lopcore.result import Multipliers
from lopcore.running.weights import Weights


class Incumbent:
    """Every member of a team makes the same calls, and so holds the same."""

    def __init__(self, weights: Weights, changed: Callable[[Order, int], None]) -> None:
        """`changed` gets each new ordering, and its gain."""
        self.order: Order = np.arange(weights.n)
        self.value = weights.value_of(self.order)
        self.bound: int | None = None
        # If the bound alone proves the ordering: its multipliers, for each component.
        self.proof: list[Multipliers] | None = None
        self._weights = weights
        self._changed = changed

    @property
    def proved(self) -> bool:
        return self.bound is not None and self.bound - self.value <= self._weights.tolerance

    def accept(self, order: Order, value: int) -> None:
        """Replace the ordering by one that is no worse."""
        gain = value - self.value
        self.order, self.value = order, value
        self._changed(order, gain)

    def limit(self, bound: int) -> None:
        """Note that no ordering is worth more than `bound`."""
        self.bound = bound if self.bound is None else min(self.bound, bound)
