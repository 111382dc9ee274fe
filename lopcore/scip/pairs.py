"""One binary per pair of items: 1 if the pair is reversed, so that all zeros is the given order.

The objective is then the gain itself, and no large constant eats into SCIP's precision.
"""

import math

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model
from pyscipopt.scip import Solution, Variable

from lopcore.arrays import Integers, Order, Reals

# With this tolerance and objective coefficients of this total, SCIP errs by under 0.1.
_FEASIBILITY_TOLERANCE = 1e-9
_TRUSTED_TOTAL = 10**8


class Pairs:
    """The variables and objective of a model.

    Pairs that `free` leaves out keep their order, and get no variable.
    """

    def __init__(
        self, model: Model, differences: Integers, free: NDArray[np.bool_] | None = None
    ) -> None:
        self.model = model
        self.differences = differences
        self.n = len(differences)
        self.cells = np.nonzero(np.triu(np.ones_like(differences) if free is None else free, 1))
        self.index = np.full(differences.shape, -1)
        self.index[self.cells] = np.arange(len(self.cells[0]))

        gains = -differences[self.cells]
        self._step = max(1, int(np.gcd.reduce(gains)))
        self.unit = max(self._step, int(np.abs(gains).sum()) / _TRUSTED_TOTAL)
        self.variables: list[Variable] = [
            model.addVar(vtype="B", obj=gain) for gain in (gains / self.unit).tolist()
        ]
        model.setMaximize()
        model.setParam("numerics/feastol", _FEASIBILITY_TOLERANCE)
        if self.unit == self._step:
            model.setObjIntegral()

    def terms(self, i: int, j: int, k: int) -> list[tuple[int, float]]:
        """Variable numbers and signs of the row that keeps i < j < k free of cycles, in [0, 1]."""
        cells = (self.index[i, j], 1.0), (self.index[j, k], 1.0), (self.index[i, k], -1.0)
        return [(index, sign) for index, sign in cells if index >= 0]

    def matrix(self, values: list[float]) -> Reals:
        reversed_ = np.zeros(self.differences.shape)
        reversed_[self.cells] = values
        return reversed_

    def read(self, solution: Solution | None) -> Reals:
        return self.matrix([self.model.getSolVal(solution, x) for x in self.variables])

    def solution(self, order: Order) -> Solution:
        position = np.argsort(order)
        solution = self.model.createOrigSol()
        for index in np.flatnonzero(position[self.cells[0]] > position[self.cells[1]]):
            self.model.setSolVal(solution, self.variables[index], 1.0)
        return solution

    def gain_bound(self) -> int:
        """No ordering gains more. It allows for SCIP's tolerances."""
        bound = int(np.maximum(-self.differences[self.cells], 0).sum())
        if not self.model.isInfinity(abs(dual := self.model.getDualbound())):
            bound = min(bound, math.floor((dual + 0.25) * self.unit / self._step) * self._step)
        return max(bound, 0)
