"""Short anneals from the best ordering. They make the chains of moves that crossover misses."""

from lopcore import _core
from lopcore.dense.annealing import Schedule
from lopcore.running.run import Run

_PER_ROUND = 20


def reheat(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, until: float
) -> None:
    for _, _, effort in run.steps(round_seconds, until):
        best, best_score = run.best.order, search.score(run.best.order)
        for share in effort.divide(_PER_ROUND):
            begin = run.own_random.uniform(0.3, 0.7)
            order, score = search.descend(schedule.cool(best, begin, 0.9, run.own_seed(), share))
            if score >= best_score:
                best, best_score = order, score
        run.reduce(best, run.weights.value(best_score))
        run.note_round("reheating")
