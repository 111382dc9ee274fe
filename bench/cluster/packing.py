"""Packing runs into the tasks of an array, so that each task ends within its wall time."""

import heapq

from bench.study.resources import Resources
from bench.study.spec import RunSpec

_EARLY_SECONDS = 60  # SLURM may send the warning this much too soon
_START_SECONDS = 30


def usable_seconds(resources: Resources) -> float:
    before_warning = resources.seconds - resources.warning
    return max(before_warning - _EARLY_SECONDS - _START_SECONDS, before_warning / 2)


def pack(specs: list[RunSpec], teams: int, seconds: float) -> list[list[RunSpec]]:
    """Fill tasks in order, as the pool will. A run longer than a task has a team to itself."""
    tasks: list[list[RunSpec]] = []
    busy: list[float] = []
    for spec in specs:
        cost = 1.05 * spec.nominal_seconds + 0.1
        if not tasks or (busy[0] and busy[0] + cost > seconds):
            tasks.append([])
            busy = [0.0] * teams
        heapq.heapreplace(busy, busy[0] + cost)
        tasks[-1].append(spec)
    return tasks
