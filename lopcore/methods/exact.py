"""`hybrid`'s ordering, the bound, then branch and bound on the whole team."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lopcore import _core
from lopcore.dense import tuning
from lopcore.dense.bounding import Bounding
from lopcore.dense.components import solve_by_components
from lopcore.methods import hybrid
from lopcore.proving.balanced import find_anchor, with_anchor
from lopcore.proving.team_tree import saved_frontier
from lopcore.proving.tree import DEFAULT_MEMORY_MB
from lopcore.result import Multipliers
from lopcore.running.params import Params, choice, number
from lopcore.running.run import Run
from lopcore.sparse.annealing import quick_start
from lopcore.sparse.parts import Solvers, solve_by_parts
from lopcore.sparse.proof import prove
from lopcore.sparse.search import GraphSearch
from lopcore.sparse.tuning import seconds_before_proof


@dataclass(frozen=True)
class ExactParams(Params):
    search_share: float = number(0.2, low=0, high=1)
    bound_share: float = number(0.3, low=0, high=1)
    subsets: int = number(_core.MAX_SUBSET_ITEMS, low=0, high=_core.MAX_SUBSET_ITEMS)
    tree_mb: float = number(float(DEFAULT_MEMORY_MB), low=0)
    certificate: str = choice("no", "yes")
    certificate_mb: float = number(200.0, low=0.001)


def solve(run: Run, params: ExactParams) -> None:
    subsets = 0 if params.certificate == "yes" else params.subsets  # they leave nothing to recheck

    def on_matrix(part: Run) -> None:
        solve_by_components(part, partial(_prove_component, params=params), subsets)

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
    rest.best.limits(run.best)
    _prove(rest, params)
    if rest.best.proof:
        cycles, values = with_anchor(run.weights.differences(items), *rest.best.proof)
        run.best.proof = [Multipliers(items[cycles], values)]
    for one in rest.best.certificates or []:
        run.best.certificates = [one._replace(items=items[1:][one.items], anchor=int(items[0]))]


def _prove(run: Run, params: ExactParams) -> None:
    search, fits = hybrid.begin(run), run.n <= _core.MAX_TREE_ITEMS
    large = fits and tuning.is_large_for_the_lp(run.n)
    bounding = Bounding(run, search)
    bounding.tighten(run.allowance.stage(params.bound_share / (16 if large else 2)))
    if run.going() and not saved_frontier(run):
        # Near the bound, the tree's own roundings find the optimum.
        brief = large or (fits and bounding.nearly_closed)
        # Twice the members search about 1.4 times as fast.
        enough = tuning.seconds_to_optimum(run.n) / run.team.size**0.5
        share = min(enough / run.allowance.seconds, params.search_share)
        hybrid.search_phases(run, search, hybrid.HybridParams(), share / (8 if brief else 1))
        if run.going() and not brief:
            bounding.tighten(run.allowance.stage(params.bound_share / 2))
    bounding.keep_proof()
    certificate_mb = params.certificate_mb if params.certificate == "yes" else 0
    if fits and (run.going() or certificate_mb):
        tree = bounding.tree(params.tree_mb, certificate_mb)
        if large:
            tree.grow(min(1.0, run.allowance.progress + 2 * params.bound_share))
        if not large or bounding.nearly_closed:
            tree.grow(1.0)
        tree.log()
        run.best.certificates = [one] if (one := tree.certificate()) else None
    if run.going():
        hybrid.search_phases(run, search, hybrid.HybridParams(), 1.0)
