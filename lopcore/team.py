"""The ranks that share a run, as a method sees them."""

from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Protocol, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
S = TypeVar("S", bound=np.generic)

Triple = tuple[int, int, int]


class Team(Protocol):
    """Every member calls `lopcore.solve` with the same arguments, and gets the same ordering."""

    @property
    def rank(self) -> int: ...

    @property
    def size(self) -> int: ...

    def exchange(self, message: T) -> list[T]:
        """Wait for every member's message, and return them all in rank order."""
        ...


class Alone:
    rank = 0
    size = 1

    def exchange(self, message: T) -> list[T]:
        return [message]


# Any team can do these by `exchange`. One that can do better registers its own way.


@singledispatch
def largest(team: Team, numbers: Triple) -> Triple:
    """The members' largest 64-bit integer in each place."""
    return cast(Triple, tuple(map(max, zip(*team.exchange(numbers), strict=True))))


@singledispatch
def broadcast(team: Team, message: T, root: int) -> T:
    return cast(T, team.exchange(message if team.rank == root else None)[root])


@singledispatch
def concatenate(team: Team, piece: NDArray[S]) -> NDArray[S]:
    """The members' flat arrays, which have one type, in rank order."""
    return np.concatenate(team.exchange(piece))


@singledispatch
def deliver(team: Team, parcels: Mapping[int, T], senders: Sequence[int]) -> list[T]:
    """Send each parcel to the member that is its key, and return those from `senders`."""
    everyone = team.exchange(parcels)
    return [everyone[sender][team.rank] for sender in senders]
