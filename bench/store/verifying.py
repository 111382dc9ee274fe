"""Checks of a stored run against its matrix. They share no arithmetic with the solver."""

import math

import numpy as np

from bench.store.proofs import proved_bound
from bench.store.record import Record
from lopcore.arrays import Matrix
from lopcore.running.weights import REAL_TOLERANCE


def find_faults(record: Record, matrix: Matrix) -> list[str]:
    run = record.summary
    if run.order is None or run.value is None:
        return [f"the status is {run.status}, but there is no ordering or no value"]
    if run.n != len(matrix) or sorted(run.order) != list(range(run.n)):
        return [f"the ordering is not a permutation of the instance's {len(matrix)} items"]

    faults = []
    real = matrix.dtype.kind == "f"
    magnitude = _sum_before(np.abs(matrix) + np.abs(matrix.T), run.order) if real else 0
    value = _sum_before(matrix, run.order)
    if not abs(value - run.value) <= magnitude / 10**13:
        faults.append(f"the stored value is {run.value}, but the ordering scores {value}")
    if run.bound is not None and not run.bound >= run.value:
        faults.append(f"the bound {run.bound} is below the value {run.value}")
    gap = math.inf if run.bound is None else run.bound - run.value
    if run.status == "optimal" and gap > 2 * REAL_TOLERANCE * magnitude:
        faults.append("the status is optimal, but the bound does not show it")

    if "multipliers" in record.tables:
        try:
            bound = proved_bound(matrix, record.tables["multipliers"])
        except ValueError as error:
            faults.append(f"the proof is not valid: {error}")
        else:
            if not bound - run.value <= 2 * REAL_TOLERANCE * magnitude:
                faults.append(f"the multipliers prove only a bound of {float(bound):.17g}")

    values = record.tables["improvements"]["value"].tolist()
    if values != sorted(set(values)) or values[-1:] != [run.value]:
        faults.append("the improvements do not rise to the stored value")
    return faults


def _sum_before(matrix: Matrix, order: list[int]) -> int | float:
    """Sum in Python's unbounded integers, or with no rounding error within a row."""
    position = np.argsort(order)
    add = math.fsum if matrix.dtype.kind == "f" else sum
    total: int | float = add(
        add(row[position > place].tolist()) for row, place in zip(matrix, position, strict=True)
    )
    return total
