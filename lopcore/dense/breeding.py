"""A population on every member. The team's best ordering joins them all, once they have matured."""

from lopcore import _core
from lopcore.dense import tuning
from lopcore.dense.annealing import Schedule
from lopcore.running.budget import Budget
from lopcore.running.run import Run

_ANNEALED_SHARE = 0.85  # of the first members; the rest are random
_LONGEST_SEEDING_SECONDS = 1.0  # of one anneal, and so of a round
MATURE = 0.6  # any sooner, a strong newcomer would take over the population


def new_population(search: _core.Search, seconds: float, seed: int) -> tuple[_core.Population, int]:
    """A population for this much time, and its size."""
    size = tuning.population_size(search.n, seconds)
    return search.population(size, tuning.population_spacing(search.n, seconds), seed), size


def breed(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, phase: Budget
) -> None:
    """One population, or with time to spare, several in turn."""
    count = tuning.populations(run.n, phase.left)
    for life in phase.divide(count):
        if run.going(life):
            seconds = life.round_length(tuning.round_seconds(run.n, life.left))
            _breed_one(run, search, schedule, seconds if count > 1 else round_seconds, life)


def _breed_one(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, phase: Budget
) -> None:
    seeding = phase.share(tuning.seeding_share(run.n))
    population, size = new_population(search, phase.left - seeding.left, run.own_seed())
    # With only a few rounds, each is worth more to the population than to its seeds.
    if seeding.left >= round_seconds:
        _seed(run, population, round(size * _ANNEALED_SHARE), schedule, round_seconds, seeding)
    for begin, end, budget in run.rounds(phase.share(1), round_seconds):
        population.evolve(begin, end, budget)
        if _end_round(run, population, "population") and end >= MATURE:
            population.add(run.best.order)


def _seed(
    run: Run,
    population: _core.Population,
    count: int,
    schedule: Schedule,
    round_seconds: float,
    phase: Budget,
) -> None:
    """Add about `count` members, each annealed from a random ordering."""
    each = min(phase.left / count, _LONGEST_SEEDING_SECONDS)
    seconds = phase.round_length(max(round_seconds, each))
    for _, _, budget in run.rounds(phase, seconds):
        for share in budget.divide(max(1, round(seconds / each))):
            start = run.own_random.permutation(run.n)
            # A hot start leads into the widest basin, which is not always the deepest.
            begin = 0.5 * run.own_random.random() ** 2
            population.add(schedule.cool(start, begin, 0.9, run.own_seed(), share))
        _end_round(run, population, "seeding")


def _end_round(run: Run, population: _core.Population, kind: str) -> bool:
    """End the round. Return whether the team has a better ordering than this population."""
    order, score = population.best()
    value = run.weights.value(score)
    run.share_best(order, value)
    run.note_round(kind)
    return run.best.value > value
