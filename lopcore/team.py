"""The ranks that share a run, as a method sees them."""

from typing import Protocol, TypeVar

T = TypeVar("T")


class Team(Protocol):
    """Every member calls `lopcore.solve` with the same arguments, and gets the same ordering."""

    @property
    def rank(self) -> int: ...

    @property
    def size(self) -> int: ...

    def exchange(self, message: T) -> list[T]:
        """Wait for every member's message, and return them all in rank order."""
        ...


class Solo:
    """A team of one process."""

    rank = 0
    size = 1

    def exchange(self, message: T) -> list[T]:
        return [message]
