"""`hybrid`'s ordering, the bound, fixing by reduced costs, then branch and cut."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.dense import tuning
from lopcore.dense.bounding import Bounding
from lopcore.dense.components import solve_by_components
from lopcore.methods import hybrid
from lopcore.proving.balanced import find_anchor, with_anchor
from lopcore.proving.triangle import Dual
from lopcore.result import Multipliers
from lopcore.running.budget import Effort
from lopcore.running.params import Params, number
from lopcore.running.reordering import Reordering
from lopcore.running.run import Run
from lopcore.scip.window import can_build, solve_window
from lopcore.sparse.annealing import quick_start
from lopcore.sparse.parts import Solvers, solve_by_parts
from lopcore.sparse.proof import prove
from lopcore.sparse.search import GraphSearch
from lopcore.sparse.tuning import seconds_before_proof
from lopcore.windows.rounds import solve_on_leader
from lopcore.windows.tiling import Window

# Beyond this, SCIP does not finish even the first LP, and the time is better spent on search.
_MOST_FREE_PAIRS = 50_000
# Up to here, the LP is worth running on a proved ordering, for multipliers that can be rechecked.
_MOST_ITEMS_TO_CERTIFY = 100


@dataclass(frozen=True)
class ExactParams(Params):
    search_share: float = number(0.2, low=0, high=1)
    bound_share: float = number(0.3, low=0, high=1)
    subsets: int = number(_core.MAX_SUBSET_ITEMS, low=0, high=_core.MAX_SUBSET_ITEMS)


def solve(run: Run, params: ExactParams) -> None:
    def on_matrix(part: Run) -> None:
        solve_by_components(part, partial(_prove_component, params=params), params.subsets)

    solvers = Solvers(on_matrix, partial(_prove_graph, params=params), quick_start)
    solve_by_parts(run, solvers, params.subsets)


def _prove_graph(run: Run, graph: _core.Graph, params: ExactParams) -> None:
    search, window_share = GraphSearch(run, graph, params.subsets), hybrid.HybridParams.window_share
    enough = seconds_before_proof(graph) / run.allowance.seconds
    search.improve(window_share, min(enough, params.search_share))
    if run.going():
        prove(run, graph, params.bound_share, params.subsets)
    search.improve(window_share)


def _prove_component(run: Run, params: ExactParams) -> None:
    if not (run.budget.rounds or tuning.bound_fits(run.n, run.allowance.seconds / 2)):
        run.best.limit(run.weights.plain_bound())
        hybrid.search_phases(run, hybrid.begin(run), hybrid.HybridParams(), 1.0)
        return
    anchor = find_anchor(run.weights.differences(run.best.order))
    if anchor is None:
        _prove(run, params)
        return
    run.best.accept(np.roll(run.best.order, -anchor), run.best.value)
    items, rest = run.best.order, run.part(1, run.n - 1, share=1.0)
    _prove(rest, params)
    if rest.best.bound is not None:
        run.best.limit(run.best.value + rest.best.bound - rest.best.value)
    if rest.best.proof:
        cycles, values = with_anchor(run.weights.differences(items), *rest.best.proof)
        run.best.proof = [Multipliers(items[cycles], values)]


def _prove(run: Run, params: ExactParams) -> None:
    search = hybrid.begin(run)
    if run.best.proved and run.n > _MOST_ITEMS_TO_CERTIFY:
        return
    bounding = Bounding(run, search)
    bounding.tighten(run.allowance.stage(params.bound_share / 2))
    if run.going():
        enough = tuning.seconds_to_optimum(run.n) / run.allowance.seconds
        hybrid.search_phases(run, search, hybrid.HybridParams(), min(enough, params.search_share))
    if run.going():
        bounding.tighten(run.allowance.stage(params.bound_share / 2))
    bounding.keep_proof()
    if run.going():
        _branch_and_cut(run, search, bounding.dual())


def _branch_and_cut(run: Run, search: _core.Search, dual: Dual) -> None:
    # A pair is fixed if reversing it would bring the bound down to the value in hand.
    free = (dual.bound - run.best.value > dual.penalties.T)[np.ix_(run.best.order, run.best.order)]
    pairs, effort = int(np.triu(free, 1).sum()), run.allowance.stage(1.0)
    if pairs > _MOST_FREE_PAIRS or not can_build(pairs, effort):
        hybrid.search_phases(run, search, hybrid.HybridParams(), 1.0)
        return

    def solver(items: Order, effort: Effort) -> Reordering:
        position = np.argsort(items)
        return solve_window(
            run.weights.differences(items),
            effort,
            free,
            polish=lambda order: position[search.descend(items[order])[0]],
        )

    solve_on_leader(run, "scip", solver, Window(0, run.n), effort)
    run.note_round("branch and cut", counts=False)
