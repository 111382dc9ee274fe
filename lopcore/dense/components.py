"""Splitting a run at its strongly connected components, which an optimal ordering never mixes."""

import time
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.proving.triangle import TriangleLP
from lopcore.result import Multipliers
from lopcore.running.budget import Effort
from lopcore.running.incumbent import Incumbent
from lopcore.running.reordering import Reordering, reorder_gain
from lopcore.running.run import Run
from lopcore.running.turns import turns
from lopcore.windows.rounds import window_round
from lopcore.windows.tiling import Window


def solve_by_components(run: Run, solve_part: Callable[[Run], None], subsets: int) -> None:
    """Solve components of up to `subsets` items exactly, and give the others to `solve_part`."""
    components = _core.components(run.weights.matrix, run.best.order)
    order = run.best.order[np.concatenate(components)]
    run.best.accept(order, run.weights.value_of(order))
    cuts = pairwise(accumulate(map(len, components), initial=0))
    windows = sorted((Window(a, b - a) for a, b in cuts if b - a > 1), key=lambda w: w.width)

    small = [window for window in windows if window.width <= subsets]
    solved = window_round(run, "subsets", _subset_solver(run), _in_time(run, small))
    run.note_round("components", counts=False)
    done = {entry.window for entry in solved}
    windows = [window for window in windows if window not in done]

    # Narrow components go first, so that what their proofs save goes to the wide ones.
    parts: dict[Window, tuple[Order, Incumbent]] = {}
    gaps: dict[Window, int | None] = dict.fromkeys(windows)
    for window, share in turns(run, {w: w.width**2 for w in windows}, lambda w: parts[w][1].proved):
        part, items = run.part(*window, share), run.best.order[window.span]
        if (gap := gaps.pop(window)) is not None:
            part.best.limit(part.best.value + gap)
        part.best.limits(run.best, gaps.values())
        solve_part(part)
        parts[window], gaps[window] = (items, part.best), part.best.gap
    if None not in gaps.values():
        run.best.limit(run.best.value + sum(filter(None, gaps.values())))
    if run.best.proved:
        _keep_proofs(run, list(parts.values()), sorted(done))


def _keep_proofs(run: Run, parts: list[tuple[Order, Incumbent]], small: list[Window]) -> None:
    if all(best.proof for _, best in parts):
        proofs = [
            Multipliers(items[cycles], values)
            for items, best in parts
            for cycles, values in best.proof or []
        ]
        rest = run.team.from_leader(lambda: _small_proofs(run, small))
        run.best.proof = None if rest is None else proofs + rest
    if parts and not small and all(best.certificates for _, best in parts):
        run.best.certificates = [
            one._replace(
                items=items[one.items], anchor=-1 if one.anchor < 0 else int(items[one.anchor])
            )
            for items, best in parts
            for one in best.certificates or []
        ]


def _small_proofs(run: Run, windows: list[Window]) -> list[Multipliers] | None:
    """Multipliers for the components that subsets proved, if the LP closes them all quickly."""
    effort = Effort(time.monotonic() + run.budget.overtime() / 2, 0.02, run.budget.stop)
    proofs = []
    for window in windows:
        items = run.best.order[window.span]
        part, order = run.weights.part(items), np.arange(window.width)
        value = part.value_of(order)
        lp = TriangleLP(part, order)
        lp.improve(effort, value)
        bound, (cycles, values) = lp.dual()
        if bound - value > part.tolerance:
            return None
        proofs.append(Multipliers(items[cycles], values))
    return proofs


def _subset_solver(run: Run) -> Callable[[Order, Effort], Reordering]:
    def solve(items: Order, _: Effort) -> Reordering:
        order = _core.optimal_order(run.weights.matrix, items)
        gain = reorder_gain(run.weights.differences(items), order)
        return Reordering(order, gain, gain_bound=gain)

    return solve


def _in_time(run: Run, windows: list[Window]) -> Iterator[tuple[Window, Effort]]:
    """This member's share. It always gets its first, so that a small instance is always proved."""
    effort = Effort(time.monotonic() + run.budget.overtime() / 2, stop=run.budget.stop)
    for window in windows[run.team.rank :: run.team.size]:
        yield window, effort
        if effort.expired():
            return
