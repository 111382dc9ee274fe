"""A run's intervals of ranks as a dataset, and the check of them against its samples."""

from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from bench.store.record import Intervals, Summary
from bench.store.trees import from_datasets
from lopcore.bootstrap.request import Bootstrap
from lopcore.result import Resamples


def to_datasets(own: Intervals | None) -> dict[str, NDArray[Any]]:
    return {"rank_intervals": np.array(own.ranks, np.int32)} if own and own.ranks else {}


def read_intervals(group: h5py.Group, samples: int, level: float, lists: bool) -> Intervals:
    stored = group["rank_intervals"][()].tolist() if lists and "rank_intervals" in group else None
    return Intervals(samples, level, stored and list(map(tuple, stored)))


def interval_faults(run: Summary, tables: Mapping[str, NDArray[Any]]) -> list[str]:
    if not ((own := run.intervals) and own.ranks and run.order):
        return []
    ranks = next((found.ranks for found in from_datasets(Resamples, tables)), np.zeros(0, np.int32))
    if ranks.shape != (own.samples, run.n) or (np.sort(ranks) != np.arange(1, run.n + 1)).any():
        return [f"it does not hold {own.samples} samples that each rank all the items"]
    fits = Bootstrap(own.samples, own.level).intervals(ranks, run.order) == own.ranks
    return [] if fits else ["the intervals of ranks do not fit the samples"]
