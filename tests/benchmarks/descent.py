"""Local optima per second from random starts: each core against a plain scalar C++ loop.

python -m tests.benchmarks.descent [FILE ...]
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import lopcore
from bench.instances.generate import Recipe
from bench.text import align
from lopcore import _core
from lopcore.running.weights import MatrixWeights
from tests.benchmarks.inputs import load

REPEATS = 5


def compiled(name, *flags):
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name(name), f"{folder}/library.so"
        compiler = [os.environ.get("CXX", "c++"), "-O3", "-shared", "-fPIC", *flags]
        subprocess.run([*compiler, source, "-o", library], check=True)
        return ctypes.CDLL(library)


def scalar_loop():
    descend = compiled("scalar_descent.cpp").descend
    array = np.ctypeslib.ndpointer(np.int32, flags="C")
    descend.argtypes = [array, ctypes.c_int, array]
    return descend


def contenders(instance, scalar):
    narrow, items = instance.matrix.astype(np.int32), np.arange(instance.n)

    def plain(start):
        order = start.astype(np.int32)
        scalar(narrow, instance.n, order)
        return order

    yield "scalar loop", "-", plain
    searches = [(isa, instance.matrix, isa) for isa in _core.instruction_sets()]
    real = MatrixWeights.of(lopcore.Instance(instance.matrix / 7)).matrix
    for name, matrix, isa in [*searches, (f"{searches[0][0]}, real weights", real, searches[0][0])]:
        search = _core.Search(matrix, items, isa)
        yield name, str(search.lane_bits), lambda start, search=search: search.descend(start)[0]


def measure(instance, scalar):
    """The contenders take turns on the same starts, so that noise hits them alike."""
    entries, random = list(contenders(instance, scalar)), np.random.default_rng(1)
    seconds, values = np.zeros((2, REPEATS, len(entries)))
    count = max(4, 6_000_000 // instance.n**2)
    for repeat in range(REPEATS):
        starts = [random.permutation(instance.n) for _ in range(count)]
        for index, (*_, descend) in enumerate(entries):
            began = time.perf_counter()
            orders = [descend(start) for start in starts]
            seconds[repeat, index] = time.perf_counter() - began
            values[repeat, index] = np.mean([instance.value(order) for order in orders])
    rates, ratios = np.median(count / seconds, axis=0), np.median(seconds[:, :1] / seconds, axis=0)
    for (name, bits, _), rate, ratio, value in zip(
        entries, rates, ratios, values.mean(0), strict=True
    ):
        yield [instance.name, name, bits, f"{rate:.0f}", f"{ratio:.1f}", f"{value:.0f}"]


def main(paths):
    instances = list(map(load, paths)) or [Recipe("heavy", n, 1).make() for n in (250, 750)]
    scalar = scalar_loop()
    header = ["instance", "code", "lane bits", "optima/s", "ratio", "mean value"]
    rows = [row for instance in instances for row in measure(instance, scalar)]
    print(align([header, *rows], left=(0, 1)), end="")


if __name__ == "__main__":
    main(sys.argv[1:])
