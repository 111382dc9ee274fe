"""Sparse instances: a bound from cycles that share no weight, and an ordering to go with it.

An ordering breaks an arc of every cycle. On rings, and on graphs whose cycles barely meet, this
proves at once what insertion moves would take very long to find.
"""

import heapq

import numpy as np

from lopcore.arrays import Integers, Order
from lopcore.instance import ordering_value
from lopcore.running.run import Run

_MOST_ARCS_PER_ITEM = 3
_MOST_STEPS = 2_000_000

_Graph = list[dict[int, int]]  # the weight of each arc, by tail and head


def pack_cycles(run: Run) -> None:
    """Every member does the same, so there is nothing to exchange."""
    matrix = run.weights.matrix
    if (graph := _sparse_graph(matrix)) is None:
        return
    left = [dict(arcs) for arcs in graph]
    packed = _pack(left)
    net = sum(sum(arcs.values()) for arcs in graph)
    run.best.limit((run.weights.total + net) // 2 - packed)
    order = _follow(graph, left)
    if (value := ordering_value(matrix, order)) > run.best.value:
        run.best.accept(order, value)


def _sparse_graph(matrix: Integers) -> _Graph | None:
    graph, room = [], _MOST_ARCS_PER_ITEM * len(matrix)
    for tail, row in enumerate(matrix):
        net = row - matrix[:, tail]
        heads = np.flatnonzero(net > 0)
        if (room := room - len(heads)) < 0:
            return None
        graph.append(dict(zip(heads.tolist(), net[heads].tolist(), strict=True)))
    return graph


def _pack(left: _Graph) -> int:
    """Take weight off cycles until there is none, and return how much, counting a cycle once."""
    packed, steps, done = 0, 0, set()
    for root in range(len(left)):
        path, place = [root], {root: 0}
        while path and root not in done and (steps := steps + 1) < _MOST_STEPS:
            heads = [head for head in left[path[-1]] if head not in done]
            # Closing on the latest item keeps cycles short, and short ones pack better.
            head = max(heads, key=lambda item: place.get(item, -1), default=None)
            if head is None:
                done.add(path[-1])
                del place[path.pop()]
            elif head not in place:
                place[head] = len(path)
                path.append(head)
            else:
                cycle = path[place[head] :]
                packed += _take_off(left, list(zip(cycle, [*cycle[1:], head], strict=True)))
                for _ in cycle[1:]:
                    del place[path.pop()]
    return packed


def _take_off(left: _Graph, arcs: list[tuple[int, int]]) -> int:
    least = min(left[tail][head] for tail, head in arcs)
    for tail, head in arcs:
        left[tail][head] -= least
        if not left[tail][head]:
            del left[tail][head]
    return least


def _follow(graph: _Graph, left: _Graph) -> Order:
    """Keep every arc that has weight left. Among the free items, take the cheapest next."""
    waits = [[0, 0] for _ in graph]  # the arcs left, and all the weight, from unplaced items
    for tail, arcs in enumerate(graph):
        for head, weight in arcs.items():
            waits[head] = [waits[head][0] + (head in left[tail]), waits[head][1] + weight]
    queue = sorted((*wait, item) for item, wait in enumerate(waits))
    placed: dict[int, None] = {}
    while queue:
        if (tail := heapq.heappop(queue)[-1]) in placed:
            continue
        placed[tail] = None
        for head, weight in graph[tail].items():
            waits[head] = [waits[head][0] - (head in left[tail]), waits[head][1] - weight]
            heapq.heappush(queue, (*waits[head], head))
    return np.array(list(placed))
