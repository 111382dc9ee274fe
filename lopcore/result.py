"""What `solve` returns and reports. Times count from its start, values in the user's units."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopcore.arrays import Integers, Reals


class Improvement(NamedTuple):
    """The team's best value rose."""

    seconds: float
    value: int | float


class Bound(NamedTuple):
    """The team's bound fell."""

    seconds: float
    bound: int | float


class Round(NamedTuple):
    """A step of the whole team, after which all members have its best ordering."""

    round: int
    kind: str
    began: float
    seconds: float
    value: int | float  # the best so far


class WindowSolve(NamedTuple):
    """One member's work on `width` neighbours, from position `start` of the team's ordering."""

    round: int
    rank: int
    start: int
    width: int
    solver: str
    status: str  # "optimal" if the window was proved, else "budget"
    gain: int | float
    nodes: int
    began: float
    seconds: float
    applied: bool  # False if it gained nothing, or lost to windows that overlap it


class Multipliers(NamedTuple):
    """Weights on 3-cycles: no ordering has all of a before b, b before c, and c before a."""

    cycles: Integers  # one row (a, b, c) each
    values: Reals


class Frontier(NamedTuple):
    """The open nodes of one component's tree. The tree numbers `items` from 0."""

    items: Integers
    gain: int  # over the order of `items`: all that is pruned gains no more
    nodes: Integers  # a row each: its bound on the gain, its id, and its fixed pairs as bits


class Certificate(NamedTuple):
    """The steps of one component's tree. The tree numbers `items` from 0."""

    items: Integers
    anchor: int  # an item that was put before them, as the component is balanced, or -1
    fraction_bits: int  # of the multipliers
    steps: Integers  # a row each: its id, the pair that it branches on, and the next ids
    ends: Integers  # of each step's cycles and multipliers
    cycles: NDArray[np.int16]
    multipliers: Integers


class Packing(NamedTuple):
    """A proof on a graph: reductions, and then cycles that share out the weights of their arcs.

    Items that are glued together go by the name of their root.
    """

    steps: Integers  # a row each: 0 to split, 1 to glue behind or 2 ahead, and the end in `glued`
    glued: Integers  # a row each: an item, and the one that it is glued to
    fraction_bits: int  # of the amounts
    nodes: Integers  # of all the cycles
    ends: Integers  # of each cycle's nodes
    amounts: Integers


# A component this small has no cycles in a `Packing`, as a checker can solve it.
MOST_ITEMS_UNPACKED = 10


class Semidefinite(NamedTuple):
    """The multipliers of a semidefinite bound on some items, which it numbers from 0."""

    items: Integers
    score: int  # no order of them has a larger sum of C - C.T above the diagonal
    triangles: NDArray[np.int32]  # for each i < j < k
    diagonal: Integers  # for each i < j


class Pricing(NamedTuple):
    """What was required of an ordering, and the prices on which a run's bounds and proofs rest."""

    pairs: Integers  # a row each: before, after
    first: Integers
    last: Integers
    ceiling_bits: int  # the price of a pair is 2**ceiling_bits, in the instance's units
    tiers_priced: int  # whether that goes for the pairs that `first` and `last` imply too
    prices: Integers  # lower ones for `pairs`, in the run's fixed point, or none


class Resamples(NamedTuple):
    """The bootstrap's samples so far."""

    ranks: NDArray[np.int32]  # a row each: every item's rank, from 1
    proved: int  # whether the main ordering is, which the status hides while samples are missing


class Solution(NamedTuple):
    """One of a set of good orderings."""

    order: list[int]
    value: int | float


@dataclass(frozen=True, kw_only=True)
class Result:
    """What `solve` found.

    Attributes
    ----------
    order
        The items, 0-based, first to last.
    labels
        Their labels in that order, if the instance has labels.
    value
        The value of `order`, summed on the matrix as given.
    bound
        No ordering is worth more. None if the method has no bound.
    status
        "optimal" if `order` is proved best, "interrupted" if `stop` ended the run, else "budget".
    seconds
        Wall time, set-up included.
    trace
        (seconds, value) for each rise of the best value.
    rounds, windows
        A record of each round and of each window solve.
    proof
        If the triangle LP alone proves `order`: (cycles, values), its multipliers, for each
        strongly connected component.
    bounds
        (seconds, bound) for each fall of the bound.
    frontiers
        If the run was interrupted in a tree search: its open nodes, from which `resume` goes on.
        Of a team, only the first member has them.
    certificates
        If `exact` was asked for them, and proved `order`: each component's tree.
    packing
        If a graph is proved: its reductions and a packing of cycles. Where SCIP or a tree closed
        the last gap, that proves only a weaker bound.
    semidefinite
        The multipliers of each semidefinite bound that lowered `bound`.
    bound_estimate
        What the semidefinite bound seems to be, where it could not be proved. It may be false.
    pricing
        If anything was required: that, and the prices that stood for it.
    solutions
        If they were asked for: (order, value) of each, best first. The first is `order`.
    solutions_complete
        Whether it is proved that no other ordering is within the percentage.
    rank_ranges
        With `solutions`: each item's best and worst rank, counting from 1.
    ranges_proved
        Whether those hold over all orderings within the percentage, and not only those listed.
    rank_intervals
        With `bootstrap`, once all samples are solved: (low, high) for each item, counting from 1.
    resamples
        The ranks in each of those samples, from which `resume` goes on.
    """

    order: list[int]
    labels: list[str] | None
    value: int | float
    bound: int | float | None
    status: str
    seconds: float
    trace: list[Improvement] = field(repr=False)
    rounds: list[Round] = field(repr=False)
    windows: list[WindowSolve] = field(repr=False)
    proof: list[Multipliers] | None = field(repr=False, compare=False)
    bounds: list[Bound] = field(default_factory=list, repr=False)
    frontiers: list[Frontier] = field(default_factory=list, repr=False, compare=False)
    certificates: list[Certificate] | None = field(default=None, repr=False, compare=False)
    solutions: list[Solution] | None = field(default=None, repr=False)
    solutions_complete: bool = False
    rank_ranges: list[tuple[int, int]] | None = field(default=None, repr=False)
    ranges_proved: bool = False
    packing: Packing | None = field(default=None, repr=False, compare=False)
    semidefinite: list[Semidefinite] = field(default_factory=list, repr=False, compare=False)
    bound_estimate: int | float | None = field(default=None, repr=False)
    pricing: Pricing | None = field(default=None, repr=False, compare=False)
    rank_intervals: list[tuple[int, int]] | None = field(default=None, repr=False)
    resamples: Resamples | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Progress:
    """What `solve` tells its `progress` callback.

    Attributes
    ----------
    seconds, value, bound
        The time so far, the best value, and the bound if there is one.
    result
        Call it during the callback for the `Result` that an interrupt would give now.
    samples
        How many of the bootstrap's are solved. None until the search has ended.
    """

    seconds: float
    value: int | float
    result: Callable[[], Result] = field(repr=False)
    bound: int | float | None = None
    samples: int | None = None
