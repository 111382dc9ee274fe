"""What is kept of a run."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A run's spec and result. These names are the keys of the JSON output."""

    instance: str
    n: int
    method: str
    seed: int
    ranks: int
    status: str
    value: int | float | None
    bound: int | float | None
    seconds: float
    time_limit: float | None
    rounds: int | None
    params: dict[str, object]  # those that the user set
    with_bound: bool
    id: str
    fingerprint: str
    error: str | None
    order: list[int] | None
    labels: list[str] | None

    @property
    def gap(self) -> float | None:
        return gap(self.value, self.bound)

    def to_json(self) -> dict[str, object]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)} | {"gap": self.gap}


def gap(value: float | None, bound: float | None) -> float | None:
    """The paper's gap, (bound - value) / value, made positive for a negative value."""
    if value is None or bound is None or (value == 0 and bound != 0):
        return None
    return (bound - value) / abs(value or 1)


class RankTime(NamedTuple):
    """Where a member of the team ran, and how it spent the run."""

    rank: int
    world_rank: int
    solving: float
    waiting: float
    communication: float
    bytes_received: int
    host: str
    cpu: str
    instruction_set: str


@dataclass(frozen=True)
class Record:
    summary: Summary
    settings: dict[str, object]  # every parameter, defaults included
    provenance: dict[str, object]
    tables: dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Outcome:
    """What a team's leader tells rank 0."""

    summary: Summary
    store_error: str | None = None

    @property
    def ends_job(self) -> bool:
        return self.summary.status == "interrupted" or self.store_error is not None
