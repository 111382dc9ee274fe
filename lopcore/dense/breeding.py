"""A population on every member. The team's best ordering joins them all, once they have matured."""

from lopcore import _core
from lopcore.dense import tuning
from lopcore.dense.annealing import Schedule
from lopcore.running.run import Run

_ANNEALED_SHARE = 0.85  # of the first members; the rest are random
_LONGEST_SEEDING_SECONDS = 1.0  # an anneal cannot be interrupted
_MATURE = 0.6  # any sooner, a strong newcomer would take over the population


def new_population(search: _core.Search, seconds: float, seed: int) -> tuple[_core.Population, int]:
    """A population for this much time, and its size."""
    size = tuning.population_size(search.n, seconds)
    return search.population(size, tuning.population_spacing(search.n, seconds), seed), size


def breed(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, until: float
) -> None:
    seeding = tuning.seeding_share(run.n)
    seconds = run.allowance.seconds_before(until) * (1 - seeding)
    population, size = new_population(search, seconds, run.own_seed())
    end = run.allowance.progress + seeding * (until - run.allowance.progress)
    # With only a few rounds, each is worth more to the population than to its seeds.
    if run.allowance.seconds_before(end) >= round_seconds:
        _seed(run, population, round(size * _ANNEALED_SHARE), schedule, round_seconds, end)
    for begin, end, effort in run.steps(round_seconds, until):
        population.evolve(begin, end, effort.seconds, effort.rows)
        if _reduce(run, population, "population") and end >= _MATURE:
            population.add(run.best.order)


def _seed(
    run: Run,
    population: _core.Population,
    count: int,
    schedule: Schedule,
    round_seconds: float,
    until: float,
) -> None:
    """Add about `count` members, each annealed from a random ordering."""
    each = min(run.allowance.seconds_before(until) / count, _LONGEST_SEEDING_SECONDS)
    seconds = round_seconds if run.budget.rounds else max(round_seconds, each)
    while run.going(until):
        _, effort = run.allowance.step(seconds, until)
        for share in effort.divide(max(1, round(seconds / each))):
            start = run.own_random.permutation(run.n)
            # A hot start leads into the widest basin, which is not always the deepest.
            begin = 0.5 * run.own_random.random() ** 2
            population.add(schedule.cool(start, begin, 0.9, run.own_seed(), share))
        _reduce(run, population, "seeding")


def _reduce(run: Run, population: _core.Population, kind: str) -> bool:
    """End the round. Return whether the team has a better ordering than this population."""
    order, score = population.best()
    value = run.weights.value(score)
    run.reduce(order, value)
    run.note_round(kind)
    return run.best.value > value
