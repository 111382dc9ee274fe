"""What a method works on: weights, their best ordering, an allowance, a team and a log."""

import copy
from collections.abc import Callable, Iterator

import numpy as np

from lopcore.arrays import Order
from lopcore.result import Bound, Frontier, Improvement
from lopcore.running.allowance import Allowance
from lopcore.running.budget import Budget, Effort
from lopcore.running.incumbent import Incumbent
from lopcore.running.log import Log
from lopcore.running.reductions import Reductions
from lopcore.running.weights import Weights
from lopcore.team import Alone, Team


def key_of(items: Order) -> bytes:
    return np.sort(items).tobytes()


class Run:
    """Every member of the team holds one.

    A run may be a part of another: a window of its ordering, with a slice of its budget. The
    part numbers its items from 0, and passes every improvement on to the whole.
    """

    def __init__(self, weights: Weights, team: Team | None, budget: Budget, seed: int) -> None:
        self.weights = weights
        self.best = Incumbent(weights, self._changed)
        self.best.bound_fell = self._note_bound
        self.budget = budget
        self.allowance = Allowance(budget)
        self.team = Reductions(Alone() if team is None else team, budget)
        self.log = Log()
        self.shared_random = np.random.default_rng([seed, 0])  # the same draws on every member
        self.own_random = np.random.default_rng([seed, 1 + self.team.rank])
        self.offset = 0  # of this part in the whole ordering
        self.items: Order | None = np.arange(weights.n)  # in the instance, unless they are blocks
        self.frontiers: dict[bytes, Frontier] = {}  # by `key_of` their items
        self.given = False  # whether the caller chose the first ordering
        self.after_round: Callable[[], None] = lambda: None
        self._note_improvement()

    @property
    def n(self) -> int:
        return self.weights.n

    def part(self, start: int, width: int, share: float) -> "Run":
        """Some neighbours as a run of their own, with `share` of the budget that is left."""
        items = self.best.order[start : start + width]

        def pass_on(order: Order, gain: int) -> None:
            merged = self.best.order.copy()
            merged[start : start + width] = items[order]
            self.best.accept(merged, self.best.value + gain)

        in_place = width == self.n and bool((items == np.arange(width)).all())
        weights = self.weights if in_place else self.weights.part(items)
        part = self.inner(weights, start, share, pass_on)
        part.items = None if self.items is None else self.items[items]
        return part

    def inner(
        self, weights: Weights, start: int, share: float, pass_on: Callable[[Order, int], None]
    ) -> "Run":
        """A run on other weights. `pass_on` gets each of its orderings, and the gain."""
        part = copy.copy(self)
        part.weights, part.best = weights, Incumbent(weights, pass_on)
        part.allowance = self.allowance.part(share)
        part.offset, part.items = self.offset + start, None
        return part

    def going(self, until: float = 1.0) -> bool:
        """Whether there is anything to gain, and budget before the fraction `until`."""
        return not self.best.proved and self.allowance.lasts(until)

    def steps(self, seconds: float, until: float) -> Iterator[tuple[float, float, Effort]]:
        """Rounds up to `until`: the fractions of that stretch that each spans, and its effort."""
        first = self.allowance.progress
        while self.going(until):
            end, effort = self.allowance.step(seconds, until)
            begin = self.allowance.progress
            yield (begin - first) / (until - first), (end - first) / (until - first), effort

    def own_seed(self) -> int:
        return int(self.own_random.integers(2**63))

    def reduce(self, order: Order, value: int) -> None:
        """Take the best of the members' orderings, if it beats the current one."""
        if (highest := self.team.largest(value)) > self.best.value:
            self.best.accept(self.team.share(order, value == highest), highest)

    def restart(self, order: Order) -> None:
        """Start from `order` in place of the items' given order, even if that was better."""
        self.best.order, self.best.value = order, self.weights.value_of(order)
        self.log.improvements.clear()
        self._note_improvement()

    def note_round(self, kind: str, counts: bool = True) -> None:
        """Log the work since the last round. Set-up and clean-up do not count as a round."""
        self.log.end_round(kind, self.budget.elapsed)
        self.budget.rounds_done += counts
        self.after_round()

    def _changed(self, _: Order, gain: int) -> None:
        if gain > 0:
            self._note_improvement()

    def _note_bound(self, bound: int) -> None:
        self.log.bounds.append(Bound(self.budget.elapsed, self.weights.bound_to_user(bound)))

    def _note_improvement(self) -> None:
        value = self.weights.to_user(self.best.value)
        self.log.improvements.append(Improvement(self.budget.elapsed, value))
        self.budget.reached = value >= self.budget.target
