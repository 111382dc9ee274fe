"""A team in which a member that fails tells the others, in place of its next message."""

from typing import TypeVar

import numpy as np

from lopcore import Instance
from lopcore.arrays import Matrix
from lopcore.instance import adopt
from lopcore.team import Collectives, Team, Triple, collectives

T = TypeVar("T")

# An MPI message holds under 2 GB, and each member keeps a few copies of it.
_WEIGHTS_PER_MESSAGE = 2**18
_FAILED = 2**63 - 1


class MemberFailedError(Exception):
    """Another member has failed. Its message is that member's cause."""


class Crew(Collectives):
    """A run must end with a collective step, so that a failure is heard.

    Every step opens with `largest`, so a failed member can join whichever one the others are in.
    """

    def __init__(self, team: Team) -> None:
        self._team = collectives(team)
        self.rank, self.size = team.rank, team.size

    def largest(self, numbers: Triple) -> Triple:
        numbers = self._team.largest(numbers)
        if numbers[-1] == _FAILED:
            raise MemberFailedError(self._first_cause(None))
        return numbers

    def exchange(self, message: T) -> list[T]:
        self.largest((0, 0, 0))
        return self._team.exchange(message)

    def broadcast(self, message: T, root: int) -> T:
        self.largest((0, 0, 0))
        return self._team.broadcast(message, root)

    def fail(self, cause: str) -> str:
        """Tell the others. Return the cause that all agree on, as several may fail at once."""
        self._team.largest((0, 0, _FAILED))
        return self._first_cause(cause)

    def _first_cause(self, own: str | None) -> str:
        return next(cause for cause in self._team.exchange(own) if cause is not None)

    def share(self, instance: Instance | None) -> Instance:
        """Give every member the leader's instance."""
        own = None
        if instance:
            own = instance.n, instance.matrix.dtype, instance.labels, instance.name
        header = self.broadcast(own, 0)
        assert header is not None
        n, dtype, labels, name = header
        matrix = instance.matrix if instance else np.empty((n, n), dtype)
        step = max(1, _WEIGHTS_PER_MESSAGE // n)
        for start in range(0, n if self.size > 1 else 0, step):
            rows = self.broadcast(_narrowed(matrix[start : start + step]) if instance else None, 0)
            if instance is None:
                matrix[start : start + step] = rows
        return instance or adopt(matrix, labels, name)


def _narrowed(rows: Matrix) -> Matrix:
    """The same numbers in fewer bytes."""
    if rows.dtype.kind == "f":
        return rows
    return rows.astype(np.min_scalar_type(min(int(rows.min()), -1 - int(rows.max()), -1)))
