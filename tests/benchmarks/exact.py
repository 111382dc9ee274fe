"""Seconds to a proof: `exact` against python-igraph's exact feedback arc set.

make .venv/extra-benchmark
python -m tests.benchmarks.exact SECONDS FILE ...
"""

import multiprocessing
import sys
import time

import igraph
import numpy as np

import lopcore
from bench.text import align
from tests.benchmarks.inputs import load


def by_igraph(matrix):
    net = np.maximum(matrix - matrix.T, 0)
    arcs = np.argwhere(net)
    weights = net[tuple(arcs.T)]
    began = time.perf_counter()
    graph = igraph.Graph(len(matrix), arcs.tolist(), directed=True)
    removed = graph.feedback_arc_set(weights.tolist(), method="ip")
    seconds = time.perf_counter() - began
    return int(np.triu(np.maximum(matrix, matrix.T), 1).sum() - weights[removed].sum()), seconds


def compare(instance, limit):
    ours = lopcore.solve(instance, "exact", time_limit=limit)
    row = [instance.name, str(ours.value), ours.status, f"{ours.seconds:.2f}"]
    # igraph takes no time limit, so it runs in a process that can be ended.
    with multiprocessing.Pool(1) as pool:
        try:
            value, seconds = pool.apply_async(by_igraph, [instance.matrix]).get(limit)
        except multiprocessing.TimeoutError:
            return [*row, "-", f"> {limit:g}", f"> {limit / ours.seconds:.1f}"]
    return [*row, str(value), f"{seconds:.2f}", f"{seconds / ours.seconds:.1f}"]


def main(limit, *paths):
    header = ["instance", "value", "status", "seconds", "igraph value", "igraph seconds", "ratio"]
    rows = [compare(load(path), float(limit)) for path in paths]
    print(align([header, *rows], left=(0, 2)), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
