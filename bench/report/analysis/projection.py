"""A replay of logged run times on more ranks than were measured. It is a model, not a result."""

import heapq
from itertools import cycle, islice

from bench.report.analysis.speedup import Measured
from bench.study.series import TEAM_MODES

MOST_RANKS = 1024
_SERVICE_SECONDS = 0.001
_LATENCY_SECONDS = 0.002

MODEL = (
    "A projection replays the logged times of the runs on the fewest ranks. In its model, a free "
    f"team asks rank 0 for the next run; rank 0 serves one request per {1000 * _SERVICE_SECONDS:g} "
    f"ms, and a reply takes {1000 * _LATENCY_SECONDS:g} ms more. It leaves out start-up, and "
    "contention for memory and disks."
)


def replay(times: list[float], teams: int) -> float:
    """When the last run ends. Each team's first run needs no request."""
    ends, served = sorted(times[:teams]), 0.0
    for seconds in times[teams:]:
        served = max(served, ends[0]) + _SERVICE_SECONDS
        heapq.heapreplace(ends, served + _LATENCY_SECONDS + seconds)
    return max(ends)


def project(mode: str, series: list[Measured]) -> list[tuple[int, float, float, float]]:
    """Ranks, seconds, speed-up and efficiency, at each doubling of the base point."""
    base = next((point for point in series if point.speedup), None)
    if base is None or mode in TEAM_MODES:
        return []
    runs = sorted(base.jobs[0].runs, key=lambda run: run.provenance["started"])
    times, teams = [run.summary.seconds for run in runs], base.ranks // runs[0].summary.ranks
    rows = []
    for power in range(1, (MOST_RANKS // base.ranks).bit_length()):
        growth = 2**power
        work = growth if mode == "weak" else 1
        seconds = replay(list(islice(cycle(times), work * len(times))), growth * teams)
        speedup = work * replay(times, teams) / seconds
        rows.append((growth * base.ranks, seconds, speedup, speedup / growth))
    return rows
