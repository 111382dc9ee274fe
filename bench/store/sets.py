"""A run's set of orderings as datasets, named solutions.FIELD, and the check of them."""

from collections.abc import Callable, Mapping
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from bench.store.record import Alternatives, Summary
from lopcore.alternatives.distances import distance_matrix
from lopcore.alternatives.listing import seen_ranges
from lopcore.alternatives.request import MOST_APART
from lopcore.result import Solution


def is_of_set(name: str) -> bool:
    return name.startswith("solutions.")


def to_datasets(own: Alternatives | None) -> dict[str, NDArray[Any]]:
    if not (own and own.solutions):
        return {}
    orders = np.array([solution.order for solution in own.solutions], np.int64)
    datasets = {
        "orders": orders.astype(np.int32),
        "values": np.array([solution.value for solution in own.solutions]),
        "rank_ranges": np.array(own.rank_ranges, np.int32),
        "proved": np.array([own.complete, own.ranges_proved], np.int8),
    }
    if len(orders) <= MOST_APART:
        datasets["distances"] = distance_matrix(list(orders))
    return {f"solutions.{name}": data for name, data in datasets.items()}


def read_set(group: h5py.Group, wanted: int | str, within: float, lists: bool) -> Alternatives:
    if "solutions.proved" not in group:
        return Alternatives(wanted, within)
    complete, proved = map(bool, group["solutions.proved"][()])
    if not lists:
        return Alternatives(wanted, within, complete, proved)
    orders, values, ranges = (
        group[f"solutions.{n}"][()].tolist() for n in ("orders", "values", "rank_ranges")
    )
    solutions = [Solution(*pair) for pair in zip(orders, values, strict=True)]
    return Alternatives(wanted, within, complete, proved, solutions, list(map(tuple, ranges)))


def set_faults(
    run: Summary,
    tables: Mapping[str, NDArray[Any]],
    score: Callable[[list[int]], float],
    magnitude: float,
    tolerance: float,
) -> list[str]:
    """`magnitude` and `tolerance` are those of real weights, and 0 for integers."""
    if not ((own := run.alternatives) and own.solutions and run.value is not None):
        return []
    orders = [np.array(order) for order, _ in own.solutions]
    if any(not np.array_equal(np.sort(order), np.arange(run.n)) for order in orders):
        return ["one of the solutions is no ordering of the items"]
    values, ranges, seen = (
        [value for _, value in own.solutions],
        np.array(own.rank_ranges),
        seen_ranges(orders) + 1,
    )
    covered = ranges.shape == seen.shape and ((ranges - seen) * [1, -1] <= 0).all()
    exact = own.complete or not own.ranges_proved
    slack = abs(run.value) * own.within / 100 * (1 + 1e-12) + tolerance
    distances = tables.get("solutions.distances")
    checks = {
        "a solution does not score its stored value": all(
            abs(score(order) - value) <= magnitude / 10**13 for order, value in own.solutions
        ),
        "a solution comes twice": len({order.tobytes() for order in orders}) == len(orders),
        "the solutions do not fall from the run's ordering": own.solutions[0].order == run.order
        and values == sorted(values, reverse=True),
        "a solution is not within the percentage": run.value - min(values) <= slack,
        "the ranges of ranks do not fit the solutions": covered
        and (not exact or (ranges == seen).all()),
        "the solutions' distances are wrong": distances is None
        or np.array_equal(distances, distance_matrix(orders)),
    }
    return [fault for fault, holds in checks.items() if not holds]
