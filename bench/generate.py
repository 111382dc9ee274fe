"""Seeded random instances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lopcore import Instance
from lopcore.arrays import Integers


def _uniform(n: int, random: np.random.Generator) -> Integers:
    return random.integers(0, 101, (n, n))


def _votes(n: int, random: np.random.Generator) -> Integers:
    """How many of n / 2 random rankings put one item before another."""
    matrix = np.zeros((n, n), np.int64)
    for _ in range(max(1, n // 2)):
        position = random.permutation(n)
        matrix += position[:, None] < position
    return matrix


def _heavy(n: int, random: np.random.Generator) -> Integers:
    """Sparse and heavy-tailed, like an input-output table."""
    return (random.lognormal(3, 2, (n, n)) * (random.random((n, n)) < 0.5)).astype(np.int64)


FAMILIES: dict[str, Callable[[int, np.random.Generator], Integers]] = {
    "uniform": _uniform,
    "votes": _votes,
    "heavy": _heavy,
}


class Recipe(NamedTuple):
    family: str
    n: int
    seed: int

    def make(self) -> Instance:
        matrix = FAMILIES[self.family](self.n, np.random.default_rng(self.seed))
        np.fill_diagonal(matrix, 0)
        return Instance(matrix, name=f"{self.family}-{self.n}-{self.seed}")
