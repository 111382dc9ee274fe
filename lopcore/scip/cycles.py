"""The 3-cycle rows, added only when an LP solution violates them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, SCIP_STAGE, Conshdlr
from pyscipopt.scip import Solution

from lopcore import _core
from lopcore.arrays import Integers, Order, Reals
from lopcore.running.reordering import nearest_order, reorder_gain
from lopcore.scip.pairs import Pairs

_VIOLATION = 1e-4
_ROWS_PER_PAIR = 2

_Answer = dict[str, Any]


class Cycles(Conshdlr):
    """Enforces transitivity, rounds each LP solution to an ordering, and counts LP iterations."""

    def __init__(
        self, pairs: Pairs, lp_iterations: float, polish: Callable[[Order], Order] | None
    ) -> None:
        self.pairs = pairs
        self.lp_iterations = lp_iterations
        self.polish = polish
        self.order: Order = np.arange(pairs.n)
        self.gain = 0
        self.error: Exception | None = None
        self._columns: list[Any] = []

    def offer(self, order: Order) -> bool:
        """Keep `order` if it is the best so far, by exact arithmetic."""
        gain = reorder_gain(self.pairs.differences, order)
        if gain <= self.gain:
            return False
        self.order, self.gain = order, gain
        return True

    def consinitsol(self, constraints: Any) -> None:
        self._columns = [self.model.getTransformedVar(x) for x in self.pairs.variables]

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Without locks both ways, SCIP would fix each variable to its better value.
        locks = nlockspos + nlocksneg
        for x in self.pairs.variables:
            locked = x if constraint.isOriginal() else self.model.getTransformedVar(x)
            self.model.addVarLocksType(locked, locktype, locks, locks)

    def conscheck(self, constraints: Any, solution: Solution, *_: Any) -> _Answer:
        return self._guarded(lambda: self._check(solution))

    def consenfops(self, *_: Any) -> _Answer:
        return self._guarded(lambda: self._check(None))

    def consenfolp(self, *_: Any) -> _Answer:
        return self._guarded(lambda: self._separate(SCIP_RESULT.FEASIBLE))

    def conssepalp(self, *_: Any) -> _Answer:
        return self._guarded(lambda: self._separate(SCIP_RESULT.DIDNOTFIND))

    def _guarded(self, callback: Callable[[], int]) -> _Answer:
        """PySCIPOpt would print an exception and carry on, so keep it for the caller."""
        try:
            if self.model.getStage() == SCIP_STAGE.SOLVING and self._out_of_work():
                self.model.interruptSolve()
            return {"result": callback()}
        except Exception as error:
            self.error = error
            self.model.interruptSolve()
            return {"result": SCIP_RESULT.CUTOFF}

    def _out_of_work(self) -> bool:
        return bool(self.model.getNLPIterations() >= self.lp_iterations)

    def _check(self, solution: Solution | None) -> int:
        cyclic = len(_core.violated_triangles(self.pairs.read(solution), 1, 1, _VIOLATION))
        return int(SCIP_RESULT.INFEASIBLE if cyclic else SCIP_RESULT.FEASIBLE)

    def _separate(self, if_none: int) -> int:
        reversed_ = self.pairs.matrix([x.getLPSol() for x in self._columns])
        self._round(reversed_)
        most = max(100, len(self._columns))
        triangles = _core.violated_triangles(reversed_, most, _ROWS_PER_PAIR, _VIOLATION)
        return self._add_rows(triangles) if len(triangles) else if_none

    def _round(self, reversed_: Reals) -> None:
        order = nearest_order(reversed_)
        if self.polish:
            order = self.polish(order)
        position = np.argsort(order)
        moves_fixed = np.triu((position[:, None] > position) & (self.pairs.index < 0), 1).any()
        if not moves_fixed and self.offer(order):
            self.model.trySol(self.pairs.solution(order), printreason=False)

    def _add_rows(self, triangles: Integers) -> int:
        model = self.model
        for triangle in triangles.tolist():
            row = model.createEmptyRowUnspec(lhs=0.0, rhs=1.0, local=False)
            model.cacheRowExtensions(row)
            for index, sign in self.pairs.terms(*triangle):
                model.addVarToRow(row, self._columns[index], sign)
            model.flushRowExtensions(row)
            infeasible = model.addCut(row, forcecut=True)
            model.releaseRow(row)
            if infeasible:
                return int(SCIP_RESULT.CUTOFF)
        return int(SCIP_RESULT.SEPARATED)
