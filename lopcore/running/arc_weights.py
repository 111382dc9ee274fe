"""The weights of a sparse instance, and of the graphs that it is reduced to."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from lopcore._core import Graph
from lopcore.arrays import Integers, Order
from lopcore.matrices.sparse import Arcs
from lopcore.running.weights import REAL_TOLERANCE, Weights, unit_exponent


class ArcWeights(Weights):
    """Its matrix is built only for the methods that need one."""

    def __init__(self, arcs: Arcs) -> None:
        self.n, self.entries, self.exponent = arcs.n, len(arcs.weights), None
        if (loops := arcs.tails == arcs.heads).any():
            arcs = replace(arcs, weights=np.where(loops, 0, arcs.weights))
        if arcs.dtype.kind == "f":
            self.exponent = unit_exponent(float(np.abs(arcs.weights).sum()))
            fixed = np.rint(np.ldexp(arcs.weights, -self.exponent)).astype(np.int64)
            arcs = replace(arcs, weights=fixed)
        self.arcs = arcs
        self._net_total: int | None = None

    @cached_property
    def matrix(self) -> Integers:  # type: ignore[override]
        return self.arcs.dense()

    @cached_property
    def tolerance(self) -> int:
        if self.exponent is None:
            return 0
        total = self.graph(np.arange(self.n)).total if self._net_total is None else self._net_total
        return int(total * REAL_TOLERANCE)

    def graph(self, order: Order, expired: Callable[[], bool] | None = None) -> Graph:
        """The net weights, with the items numbered along `order`."""
        graph = Graph(self.arcs.tails, self.arcs.heads, self.arcs.weights, order, expired)
        self._net_total = graph.total
        return graph

    def value_of(self, order: Order) -> int:
        return int(self.arcs.value(order))

    def plain_bound(self) -> int:
        return int(self.arcs.weights.sum(where=self.arcs.weights > 0))

    def net_order(self) -> Order:
        net = np.zeros(self.n, np.int64)
        np.add.at(net, self.arcs.heads, self.arcs.weights)
        np.subtract.at(net, self.arcs.tails, self.arcs.weights)
        return np.argsort(net, kind="stable")


class GraphWeights(Weights):
    """A graph of the core, as a part of a run."""

    def __init__(self, graph: Graph, exponent: int | None) -> None:
        self.n, self.entries, self.exponent = graph.n, graph.m, exponent
        self._graph = graph

    @cached_property
    def matrix(self) -> Integers:  # type: ignore[override]
        matrix = np.zeros((self.n, self.n), np.int64)
        tails, heads, weights = self._graph.arcs()
        matrix[tails, heads] = weights
        return matrix

    @cached_property
    def tolerance(self) -> int:
        return 0 if self.exponent is None else int(self._graph.total * REAL_TOLERANCE)

    def value_of(self, order: Order) -> int:
        return self._graph.total - self._graph.backward(order)
