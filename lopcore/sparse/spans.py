"""A round on a graph: members reorder disjoint spans of one ordering, and their gains add."""

from collections.abc import Callable
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lopcore._core import Graph
from lopcore.arrays import Order
from lopcore.running.collectives import narrowed
from lopcore.running.run import Run

T = TypeVar("T")

# Takes a graph, its order and the span's first position. Gives a new order and a report.
Worker = Callable[[Graph, Order, int], tuple[Order, T]]


class Share(NamedTuple, Generic[T]):
    """What one member did."""

    gain: int
    report: T | None  # None if it had no time to begin
    applied: bool = False


def span_round(
    run: Run, graph: Graph, order: Order, count: int, work: Worker[T]
) -> tuple[Order, list[Share[T]]]:
    """Members take `count` spans in turn. Of each span, only the best new order is sent.

    The run takes the result unless it is worse.
    """
    team, budget = run.team, run.budget.own()
    if count > 1:
        # Other items meet in a span each time.
        seed = int(run.shared_random.integers(2**63))
        shuffled = team.unless_late(lambda: graph.reshuffle(order, seed, budget))
        order = order if shuffled is None else shuffled
    shifts = run.shared_random.uniform(-0.2, 0.2, count - 1)
    cuts = [0, *((np.arange(1, count) + shifts) * graph.n / count).astype(int).tolist(), graph.n]
    spans = [slice(a, b) for a, b in pairwise(cuts)]

    span = spans[team.rank % count]
    try:
        part = graph if count == 1 else graph.part(order[span], budget)
        before = order if count == 1 else np.arange(part.n)
        found, report = work(part, before, span.start)
        own = Share(part.backward(before) - part.backward(found) if team.size > 1 else 0, report)
    except TimeoutError:
        found, own = order, Share(0, None)

    shares = team.allgather(own)
    able = [rank for rank, share in enumerate(shares) if share.report is not None]
    winners = {rank % count: rank for rank in sorted(able, key=lambda r: (shares[r].gain, -r))}
    sent = team.allgather(narrowed(found) if team.rank in winners.values() else None)
    order = order.copy()
    for index, rank in winners.items():
        new = np.asarray(sent[rank])
        order[spans[index]] = new if count == 1 else order[spans[index]][new]
        shares[rank] = shares[rank]._replace(applied=True)
    if (value := run.weights.value_of(order)) >= run.best.value:
        run.best.accept(order, value)
    return order, shares
