"""What came of one try at a run."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bench.store.record import RoundTime
from lopcore import Result


class Attempt(NamedTuple):
    """With neither a result nor an error, it was interrupted."""

    result: Result | None
    error: str | None
    seconds: float
    output: str | None = None
    cpu_seconds: float | None = None
    peak_mb: float | None = None
    facts: Mapping[str, object] = {}  # for the provenance
    laps: Sequence[RoundTime] = ()
