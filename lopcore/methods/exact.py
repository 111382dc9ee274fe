"""The bound, `hybrid`'s search, then branch and bound on the whole team."""

from dataclasses import dataclass

from lopcore._core import MAX_SUBSET_ITEMS
from lopcore.representation import solver_for
from lopcore.running.params import Params, choice, number
from lopcore.running.run import Run
from lopcore.solver import Settings


@dataclass(frozen=True)
class ExactParams(Params):
    search_share: float = number(0.2, low=0, high=1)
    bound_share: float = number(0.3, low=0, high=1)
    subsets: int = number(Settings.subsets, low=0, high=MAX_SUBSET_ITEMS)
    tree_mb: float = number(Settings.tree_mb, low=0)
    certificate: str = choice("no", "yes")
    certificate_mb: float = number(200.0, low=0.001)


def solve(run: Run, params: ExactParams) -> None:
    settings = Settings(
        subsets=params.subsets,
        bound_share=params.bound_share,
        tree_mb=params.tree_mb,
        certificate_mb=params.certificate_mb if params.certificate == "yes" else 0,
        proving=True,
    )
    for part in solver_for(run, settings).split():
        budget = part.run.budget
        bound_seconds = params.bound_share * budget.seconds / 2
        part.start()
        part.tighten(bound_seconds)
        if seconds := part.seconds_to_optimum(params.search_share * budget.seconds):
            near = part.run.best.nearly_closed
            part.improve(budget.next(seconds))
            if part.run.going() and not near:
                part.tighten(bound_seconds)  # it converges sooner towards a better value
        part.branch(budget)
        part.improve(budget)
