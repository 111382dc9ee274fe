"""Short anneals from the best ordering. They make the chains of moves that crossover misses."""

from lopcore import _core
from lopcore.dense.annealing import Schedule
from lopcore.running.budget import Budget
from lopcore.running.run import Run

_PER_ROUND = 20


def reheat(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, phase: Budget
) -> None:
    for _, _, budget in run.rounds(phase, round_seconds):
        best, best_score = run.best.order, search.score(run.best.order)
        for share in budget.divide(_PER_ROUND):
            begin = run.own_random.uniform(0.3, 0.7)
            order, score = search.descend(schedule.cool(best, begin, 0.9, run.own_seed(), share))
            if score >= best_score:
                best, best_score = order, score
        run.share_best(best, run.weights.value(best_score))
        run.note_round("reheating")
