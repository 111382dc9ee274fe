"""Every formula that was fitted by experiment. `seconds` is a budget, and `n` counts items."""

import math

from lopcore._core import MAX_TREE_ITEMS, ROWS_PER_SECOND, TRIANGLES_PER_SECOND

# Of the time that is kept for windows, where reheating pays.
REHEATING_SHARE = 0.6
# What the bound and the search get of their time before a proof, where the tree does better.
BRIEF = 1 / 8
# Of each of several populations. With less, its rounds would be too few.
LEAST_POPULATION_SECONDS = 2.0


def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def set_up_seconds(n: int) -> float:
    """To split a matrix and lay it out for the search. Neither can be interrupted."""
    return 4e-8 * n * n


def round_seconds(n: int, seconds: float) -> float:
    """Long enough to hide the team's step, and short enough for a prompt stop."""
    return min(max(seconds / 60, 0.02, n / 20_000), 0.25)


def population_pays(n: int, seconds: float) -> bool:
    """Annealing wins until more time stops helping it, which comes steeply later with n."""
    return seconds >= 0.5 * math.pow(n / 270, 5.5)


def first_temperature(n: int, scale: float) -> float:
    """Hotter wastes time on disorder, and colder keeps the shape of the start."""
    return scale * math.pow(n / 500, 0.4)


def brief_seconds(n: int) -> float:
    """About a thousand sweeps. The gap falls only slowly after that."""
    return 1000 * n * (n + 384) / 32 / ROWS_PER_SECOND


def replicas(n: int, seconds: float, members: int) -> int:
    """On each member. Beyond some length, a slower anneal gains less than a choice of basins."""
    total = 6 * math.pow(members * seconds / (n / 500) ** 3, 0.8)
    return int(_clip(round(total / members), 1, 48))


def replica_heat(replicas: int, evenness: float) -> float:
    """Of the usual. A choice needs several basins, which heavy tails merge at a lower heat.

    `evenness` is the mean weight over the root of the mean square.
    """
    return _clip(math.pow(evenness, 0.4), 0.4, 1) if replicas >= 4 else 1.0


def rounds_per_descent(n: int, seconds_per_round: float) -> int:
    """Descents keep the best ordering up to date, and take a few percent of an anneal's time."""
    return math.ceil(40 * n**2 / (seconds_per_round * ROWS_PER_SECOND))


def rounds_per_choice(n: int, replicas: int, seconds_per_round: float) -> int:
    """Over less time, a basin's measure is mostly noise, and choosing by it does harm."""
    return math.ceil(replicas * 0.012 * (n / 500) / seconds_per_round)


def seeding_share(n: int) -> float:
    """The larger n is, the more an annealed first member gains over a descent."""
    return _clip((n - 200) / 230, 0.2, 0.7)


def _children(n: int, seconds: float) -> float:
    return seconds * ROWS_PER_SECOND / (0.3 * (n + 32) ** 2)


def populations(n: int, seconds: float) -> int:
    """Beyond some length, a population finds no more basins, and a new one has another chance."""
    return max(1, int(seconds / max(6 * (n / 150) ** 4, LEAST_POPULATION_SECONDS)))


def population_size(n: int, seconds: float) -> int:
    """More members keep more basins, and leave fewer generations to each."""
    return int(_clip(round(0.39 * math.sqrt(_children(n, seconds))), 8, 200))


def population_spacing(n: int, seconds: float) -> float:
    """Only a population that stays spread out finds narrow, deep basins, and that takes time."""
    return _clip(0.07 * math.sqrt(_children(n, seconds) / n), 0.45, 0.9) * math.pow(
        min(1, 250 / n), 1.5
    )


def reheating_pays(n: int) -> bool:
    """With more items, a round is too short for many anneals of the whole."""
    return n <= 220


def search_window_width(n: int, seconds_per_round: float) -> int:
    """Wider windows hold more to gain, but their population no longer converges in a round."""
    return min(round(270 * math.pow(seconds_per_round, 0.25)), n * 2 // 3 + 1)


def bound_pays(n: int, seconds: float) -> bool:
    """The LP says next to nothing in under 40 passes, and past 300 items takes much memory."""
    return n <= 300 and seconds * TRIANGLES_PER_SECOND >= 40 * n**3 / 6


def seconds_to_optimum(n: int, members: int) -> float:
    """Search before a proof: enough to reach the optimum at the sizes where one is in reach."""
    return 0.2 * (n / 50) ** 2 / math.sqrt(members)  # twice the members are 1.4 times as fast


def dual_seconds(n: int) -> float:
    """To set the LP up, or to evaluate it. Neither can be interrupted."""
    return 7e-8 * n * n


def lp_fits(n: int, seconds: float) -> bool:
    return 4 * dual_seconds(n) <= seconds + 0.2


def is_large_for_the_lp(n: int) -> bool:
    """A tree's own LP then gets further, as it scans few triangles, and may show it hopeless."""
    return 300 < n <= MAX_TREE_ITEMS
