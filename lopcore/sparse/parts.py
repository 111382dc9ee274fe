"""Splitting a sparse run into the parts of its kernel, each for the search that suits it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lopcore._core import Graph, Kernel
from lopcore.arrays import Order
from lopcore.running.arc_weights import ArcWeights, GraphWeights
from lopcore.running.run import Run
from lopcore.running.turns import turns
from lopcore.running.weights import Weights
from lopcore.sparse import tuning
from lopcore.sparse.reduction import kernel_of

_LEAST_SHARE = 1 / 16  # of the arcs, for a sparse part to get a run of its own
_LEAST_SECONDS = 0.02  # for a dense one, besides the cost of passing its orderings on


class Solvers(NamedTuple):
    """What a method does with a part."""

    dense: Callable[[Run], None]
    sparse: Callable[[Run, Graph], None]
    # Done first to all parts together, so that none is left as it came if time runs out.
    start: Callable[[Run, Graph], None] | None = None


def solve_by_parts(run: Run, solvers: Solvers, subsets: int) -> None:
    """A run on a matrix goes to the dense solver whole."""
    if not isinstance(weights := run.weights, ArcWeights):
        solvers.dense(run)
        return
    reserve = tuning.finishing_seconds(run.n, weights.entries) / run.budget.seconds
    run.allowance = replace(run.allowance, end=max(1e-9, run.allowance.end - reserve))
    items = run.best.order
    kernel = run.team.unless_late(lambda: kernel_of(weights, items, subsets, run.allowance.expired))
    if kernel is None:
        return
    order = items[kernel.expand(np.arange(kernel.graph.n))]
    run.best.accept(order, weights.value_of(order))
    run.note_round("reductions", counts=False)

    def pass_on(order: Order, gain: int) -> None:
        if gain:
            run.best.accept(items[kernel.expand(order)], run.best.value + gain)

    whole = run.inner(GraphWeights(kernel.graph, weights.exponent), 0, 1.0, pass_on)
    whole.best.limits(run.best)
    if kernel.graph.n:
        _solve_kernel(whole, kernel, solvers, run.n)
    else:
        whole.best.limit(whole.best.value)


def _solve_kernel(run: Run, kernel: Kernel, solvers: Solvers, items: int) -> None:
    if solvers.start:
        solvers.start(run, kernel.graph)
    if not run.going():
        return
    batches = _batches(run, kernel, items)
    # The parts share no arc, so any of them may come first.
    batch_of = np.empty(run.n, np.min_scalar_type(len(batches)))
    for index, batch in enumerate(batches):
        batch_of[batch.nodes] = index
    order = run.best.order
    run.best.accept(order[np.argsort(batch_of[order], kind="stable")], run.best.value)
    starts = list(accumulate((len(batch.nodes) for batch in batches), initial=0))
    gaps: dict[int, int | None] = dict.fromkeys(range(len(batches)))
    proved = set[int]()
    for index, share in turns(run, {i: b.arcs for i, b in enumerate(batches)}, proved.__contains__):
        nodes, _, dense = batches[index]
        if not run.going():
            return
        cut_out = partial(kernel.graph.part, nodes, run.allowance.expired)
        if (graph := kernel.graph if len(batches) == 1 else run.team.unless_late(cut_out)) is None:
            return
        part, gap = _part(run, graph, nodes, starts[index], share, dense), gaps.pop(index)
        part.best.limits(run.best, gaps.values())
        if gap is not None:
            part.best.limit(part.best.value + gap)
        if dense:
            solvers.dense(part)
        else:
            solvers.sparse(part, graph)
        gaps[index] = part.best.gap
        if part.best.proved:
            proved.add(index)


class _Batch(NamedTuple):
    nodes: Order  # rising
    arcs: int
    dense: bool


def _batches(run: Run, kernel: Kernel, items: int) -> list[_Batch]:
    """Small parts are pooled. Small batches go first, and leave what they save to the others."""
    graph, counts = kernel.graph, np.diff(kernel.arc_cuts).tolist()
    seconds = _LEAST_SECONDS + tuning.finishing_seconds(items, 0)
    batches, pooled = [], np.ones(graph.n, bool)
    for (first, last), arcs in zip(pairwise(kernel.cuts.tolist()), counts, strict=True):
        share = arcs / graph.m
        dense = tuning.matrix_pays(last - first, arcs, share * run.allowance.seconds)
        if share >= _LEAST_SHARE or (dense and share * run.allowance.seconds >= seconds):
            batches.append(_Batch(np.arange(first, last), arcs, dense))
            pooled[first:last] = False
    if pooled.any():
        rest = graph.m - sum(batch.arcs for batch in batches)
        batches.append(_Batch(np.flatnonzero(pooled), rest, False))
    return sorted(batches, key=lambda batch: batch.arcs)


def _part(run: Run, graph: Graph, nodes: Order, start: int, share: float, dense: bool) -> Run:
    span = slice(start, start + len(nodes))

    def pass_on(order: Order, gain: int) -> None:
        if gain:
            merged = run.best.order.copy()
            merged[span] = nodes[order]
            run.best.accept(merged, run.best.value + gain)

    weights: Weights = GraphWeights(graph, run.weights.exponent)
    part = run.inner(
        Weights(weights.matrix, weights.exponent) if dense else weights, start, share, pass_on
    )
    local = np.empty(run.n, np.int64)
    local[nodes] = np.arange(len(nodes))
    part.best.order = local[run.best.order[span]]
    part.best.value = weights.value_of(part.best.order)
    return part
