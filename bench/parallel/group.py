"""A group of processes. This base class is a group of one, and needs no MPI."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from lopcore import InputError
from lopcore.team import Triple, broadcast, largest

T = TypeVar("T")

_FAILED = 2**63 - 1


@dataclass
class Traffic:
    """Totals since the group was made."""

    waiting: float = 0.0
    communication: float = 0.0
    bytes_received: int = 0


class MemberFailedError(Exception):
    """Another rank has failed. Its message is that rank's cause."""


class Group:
    """It serves as a run's `Team`. A rank that fails says so in place of its next message.

    Every step opens with `largest`, so a failed rank can join whichever one the others are in.
    Work must end with a step, so that a failure is heard.
    """

    rank = world_rank = 0
    size = 1

    def __init__(self) -> None:
        self.traffic = Traffic()

    def largest(self, numbers: Triple) -> Triple:
        numbers = self._largest(numbers)
        if numbers[-1] == _FAILED:
            raise MemberFailedError(self._first_cause(None))
        return numbers

    def exchange(self, message: T) -> list[T]:
        self.largest((0, 0, 0))
        return self._exchange(message)

    def broadcast(self, message: T, root: int) -> T:
        self.largest((0, 0, 0))
        return self._broadcast(message, root)

    def fail(self, cause: str) -> str:
        """Tell the others. Return the cause that all agree on, as several may fail at once."""
        self._largest((0, 0, _FAILED))
        return self._first_cause(cause)

    def _first_cause(self, own: str | None) -> str:
        return next(cause for cause in self._exchange(own) if cause is not None)

    def _largest(self, numbers: Triple) -> Triple:
        return numbers

    def _exchange(self, message: T) -> list[T]:
        return [message]

    def _broadcast(self, message: T, root: int) -> T:
        return message

    def split(self, sizes: list[int]) -> "Group | None":
        """Form groups of consecutive ranks, and return this rank's if it is in one."""
        return Group() if sizes else None

    def abort(self) -> None:
        """End all the other processes."""

    def ask_first(self, message: object) -> Any:
        """Send rank 0 a question, and wait for what `answer` gives."""
        raise RuntimeError("rank 0 does not ask itself")

    def answer(self, reply: Callable[[Any], object]) -> bool:
        """On rank 0: answer a question, if one has come."""
        return False

    def together(self, work: Callable[[], T]) -> list[T]:
        """Every rank's result. Bad input or an interrupt on one rank is raised on all."""
        result: T | BaseException
        try:
            result = work()
        except (InputError, KeyboardInterrupt) as error:
            result = error
        results = self.exchange(result)
        for result in results:
            if isinstance(result, BaseException):
                raise result
        return cast(list[T], results)

    def from_first(self, work: Callable[[], T]) -> T:
        """Do `work` on rank 0 alone, and give every rank its result."""
        return cast(T, self.together(work if self.rank == 0 else lambda: None)[0])


largest.register(Group, Group.largest)
broadcast.register(Group, Group.broadcast)
