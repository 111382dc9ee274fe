"""How a team agrees on results. Every step also agrees on the time, and on whether to stop."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from lopcore.arrays import Order
from lopcore.running.budget import Budget
from lopcore.team import Team, broadcast, concatenate, deliver, largest

T = TypeVar("T")
S = TypeVar("S", bound=np.generic)


def narrowed(order: Order) -> NDArray[np.signedinteger]:
    """An ordering as it travels."""
    return order.astype(np.int16 if len(order) <= 2**15 else np.int32)


class Reductions:
    def __init__(self, team: Team, budget: Budget) -> None:
        self.rank, self.size = team.rank, team.size
        self._team = team
        self._budget = budget

    def exchange(self, message: T) -> list[T]:
        budget = self._budget
        replies = self._team.exchange((message, budget.elapsed, budget.stop()))
        budget.agreed_seconds = max(reply[1] for reply in replies)
        budget.interrupted |= any(reply[2] for reply in replies)
        return [reply[0] for reply in replies]

    def largest(self, number: int) -> int:
        """Unlike that of `exchange`, its traffic does not grow with the team."""
        budget = self._budget
        own = number, math.ceil(budget.elapsed * 1e9), int(budget.stop())
        number, nanoseconds, stop = largest(self._team, own)
        budget.agreed_seconds = nanoseconds / 1e9
        budget.interrupted |= bool(stop)
        return number

    def concatenate(self, piece: NDArray[S]) -> NDArray[S]:
        """Unlike `exchange`, it costs next to nothing for each further member."""
        self.largest(0)
        return concatenate(self._team, piece)

    def deliver(self, parcels: Mapping[int, T], senders: Sequence[int]) -> list[T]:
        return deliver(self._team, parcels, senders)

    def broadcast(self, message: T, root: int) -> T:
        return broadcast(self._team, message, root)

    def from_leader(self, work: Callable[[], T]) -> T:
        """Do `work` on member 0 alone, and give every member its result."""
        result = None if self.rank else work()
        self.largest(0)
        return cast(T, broadcast(self._team, result, 0))

    def unless_late(self, work: Callable[[], T]) -> T | None:
        """Every member does `work`. If it runs out of time on any, all get None."""
        try:
            result = work()
        except TimeoutError:
            result = None
        return None if self.largest(int(result is None)) else result

    def share(self, order: Order, willing: bool) -> Order:
        """The ordering of the first member that is `willing`."""
        sender = -self.largest(-self.rank if willing else -self.size)
        return np.asarray(broadcast(self._team, narrowed(order), sender), np.int64)
