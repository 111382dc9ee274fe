"""One run: an instance, method, parameter set, seed, budget and team size."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

from bench.sources import Inspected


@dataclass(frozen=True)
class RunSpec:
    instance: Inspected
    method: str
    params: dict[str, object]
    seed: int
    time_limit: float | None
    rounds: int | None
    team: int | None  # None leaves it to the pool
    with_bound: bool

    @cached_property
    def id(self) -> str:
        """Depends on the instance's content, not on its path or its place in a list.

        Stored runs are found by it, so what goes into it must never change.
        """
        content = [self.instance.fingerprint, self.instance.alias]
        budget = [self.time_limit, self.rounds, self.team, self.with_bound]
        text = json.dumps([content, self.method, self.params, self.seed, budget], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]
