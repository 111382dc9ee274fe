"""Open nodes, samples and all kinds of certificate as datasets, named KIND.NUMBER.FIELD."""

from collections.abc import Iterable, Mapping
from itertools import count, takewhile
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lopcore.result import Certificate, Frontier, Packing, Pricing, Resamples, Semidefinite

T = TypeVar("T", Certificate, Frontier, Packing, Pricing, Resamples, Semidefinite)

_KINDS = ("certificate.", "frontier.", "packing.", "pricing.", "resamples.", "semidefinite.")


def is_of_tree(name: str) -> bool:
    return name.startswith(_KINDS)


def to_datasets(trees: Iterable[Any]) -> dict[str, NDArray[Any]]:
    """All of one kind."""
    return {
        f"{type(tree).__name__.lower()}.{number}.{name}": np.asarray(value)
        for number, tree in enumerate(trees)
        for name, value in tree._asdict().items()
    }


def from_datasets(kind: type[T], datasets: Mapping[str, NDArray[Any]]) -> list[T]:
    prefixes = (f"{kind.__name__.lower()}.{number}." for number in count())
    trees = []
    for prefix in takewhile(lambda prefix: prefix + kind._fields[0] in datasets, prefixes):
        arrays = [datasets[prefix + name] for name in kind._fields]
        if any(array.dtype.kind != "i" for array in arrays):
            raise ValueError("a tree holds a number that is not whole")
        trees.append(kind._make(array if array.ndim else int(array) for array in arrays))
    return trees
