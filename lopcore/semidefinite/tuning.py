"""What was fitted by experiment, on generated instances and N-t1d100.01.

The weights are scaled to a root mean square of `WEIGHT`.
"""

import math
from typing import NamedTuple

from lopcore._core import TILE

WEIGHT = 1.25


class Pace(NamedTuple):
    """As in the core, but with the penalty times n, since a pair is in so many triangles."""

    penalty: float
    following: float
    curvature: float
    momentum: float


# The multipliers settle while they follow. Then they rest, and the vectors converge under a weak
# penalty, which brings the dual matrix's least eigenvalue near 0. Its curvature is so high that
# resting is stable wherever settling was, in spite of its greater momentum.
SETTLING, RESTING = Pace(1.5, 0.25, 3.2, 0.9), Pace(0.4, 0.0, 3.3, 0.95)
# Shares of the time: at half the rank, which is enough at first, and at rest.
NARROW_SHARE, RESTING_SHARE = 0.2, 0.15
# Residuals: below the first more steps gain nothing, and above the second they have diverged.
CONVERGED, DIVERGED = 1e-4, 0.3
# Steps that swing to and fro are shortened by this factor, and then have so many to calm down.
SHORTENING, CALMING_STEPS = 1.15, 10
FIRST_STEPS, LEAST_STEPS, MOST_STEPS = 100, 300, 20_000
# A factor on the shift that Lanczos asks for, and a term for each item. The first costs 0.005% of
# the value at n = 100, and each other is tried if the factorisation fails with the one before.
MARGINS = ((1.03, 1e-6), (1.5, 1e-5), (5.0, 1e-4))


def step_seconds(n: int, rank: int) -> float:
    return 2e-5 + n**3 * (5.5e-11 * rank + 6e-10) + 1e-9 * n * n * rank


def rank(n: int, seconds: float) -> int:
    """The optimum has a rank of about 1.4 n. With little time, 1,500 steps matter more."""
    affordable = seconds / 1500 / step_seconds(n, n) * n
    return TILE * max(2, math.ceil(min(1.4 * n, max(affordable, n / 3)) / TILE))


def most_bytes(n: int, proved: bool) -> int:
    """The vectors and the cube, or afterwards the dual matrix."""
    solving = 24 * math.comb(n, 2) * rank(n, math.inf) + 12 * n**3
    return max(solving, (4 * math.comb(n, 2) ** 2 + 20 * n**3) * proved)
