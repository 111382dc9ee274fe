"""The vectorised insertion search, on the best instruction set that this processor has."""

import os

import numpy as np
from numpy.typing import ArrayLike

from lopcore import _core
from lopcore.errors import InputError
from lopcore.instance import Instance, as_instance, checked_order
from lopcore.running.weights import Weights


def instruction_set() -> str:
    """The one that LOPBENCH_ISA names, or else the fastest."""
    available = _core.instruction_sets()
    name = os.environ.get("LOPBENCH_ISA") or available[0]
    if name not in available:
        raise InputError(f"LOPBENCH_ISA is {name!r}, but this processor has {', '.join(available)}")
    return name


def new_search(weights: Weights) -> _core.Search:
    return _core.Search(weights.matrix, np.arange(weights.n), instruction_set())


def local_search(instance: Instance | ArrayLike, order: ArrayLike) -> list[int]:
    """Move items of `order` until no single item has a better place, and return the result."""
    problem = as_instance(instance)
    start = checked_order(order, problem.n)
    found: list[int] = new_search(Weights.of(problem)).descend(start)[0].tolist()
    return found
