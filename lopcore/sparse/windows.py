"""Rounds of windows on a graph. A member tiles its span again and again until the round ends."""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from lopcore._core import Graph
from lopcore.arrays import Order
from lopcore.result import WindowSolve
from lopcore.running.budget import Budget
from lopcore.running.reordering import Reordering
from lopcore.running.run import Run
from lopcore.sparse import tuning
from lopcore.sparse.annealing import settle
from lopcore.sparse.spans import span_round
from lopcore.sparse.window import WindowSolver
from lopcore.windows.rounds import log_row
from lopcore.windows.tiling import Window, tile

_LOGGED = 8  # windows of one member in a round: there can be thousands
# The width's change in a round's length of windows that close, and of those that do not.
_WIDER, _NARROWER = 1.2, 0.7


class _Report(NamedTuple):
    width: float
    least: int  # no order of the span has less backward weight
    rows: list[WindowSolve]


class WindowRounds:
    """The width settles where most time goes to windows that close, unless `grows` is off."""

    def __init__(
        self,
        run: Run,
        graph: Graph,
        solver: WindowSolver,
        width: int,
        grows: bool = True,
        sweeps: bool = True,  # whether each reshuffle comes with a sweep that has no heat
    ) -> None:
        self._sweeps = sweeps
        self._run, self._graph, self._solver = run, graph, solver
        self._width = float(min(width, graph.n))
        self._grows = self._doubling = grows
        # The team agrees on these two, and each member has a width of its own.
        self._reach, self._gaining = self._width / graph.n, 1.0

    def round(self, budget: Budget, counts: bool = True) -> float:
        """Return the team's mean width, as a share of the graph."""
        run, graph = self._run, self._graph
        count = tuning.window_spans(self._reach, self._gaining)
        _, shares = span_round(run, graph, run.best.order, count, partial(self._work, budget))
        reports = [(share, share.report) for share in shares if share.report]
        for share, report in reports:
            run.log.windows += [
                r._replace(applied=share.applied and r.gain > 0) for r in report.rows
            ]
            if count == 1 and report.least:
                run.best.limit(graph.total - report.least)
        self._gaining = (self._gaining + sum(share.gain > 0 for share in shares)) / 2
        if reports:
            self._reach = sum(report.width for _, report in reports) / len(reports) / graph.n
        run.note_round("scip windows", counts)
        return self._reach

    def _work(
        self, budget: Budget, graph: Graph, order: Order, start: int
    ) -> tuple[Order, _Report]:
        least, rows = 0, list[WindowSolve]()
        order = order.copy()
        with suppress(TimeoutError):
            for window in self._windows(graph, order, budget):
                began, used = self._run.log.now, budget.used
                found = self._solve(graph, order, window, budget)
                solver, placed = (
                    "scip" if found.nodes else "cycle lp",
                    Window(start + window.start, window.width),
                )
                rows.append(log_row(self._run, solver, placed, found, began))
                rounds = (budget.used - used) / max(budget.seconds, 1e-9)
                # A window that had only the end of the round says little.
                if rounds >= 0.5 or not budget.spent():
                    self._adapt(window, found.finished, rounds)
                if window.width == graph.n:
                    least = max(least, graph.backward(order) - found.gap)
                    if found.finished:
                        break
        kept = heapq.nlargest(_LOGGED, rows, key=lambda row: (row.gain > 0, row.seconds))
        return order, _Report(self._width, least, sorted(kept, key=lambda row: row.began))

    def _windows(self, graph: Graph, order: Order, budget: Budget) -> Iterator[Window]:
        """Tilings, until the round ends. `order` is reshuffled in place between them."""
        random = self._run.own_random
        while not budget.spent():
            width = round(self._width)
            windows = tile(graph.n, width, int(random.integers(width)))
            random.shuffle(windows)
            for window in windows:
                yield window
                if budget.spent():
                    return
                if self._width > 1.3 * width:
                    break
            seed = self._run.own_seed()
            if self._sweeps:
                order[:] = settle(graph, order, seed, 1, budget)
            else:
                order[:] = graph.reshuffle(order, seed, budget)
            budget.charge(graph.sweep_seconds / 2)

    def _solve(self, graph: Graph, order: Order, window: Window, budget: Budget) -> Reordering:
        items = order[window.span]
        found = self._solver.solve(graph.part(items, budget), budget)
        order[window.span] = items[found.order]
        return found

    def _adapt(self, window: Window, closed: bool, rounds: float) -> None:
        """Move the width by the time that a window took, in `rounds`."""
        if closed and self._doubling and window.width >= 0.5 * self._width:
            self._width *= 1.5
        elif self._grows:
            self._doubling &= closed
            self._width *= (_WIDER if closed else _NARROWER) ** min(rounds, 1.0)
        self._width = min(max(self._width, 2.0), self._graph.n)
