"""What was fitted by experiment, on 31 public instances of PACE 2024's heuristic track."""

import math

# Up to here, the whole matrix is one window.
NARROW_ITEMS = 300
# Wider windows cost more for each move, and round the light weights more coarsely.
ANNEALED_WIDTH = 256
# Of the windows that are searched again, and kept only if they gain.
NARROWEST, WIDEST = 150, 1000
# Of those that only descend. It is how far an item can go in one move.
DESCENT_WIDTH = 2048
# In units of the mean net weight of items that stand within `NEAR` places.
FIRST_HEAT, LAST_HEAT, NEAR = 15.0, 0.1, 8
# The first heat of a window that is annealed again, in powers of ten of `FIRST_HEAT`.
REHEATS = (0.3, 2.0)
# Its length, in powers of ten of the longest. A quench finds narrow basins that an anneal leaves.
LENGTHS = (-1.5, 0.0)
# A window's population lives as long as so many of its longest anneals.
BREEDING_LENGTH = 2
# Each pass shifts the windows, which lets items through their ends.
LEAST_PASSES = 40
# What a result costs, for each item, for each edge of two layers, and for each entry of a matrix.
ITEM_SECONDS, EDGE_SECONDS, ENTRY_SECONDS = 4e-7, 2e-7, 1.5e-9


def window_seconds(width: int) -> float:
    """To build a window's matrix, and lay it out for the search."""
    return 2e-4 + 2e-8 * width * width


def descent_width(n: int, seconds: float) -> int:
    """As wide as lets all of the ordering be covered in that time."""
    return int(min(max(seconds / n / (3 * 2e-8), 48), DESCENT_WIDTH))


def pass_seconds(n: int, members: int, seconds: float) -> float:
    """Of one pass in an anneal of that length. Set-up takes a quarter of it at most."""
    set_up = math.ceil(n / ANNEALED_WIDTH / members) * window_seconds(ANNEALED_WIDTH)
    return max(min(seconds / LEAST_PASSES, 0.1), 4 * set_up)


def annealing_share(n: int, seconds: float) -> float:
    """One anneal of everything is the quickest way down, but it also leaves good narrow basins.

    So with the `seconds` of all members to anneal each window several times, those do better alone.
    """
    once = n / ANNEALED_WIDTH * reanneal_seconds(ANNEALED_WIDTH)
    return 0.4 if seconds < 8 * once else 0.0


def reanneal_seconds(width: int) -> float:
    """The longest anneal of one window."""
    return 20 * window_seconds(width)
