"""The matrix bytes that each kernel reads in a second, against plain loads of as much memory.

python -m tests.benchmarks.kernel
"""

import ctypes
import math
import time

import numpy as np

from bench.instances.generate import Recipe
from bench.text import align
from lopcore import _core
from lopcore.running.budget import Budget
from tests.benchmarks.descent import compiled

REPEATS = 7
# Annealing counts its work in rows, with this much more for each walk: see anneal.hpp.
ROWS_FOR_MOVES = 12 * 32


def rate(work):
    began = time.perf_counter()
    return work() / (time.perf_counter() - began)


def contenders(n, sweep):
    """Each returns the bytes that it read. A pass reads the whole matrix once."""
    matrix, blocks = Recipe("uniform", n, 1).make().matrix, math.ceil(n / 32)
    size, passes = 64 * n * blocks, 10**7 // (n * blocks)
    buffer = np.ones(size + 64, np.uint8)
    aligned = ctypes.c_void_p(-(-buffer.ctypes.data // 64) * 64)

    def loads(buffer=buffer):
        sweep(aligned, ctypes.c_size_t(size), passes)
        return size * passes

    yield "plain loads", loads
    for isa in _core.instruction_sets():
        search = _core.Search(matrix, np.arange(n), isa)
        best = search.descend(np.arange(n))[0]

        def check(search=search, best=best):
            return sum(size for _ in range(passes // 4) if search.descend(best))

        def anneal(search=search, best=best):
            rows = passes * blocks * (n + ROWS_FOR_MOVES)
            search.anneal(best, 40, 40, 1, Budget.of_work(rows / _core.ROWS_PER_SECOND))
            return size * passes

        yield f"descent's walk, {isa}", check
        yield f"annealing, {isa}", anneal


def main():
    sweep = compiled("bandwidth.cpp", "-march=native").sweep
    columns = []
    for n in (250, 500, 1000):
        names, works = zip(*contenders(n, sweep), strict=True)
        rates = np.array([list(map(rate, works)) for _ in range(REPEATS)])
        shares = np.median(rates / rates[:, :1], axis=0)
        columns.append([f"n = {n}: GB/s", *(f"{r / 1e9:.1f}" for r in np.median(rates, axis=0))])
        columns.append(["share", *(f"{share:.0%}" for share in shares)])
    print(align(list(map(list, zip(["kernel", *names], *columns, strict=True))), left=(0,)), end="")


if __name__ == "__main__":
    main()
