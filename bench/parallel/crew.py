"""A team in which a member that fails tells the others, in place of its next message."""

from typing import NamedTuple, TypeVar

import numpy as np

from bench.parallel.group import Group
from lopcore import Instance
from lopcore.arrays import Matrix

T = TypeVar("T")

# An MPI message holds under 2 GB, and each member keeps a few copies of it.
_WEIGHTS_PER_MESSAGE = 2**18


class _Failure(NamedTuple):
    cause: str


class MemberFailedError(Exception):
    """Another member has failed. Its message is that member's cause."""


class Crew:
    """Implements `lopcore.Team`. A run must end with an exchange, so that a failure is heard."""

    def __init__(self, group: Group) -> None:
        self._group = group
        self.rank, self.size = group.rank, group.size

    def exchange(self, message: T) -> list[T]:
        messages = self._group.exchange(message)
        for received in messages:
            if isinstance(received, _Failure):
                raise MemberFailedError(received.cause)
        return messages

    def fail(self, cause: str) -> str:
        """Tell the others. Return the cause that all agree on, as several may fail at once."""
        try:
            self.exchange(_Failure(f"rank {self._group.world_rank}: {cause}"))
        except MemberFailedError as error:
            cause = str(error)
        return cause

    def share(self, instance: Instance | None) -> Instance:
        """Give every member the leader's instance."""
        own = None
        if instance:
            own = instance.n, instance.matrix.dtype, instance.labels, instance.name
        header = self.exchange(own)[0]
        assert header is not None
        n, dtype, labels, name = header
        matrix = instance.matrix if instance else np.empty((n, n), dtype)
        step = max(1, _WEIGHTS_PER_MESSAGE // n)
        for start in range(0, n if self.size > 1 else 0, step):
            rows = self.exchange(_narrowed(matrix[start : start + step]) if instance else None)[0]
            if instance is None:
                matrix[start : start + step] = rows
        return instance or Instance(matrix, labels, name)


def _narrowed(rows: Matrix) -> Matrix:
    """The same numbers in fewer bytes."""
    if rows.dtype.kind == "f":
        return rows
    return rows.astype(np.min_scalar_type(min(int(rows.min()), -1 - int(rows.max()), -1)))
