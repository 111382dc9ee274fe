"""A population on every member. The team's best ordering joins them all, once they have matured."""

import math

from lopcore import _core
from lopcore.dense.annealing import Schedule
from lopcore.running.budget import SEARCH_ROWS_PER_SECOND
from lopcore.running.run import Run

_ANNEALED_SHARE = 0.85  # of the first members; the rest are random
_LONGEST_SEEDING_SECONDS = 1.0  # an anneal cannot be interrupted
_MATURE = 0.6  # any sooner, a strong newcomer would take over the population


def new_population(search: _core.Search, seconds: float, seed: int) -> tuple[_core.Population, int]:
    """A population for this much time, and its size. It grows with the number of generations."""
    n = search.n
    children = seconds * SEARCH_ROWS_PER_SECOND / (0.3 * (n + 32) ** 2)
    size = min(max(round(0.3 * math.sqrt(children) * min(1.3, 230 / n)), 8), 200)
    # Narrow, deep basins are found only by a population that stays spread out, which takes time.
    spacing = min(max(0.07 * math.sqrt(children / n) * min(1, 300 / n) ** 2, 0.45), 0.9)
    return search.population(size, spacing, seed), size


def breed(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, until: float
) -> None:
    # The larger n is, the more an anneal gains over a descent.
    seeding = min(max(run.n / 1200, 0.2), 0.5)
    population, size = new_population(search, _seconds(run, until) * (1 - seeding), run.own_seed())
    end = run.progress + seeding * (until - run.progress)
    # With only a few rounds, each is worth more to the population than to its seeds.
    if _seconds(run, end) >= round_seconds:
        _seed(run, population, round(size * _ANNEALED_SHARE), schedule, round_seconds, end)
    for begin, end, effort in run.steps(round_seconds, until):
        population.evolve(begin, end, effort.seconds, effort.rows)
        if _reduce(run, population, "population") and end >= _MATURE:
            population.add(run.order)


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
    return run.value > value
