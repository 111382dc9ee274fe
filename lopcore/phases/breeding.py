"""A population on every member. The team's best ordering joins them all, once they have matured."""

import math

from lopcore import _core
from lopcore.budget import SEARCH_ROWS_PER_SECOND
from lopcore.phases.annealing import Schedule
from lopcore.run import Run

_RANDOM_SHARE = 0.45
_SEEDING_SHARE = 0.2
_LONGEST_SEEDING_SECONDS = 1.0  # an anneal cannot be interrupted
_MATURE = 0.6  # any sooner, a strong newcomer would take over the population


def population_size(n: int, seconds: float, crowding: float = 0.35) -> int:
    """Grow the population and the number of its generations together."""
    children = seconds * SEARCH_ROWS_PER_SECOND / (0.4 * (n + 32) ** 2)
    return min(max(round(crowding * math.sqrt(children)), 8), 200)


def breed(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, until: float
) -> None:
    # Annealed members lead quickly into the widest basin, which is not always the deepest. So
    # where the budget allows, a population of random members goes first.
    if _seconds(run, until) >= max(0.4 * (run.n / 100) ** 4, 4 * round_seconds):
        end = run.progress + _RANDOM_SHARE * (until - run.progress)
        size = population_size(run.n, _seconds(run, end), crowding=0.55)
        _evolve(run, search.population(size, run.own_seed()), round_seconds, end)
    if not run.going(until):
        return

    size = population_size(run.n, _seconds(run, until) * (1 - _SEEDING_SHARE))
    population = search.population(size, run.own_seed())
    end = run.progress + _SEEDING_SHARE * (until - run.progress)
    # With only a few rounds, each is worth more to the population than to its seeds.
    if _seconds(run, end) >= round_seconds:
        _seed(run, population, size // 2, schedule, round_seconds, end)
    _evolve(run, population, round_seconds, until)


def _seconds(run: Run, until: float) -> float:
    return run.nominal_seconds() * (until - run.progress)


def _seed(
    run: Run,
    population: _core.Population,
    count: int,
    schedule: Schedule,
    round_seconds: float,
    until: float,
) -> None:
    """Add about `count` members, each annealed from a random ordering."""
    each = min(_seconds(run, until) / count, _LONGEST_SEEDING_SECONDS)
    seconds = round_seconds if run.budget.rounds else max(round_seconds, each)
    while run.going(until):
        _, effort = run.step(seconds, until)
        for share in effort.divide(max(1, round(seconds / each))):
            start = run.own_random.permutation(run.n)
            population.add(schedule.cool(start, 0.0, 0.9, run.own_seed(), share))
        _reduce(run, population, "seeding")


def _evolve(run: Run, population: _core.Population, round_seconds: float, until: float) -> None:
    for begin, end, effort in run.steps(round_seconds, until):
        population.evolve(begin, end, effort.seconds, effort.rows)
        if _reduce(run, population, "population") and end >= _MATURE:
            population.add(run.order)


def _reduce(run: Run, population: _core.Population, kind: str) -> bool:
    """End the round. Return whether the team has a better ordering than this population."""
    order, score = population.best()
    value = run.weights.value(score)
    run.reduce(order, value)
    run.note_round(kind)
    return run.value > value
