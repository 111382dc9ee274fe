"""The default method: vectorised search on every member, then rounds of windows."""

from dataclasses import dataclass
from functools import partial

from lopcore._core import MAX_SUBSET_ITEMS
from lopcore.params import Params, choice, number
from lopcore.phases.annealing import Schedule, anneal
from lopcore.phases.breeding import breed
from lopcore.phases.components import solve_by_components
from lopcore.phases.descent import offer_descent
from lopcore.phases.refining import refine
from lopcore.run import Run
from lopcore.search import new_search
from lopcore.starts import net_order

_NOMINAL_ROUND_SECONDS = 0.05


@dataclass(frozen=True)
class HybridParams(Params):
    search: str = choice("auto", "annealing", "population")
    heat: float = number(3.0, low=0.001, high=1000)
    window_share: float = number(0.1, low=0, high=1)
    subsets: int = number(MAX_SUBSET_ITEMS, low=0, high=MAX_SUBSET_ITEMS)


def solve(run: Run, params: HybridParams) -> None:
    solve_by_components(run, partial(improve, params=params), params.subsets)


def improve(run: Run, params: HybridParams) -> None:
    """Search one component."""
    search = new_search(run.weights)
    offer_descent(run, search, max(run.order, net_order(run.weights), key=search.score))
    run.note_round("descent", counts=False)

    round_seconds = _round_seconds(run)
    until = 1 - params.window_share
    if run.going(until):
        auto = breed if _population_pays(run, round_seconds) else anneal
        phase = {"auto": auto, "annealing": anneal, "population": breed}[params.search]
        phase(run, search, Schedule(search, params.heat), round_seconds, until)
    refine(run, search, round_seconds)


def _round_seconds(run: Run) -> float:
    """Long enough to hide a reduction, and short enough for a prompt stop."""
    if run.budget.rounds:
        return _NOMINAL_ROUND_SECONDS
    return min(max(run.budget.seconds * run.share / 60, 0.02), 0.25)


def _population_pays(run: Run, round_seconds: float) -> bool:
    """One long anneal wins until more time stops helping it, which comes steeply later with n."""
    return run.nominal_seconds(round_seconds) >= 0.7 * (run.n / 250) ** 8
