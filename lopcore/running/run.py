"""The state that a method works on: the team's best ordering, its budget and its log."""

import copy
import math
from collections.abc import Callable, Iterator
from typing import TypeVar, cast

import numpy as np

from lopcore.arrays import Order
from lopcore.instance import ordering_value
from lopcore.proving.triangle import Multipliers
from lopcore.running.budget import NOMINAL_ROUND_SECONDS, Budget, Effort
from lopcore.running.log import Improvement, Log, Round
from lopcore.running.weights import Weights
from lopcore.team import Team, collectives

T = TypeVar("T")


class Run:
    """Every member of the team holds one, and all hold the same ordering, value and bound.

    A run may be a part of another: a window of its ordering, with a slice of its budget. The
    part numbers its items from 0, and passes every improvement on to the whole.
    """

    def __init__(self, weights: Weights, team: Team | None, budget: Budget, seed: int) -> None:
        self.team = collectives(team)
        self.budget = budget
        self.log = Log()
        self.shared_random = np.random.default_rng([seed, 0])  # the same draws on every member
        self.own_random = np.random.default_rng([seed, 1 + self.team.rank])
        self.offset = 0  # of this part in the whole ordering
        self.given = False  # whether the caller chose the first ordering
        self.after_round: Callable[[], None] = lambda: None
        self._whole: tuple[Run, Order] | None = None
        self._begin, self._end = 0.0, 1.0
        self._begin_with(weights)
        self._note_improvement()

    def _begin_with(self, weights: Weights) -> None:
        self.weights = weights
        self.n = weights.n
        self.order: Order = np.arange(self.n)
        self.value: int = ordering_value(weights.matrix, self.order)
        self.bound: int | None = None
        # If the bound alone proves the ordering: its multipliers, for each component.
        self.proof: list[Multipliers] | None = None

    def part(self, start: int, width: int, share: float) -> "Run":
        """Some neighbours as a run of their own, with `share` of the budget that is left."""
        items = self.order[start : start + width]
        part = copy.copy(self)
        in_place = width == self.n and bool((items == np.arange(width)).all())
        part._begin_with(self.weights if in_place else self.weights.part(items))
        part._whole = self, items
        part.offset = self.offset + start
        part._begin = min(self.budget.progress, self._end)
        part._end = part._begin + share * (self._end - part._begin)
        return part

    @property
    def proved(self) -> bool:
        return self.bound is not None and self.bound - self.value <= self.weights.tolerance

    @property
    def share(self) -> float:
        """The fraction of the whole budget that this run has."""
        return self._end - self._begin

    @property
    def progress(self) -> float:
        """The fraction of this run's budget that is used."""
        return self._local(self.budget.progress)

    def nominal_seconds(self) -> float:
        """The size of this run's budget."""
        rounds = self.budget.rounds
        return self.share * (rounds * NOMINAL_ROUND_SECONDS if rounds else self.budget.seconds)

    def going(self, until: float = 1.0) -> bool:
        """Whether there is anything to gain, and budget before the fraction `until`."""
        return not self.proved and self.budget.progress < self._global(until) - 1e-9

    def step(self, seconds: float, until: float = 1.0) -> tuple[float, Effort]:
        """Plan a round of about `seconds`. Return the progress at its end, and its effort."""
        end, effort = self.budget.step(seconds, self._global(until))
        return self._local(end), effort

    def steps(self, seconds: float, until: float) -> Iterator[tuple[float, float, Effort]]:
        """Rounds up to `until`: the fractions of that stretch that each spans, and its effort."""
        first = self.progress
        while self.going(until):
            end, effort = self.step(seconds, until)
            yield (self.progress - first) / (until - first), (end - first) / (until - first), effort

    def stage(self, share: float) -> Effort:
        """The effort of a one-off stage that may take `share` of this run's budget."""
        seconds = share * self.nominal_seconds()
        if self.budget.rounds:
            return Effort(nominal=seconds, stop=self.budget.stop)
        return self.step(seconds)[1]

    def _global(self, fraction: float) -> float:
        return self._begin + fraction * self.share

    def _local(self, fraction: float) -> float:
        return min(1.0, (fraction - self._begin) / self.share) if self.share > 0 else 1.0

    def own_seed(self) -> int:
        return int(self.own_random.integers(2**63))

    def exchange(self, message: T) -> list[T]:
        """Trade messages, and agree on the time and on whether to stop."""
        budget = self.budget
        replies = self.team.exchange((message, budget.elapsed, budget.stop()))
        budget.agreed_seconds = max(reply[1] for reply in replies)
        budget.interrupted |= any(reply[2] for reply in replies)
        return [reply[0] for reply in replies]

    def _largest(self, number: int) -> int:
        """Like `exchange`, in traffic that does not grow with the team."""
        budget = self.budget
        own = number, math.ceil(budget.elapsed * 1e9), int(budget.stop())
        number, nanoseconds, stop = self.team.largest(own)
        budget.agreed_seconds = nanoseconds / 1e9
        budget.interrupted |= bool(stop)
        return number

    def from_leader(self, work: Callable[[], T]) -> T:
        """Do `work` on member 0 alone, and give every member its result."""
        result = None if self.team.rank else work()
        self._largest(0)
        return cast(T, self.team.broadcast(result, 0))

    def catch_up(self, order: Order, merit: int, lagging: float) -> Order:
        """The team's ordering of highest merit if this member lags, and else its own `order`.

        A member lags in the lowest share `lagging` of the team's range of merits.
        """
        high, low = self._largest(merit), -self._largest(-merit)
        best = self._share(order, merit == high)
        return order if high > low and (merit - low) / (high - low) > lagging else best

    def reduce(self, order: Order, value: int) -> None:
        """Take the best of the members' orderings, if it beats the current one."""
        if (best := self._largest(value)) > self.value:
            self.accept(self._share(order, value == best), best)

    def _share(self, order: Order, willing: bool) -> Order:
        """The ordering of the first member that is `willing`."""
        sender = -self._largest(-self.team.rank if willing else -self.team.size)
        return np.asarray(self.team.broadcast(order.astype(np.int16), sender), np.int64)

    def accept(self, order: Order, value: int) -> None:
        """Replace the ordering by one that is no worse. Every member makes the same call."""
        gain = value - self.value
        self.order, self.value = order, value
        if self._whole:
            whole, items = self._whole
            start = self.offset - whole.offset
            merged = whole.order.copy()
            merged[start : start + self.n] = items[order]
            whole.accept(merged, whole.value + gain)
        elif gain > 0:
            self._note_improvement()

    def restart(self, order: Order) -> None:
        """Start from `order` in place of the items' given order, even if that was better."""
        self.order, self.value = order, ordering_value(self.weights.matrix, order)
        self.log.improvements.clear()
        self._note_improvement()

    def limit(self, bound: int) -> None:
        """Note that no ordering is worth more than `bound`."""
        self.bound = bound if self.bound is None else min(self.bound, bound)

    def note_round(self, kind: str, counts: bool = True) -> None:
        """Log the work since the last round. Set-up and clean-up do not count as a round."""
        log = self.log
        began = log.rounds[-1].began + log.rounds[-1].seconds if log.rounds else 0.0
        seconds = self.budget.elapsed - began
        log.rounds.append(Round(len(log.rounds), kind, began, seconds, log.improvements[-1].value))
        self.budget.rounds_done += counts
        self.after_round()

    def _note_improvement(self) -> None:
        value = self.weights.to_user(self.value)
        self.log.improvements.append(Improvement(self.budget.elapsed, value))
        self.budget.reached = value >= self.budget.target
