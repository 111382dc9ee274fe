"""The one place that chooses the form of the weights, and so the solver.

A new form is a `Weights`, a `Solver`, and a rule here.
"""

import math

from lopcore._core import MAX_SUBSET_ITEMS
from lopcore.dense.solver import MatrixSolver
from lopcore.instance import Instance, held
from lopcore.matrices.sparse import Arcs
from lopcore.running.run import Run
from lopcore.running.weights import MatrixWeights, Weights
from lopcore.solver import Settings, Solver
from lopcore.sparse.parts import Densely
from lopcore.sparse.solver import GraphSolver
from lopcore.sparse.weights import ArcWeights, GraphWeights

# Below these, copies are cheap, and most time goes to windows, which ranks share better.
LARGE_ITEMS, LARGE_ARCS = 20_000, 250_000


def is_dense(n: int, arcs: int) -> bool:
    """From here on the search on a matrix gains more, though it cannot reshuffle."""
    return arcs >= max(0.02 * n * n, 4 * n)


def matrix_pays(n: int, arcs: int, seconds: float) -> bool:
    """For a graph. A matrix leads by under 1%, so it must be small in memory and quick to make."""
    return is_dense(n, arcs) and n <= min(5000, 1000 + 1000 * math.sqrt(seconds))


def _is_graph(instance: Instance) -> bool:
    entries, n = held(instance), instance.n
    if n <= MAX_SUBSET_ITEMS:
        return False
    arcs = entries.count_arcs()
    return not (matrix_pays(n, arcs, 0) if isinstance(entries, Arcs) else is_dense(n, arcs))


def is_large_graph(instance: Instance) -> bool:
    """Whether the cores of a machine should share one copy of it, and each sweep."""
    entries = held(instance)
    return _is_graph(instance) and entries.count_arcs() >= LARGE_ARCS and instance.n >= LARGE_ITEMS


def weights_of(instance: Instance) -> Weights:
    """Arcs or a matrix, whichever is searched better, however the instance came."""
    if _is_graph(instance):
        return ArcWeights(Arcs.of_entries(held(instance)))
    return MatrixWeights.of(instance)


def solver_for(run: Run, settings: Settings | None = None, matrix_up_to: int = 0) -> Solver:
    """A graph of up to `matrix_up_to` items gets the solver of a matrix."""
    settings = settings or Settings()
    if isinstance(run.weights, GraphWeights) and run.n > matrix_up_to:
        return GraphSolver(run, settings, run.weights, Densely(matrix_pays, MatrixSolver))
    return MatrixSolver(run, settings)
