"""What `solve` returns, and what it reports on the way."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lopcore.proving.triangle import Multipliers
from lopcore.running.log import Improvement, Round, WindowSolve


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


@dataclass(frozen=True)
class Progress:
    """What `solve` tells its `progress` callback.

    Attributes
    ----------
    seconds, value
        The time so far, and the best value.
    result
        Call it during the callback for the `Result` that an interrupt would give now.
    """

    seconds: float
    value: int | float
    result: Callable[[], Result] = field(repr=False)
