"""The default method: vectorised search on every member, then rounds of windows."""

from dataclasses import dataclass
from functools import partial

from lopcore._core import MAX_SUBSET_ITEMS, Search
from lopcore.dense.annealing import Schedule, anneal
from lopcore.dense.bounding import Bounding
from lopcore.dense.breeding import breed
from lopcore.dense.components import solve_by_components
from lopcore.dense.descent import offer_descent
from lopcore.dense.refining import refine
from lopcore.dense.reheating import reheat
from lopcore.dense.search import new_search
from lopcore.dense.starts import net_order
from lopcore.proving.packing import pack_cycles
from lopcore.running.budget import NOMINAL_ROUND_SECONDS, Effort
from lopcore.running.params import Params, choice, number
from lopcore.running.run import Run

# With fewer passes over the triangles than this, the LP says next to nothing.
_LEAST_LP_PASSES = 40
_MOST_LP_ITEMS = 300  # beyond this, the LP's rows can take hundreds of megabytes
_MOST_REHEATED_ITEMS = 220  # beyond this, a round is too short for many anneals of the whole


@dataclass(frozen=True)
class HybridParams(Params):
    search: str = choice("auto", "annealing", "population")
    heat: float = number(3.0, low=0.001, high=1000)
    window_share: float = number(0.1, low=0, high=1)
    bound_share: float = number(0.04, low=0, high=1)
    subsets: int = number(MAX_SUBSET_ITEMS, low=0, high=MAX_SUBSET_ITEMS)


def solve(run: Run, params: HybridParams) -> None:
    solve_by_components(run, partial(_improve, params=params), params.subsets)


def _improve(run: Run, params: HybridParams) -> None:
    search = begin(run)
    affordable = Effort(nominal=params.bound_share * run.nominal_seconds()).triangles
    if not run.going() or run.n > _MOST_LP_ITEMS or affordable < _LEAST_LP_PASSES * run.n**3 / 6:
        search_phases(run, search, params, 1.0)
        return
    bounding = Bounding(run, search)
    bounding.tighten(run.stage(params.bound_share))
    search_phases(run, search, params, 1.0)
    bounding.keep_proof()


def begin(run: Run) -> Search:
    """Set up the search of one component, and reach a first local optimum."""
    search = new_search(run.weights)
    pack_cycles(run)
    offer_descent(run, search, max(run.order, net_order(run.weights), key=search.score))
    run.note_round("descent", counts=False)
    return search


def search_phases(run: Run, search: Search, params: HybridParams, share: float) -> None:
    """Search for `share` of the run's budget, or for what is left of it."""
    share = min(share, 1 - run.progress)
    end, seconds = run.progress + share, share * run.nominal_seconds()
    # Long enough to hide a reduction, and short enough for a prompt stop.
    round_seconds = (
        NOMINAL_ROUND_SECONDS
        if run.budget.rounds
        else min(max(seconds / 60, 0.02, run.n / 20_000), 0.25)
    )

    schedule, until = Schedule(search, params.heat), end - share * params.window_share
    if run.going(until):
        # Annealing wins until more time stops helping it, which comes steeply later with n.
        auto = breed if seconds >= 0.5 * (run.n / 270) ** 5.5 else anneal
        phase = {"auto": auto, "annealing": anneal, "population": breed}[params.search]
        phase(run, search, schedule, round_seconds, until)
    if run.n <= _MOST_REHEATED_ITEMS:
        reheat(run, search, schedule, round_seconds, until + 0.6 * (end - until))
    refine(run, search, round_seconds, end)
