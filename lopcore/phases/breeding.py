"""A population on every member, seeded by short anneals. The team's best joins them all."""

import math

from lopcore import _core
from lopcore.budget import SEARCH_ROWS_PER_SECOND
from lopcore.phases.annealing import Schedule
from lopcore.run import Run

_SEEDING_SHARE = 0.3
_LONGEST_SEEDING_SECONDS = 1.0  # an anneal cannot be interrupted


def population_size(n: int, seconds: float) -> int:
    """Grow the population and the number of its generations together."""
    children = seconds * SEARCH_ROWS_PER_SECOND / (0.4 * (n + 32) ** 2)
    return min(max(round(0.3 * math.sqrt(children)), 8), 200)


def breed(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, until: float
) -> None:
    seconds = run.nominal_seconds() * (until - run.progress)
    size = population_size(run.n, seconds * (1 - _SEEDING_SHARE))
    population = search.population(size, run.own_seed())

    seeded = run.progress + _SEEDING_SHARE * (until - run.progress)
    each = min(seconds * _SEEDING_SHARE / size, _LONGEST_SEEDING_SECONDS)
    # With only a few rounds, each is worth more to the population than to its seeds.
    while seconds * _SEEDING_SHARE >= round_seconds and run.going(seeded):
        _, effort = run.step(
            round_seconds if run.budget.rounds else max(round_seconds, each), seeded
        )
        for share in effort.divide(max(1, round(round_seconds / each))):
            start = run.own_random.permutation(run.n)
            population.add(schedule.cool(start, 0.0, 0.9, run.own_seed(), share))
        _reduce(run, population, "seeding")

    first = run.progress
    while run.going(until):
        begin = run.progress
        end, effort = run.step(round_seconds, until)
        begin, end = ((fraction - first) / (until - first) for fraction in (begin, end))
        population.evolve(begin, end, effort.seconds, effort.rows)
        _reduce(run, population, "population")


def _reduce(run: Run, population: _core.Population, kind: str) -> None:
    order, score = population.best()
    value = run.weights.value(score)
    run.reduce(order, value)
    if run.value > value:
        population.add(run.order)
    run.note_round(kind)
