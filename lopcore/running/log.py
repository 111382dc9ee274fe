"""What a run records. Times are seconds from its start; values are in the instance's units."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Improvement(NamedTuple):
    """The team's best value rose."""

    seconds: float
    value: int | float


class Round(NamedTuple):
    """A step of the whole team, which ended in a reduction."""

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


@dataclass
class Log:
    improvements: list[Improvement] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    windows: list[WindowSolve] = field(default_factory=list)
