"""Sharing a run's budget among parts that are solved one after another."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from lopcore.running.run import Run

T = TypeVar("T")

_MOST_PASSES = 6
_LEAST_LEFT = 0.02  # of the budget, for another pass to be worth its set-up


def turns(
    run: Run, sizes: Mapping[T, int], proved: Callable[[T], bool]
) -> Iterator[tuple[T, float]]:
    """Each part, and its share of what is left. If later ones end early, the open ones go again."""
    waiting = list(sizes)
    for _ in range(_MOST_PASSES):
        left = sum(sizes[part] for part in waiting)
        for part in waiting:
            yield part, sizes[part] / left
            left -= sizes[part]
        if not run.going(1 - _LEAST_LEFT):
            return
        if not (waiting := [part for part in waiting if not proved(part)]):
            return
