"""Laying windows over an ordering, and choosing among those that overlap."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np


class Window(NamedTuple):
    start: int
    width: int

    @property
    def stop(self) -> int:
        return self.start + self.width

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)


def tile(n: int, width: int, offset: int) -> list[Window]:
    """Disjoint windows with a cut at `offset`. The full ones come first, then the two ends."""
    if width >= n:
        return [Window(0, n)]
    cuts = [0, *range(offset % width or width, n, width), n]
    windows = [Window(a, b - a) for a, b in pairwise(cuts) if b - a > 1]
    return sorted(windows, key=lambda window: -window.width)


def tile_for_team(n: int, width: int, size: int, random: np.random.Generator) -> list[Window]:
    """One tiling, and more at other offsets and widths until each of `size` ranks has a window."""
    windows = tile(n, width, int(random.integers(width)))
    while len(windows) < size:
        other = max(2, min(n, round(width * random.uniform(0.7, 1.2))))
        windows += tile(n, other, int(random.integers(other)))[: size - len(windows)]
    return windows


def best_disjoint(windows: Sequence[Window], gains: Sequence[int]) -> list[int]:
    """Indices of the non-overlapping windows with the largest total gain."""
    by_stop = sorted(range(len(windows)), key=lambda index: windows[index].stop)
    stops = [windows[index].stop for index in by_stop]
    earlier = [bisect_right(stops, windows[index].start) for index in by_stop]
    totals = [0]
    for index, before in zip(by_stop, earlier, strict=True):
        totals.append(max(totals[-1], totals[before] + gains[index]))

    chosen, count = [], len(by_stop)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(by_stop[count - 1])
            count = earlier[count - 1]
        else:
            count -= 1
    return chosen[::-1]
