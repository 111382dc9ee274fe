"""The default method: vectorised search on every member, then rounds of windows."""

import math
from dataclasses import dataclass
from functools import partial

from lopcore._core import MAX_SUBSET_ITEMS, Graph, Search
from lopcore.dense import tuning
from lopcore.dense.annealing import Schedule, anneal
from lopcore.dense.bounding import Bounding
from lopcore.dense.breeding import breed
from lopcore.dense.components import solve_by_components
from lopcore.dense.descent import offer_descent
from lopcore.dense.refining import refine
from lopcore.dense.reheating import reheat
from lopcore.dense.search import new_search
from lopcore.proving.tree import DEFAULT_MEMORY_MB
from lopcore.running.budget import NOMINAL_ROUND_SECONDS, Effort
from lopcore.running.params import Params, choice, number
from lopcore.running.run import Run
from lopcore.sparse.annealing import quick_start
from lopcore.sparse.parts import Solvers, solve_by_parts
from lopcore.sparse.search import GraphSearch

# The tree gets more while a share leaves so little of the gap, up to this much of the run.
_CLOSING, _LAST_TREE = 0.7, 0.7


@dataclass(frozen=True)
class HybridParams(Params):
    search: str = choice("auto", "annealing", "population")
    heat: float = number(3.0, low=0.001, high=1000)
    window_share: float = number(0.1, low=0, high=1)
    bound_share: float = number(0.04, low=0, high=1)
    subsets: int = number(MAX_SUBSET_ITEMS, low=0, high=MAX_SUBSET_ITEMS)
    tree_share: float = number(0.1, low=0, high=1)


def solve(run: Run, params: HybridParams) -> None:
    def on_matrix(part: Run) -> None:
        solve_by_components(part, partial(_improve, params=params), params.subsets)

    def on_graph(part: Run, graph: Graph) -> None:
        GraphSearch(part, graph, params.subsets).improve(params.window_share)

    solve_by_parts(run, Solvers(on_matrix, on_graph, quick_start), params.subsets)


def _improve(run: Run, params: HybridParams) -> None:
    search = begin(run)
    affordable = Effort(nominal=params.bound_share * run.allowance.seconds).triangles
    if not run.going() or not tuning.bound_pays(run.n, affordable):
        search_phases(run, search, params, 1.0)
        return
    bounding = Bounding(run, search)
    bounding.tighten(run.allowance.stage(params.bound_share))
    if run.going() and params.tree_share and bounding.promising and not bounding.nearly_closed:
        search_phases(run, search, params, params.bound_share)
    if run.going() and params.tree_share and bounding.nearly_closed:
        tree, gap = bounding.tree(DEFAULT_MEMORY_MB), math.inf
        while run.going(_LAST_TREE) and (run.best.gap or 0) < _CLOSING * gap:
            gap = run.best.gap or 0
            tree.grow(min(1.0, run.allowance.progress + params.tree_share))
        tree.log()
    search_phases(run, search, params, 1.0)
    bounding.keep_proof()


def begin(run: Run) -> Search:
    """Set up the search of one component, and reach a first local optimum."""
    search = new_search(run.weights)
    offer_descent(run, search, max(run.best.order, run.weights.net_order(), key=search.score))
    run.note_round("descent", counts=False)
    return search


def search_phases(run: Run, search: Search, params: HybridParams, share: float) -> None:
    """Search for `share` of the run's budget, or for what is left of it."""
    share = min(share, 1 - run.allowance.progress)
    end, seconds = run.allowance.progress + share, share * run.allowance.seconds
    timed = not run.budget.rounds
    round_seconds = tuning.round_seconds(run.n, seconds) if timed else NOMINAL_ROUND_SECONDS

    schedule, until = Schedule(search, params.heat), end - share * params.window_share
    if run.going(until):
        auto = breed if tuning.population_pays(run.n, seconds) else anneal
        phase = {"auto": auto, "annealing": anneal, "population": breed}[params.search]
        phase(run, search, schedule, round_seconds, until)
    if tuning.reheating_pays(run.n):
        reheat(run, search, schedule, round_seconds, until + 0.6 * (end - until))
    refine(run, search, round_seconds, end)
