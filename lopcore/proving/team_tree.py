"""One tree on a whole team. After each round, members trade open nodes and better orderings."""

import heapq
from bisect import bisect_right

import numpy as np

from lopcore.arrays import Integers, Order, Reals
from lopcore.proving.tree import Tree
from lopcore.result import Certificate, Frontier, Multipliers, WindowSolve
from lopcore.running.budget import NOMINAL_ROUND_SECONDS
from lopcore.running.run import Run, key_of

_ENOUGH_NODES = 64  # to keep a member busy for a round
_MOST_GIVEN = 16  # at once, as each brings its LP
_LEAF_SECONDS = 3e-4
_SHORT_ROUND_SECONDS, _LONGEST_ROUND_SECONDS = 0.01, 0.25
# Open nodes are gathered for checkpoints at most this often, and in at most this share of the time.
_SAVE_SECONDS, _SAVE_SHARE = 0.25, 0.02


def saved_frontier(run: Run) -> Frontier | None:
    """From an interrupted run, or from an earlier turn at this component."""
    return None if run.items is None else run.frontiers.get(key_of(run.items))


class TeamTree:
    """It goes on from the run's frontier if there is one, and else starts on member `planter`."""

    def __init__(
        self,
        run: Run,
        multipliers: Multipliers,
        precedence: Reals,
        planter: int,
        memory_mb: float,
        certificate_mb: float = 0,
    ) -> None:
        """`multipliers` and `precedence` are an LP's solution to start from."""
        self._run, saved = run, saved_frontier(run)
        self._items: Order = run.best.order
        if saved and run.items is not None:
            by_item = np.argsort(run.items)
            self._items = by_item[np.searchsorted(run.items[by_item], saved.items)]
        self._position = np.argsort(self._items)
        self._value = run.weights.value_of(self._items)
        if saved and run.best.value - self._value < saved.gain:
            saved = None  # what it pruned could beat this ordering
        self.certifying = certificate_mb > 0 and not saved
        differences, own_mb = (
            run.weights.differences(self._items),
            self.certifying * certificate_mb / run.team.size,
        )
        self._tree = Tree(differences, run.weights.tolerance, run.own_seed(), memory_mb, own_mb)
        cycles, values = multipliers
        reversed_ = precedence.T[np.ix_(self._items, self._items)]
        self._tree.warm(Multipliers(self._position[cycles], values), reversed_)
        if saved:
            self._tree.core.take(np.ascontiguousarray(saved.nodes[run.team.rank :: run.team.size]))
        elif run.team.rank == planter:
            self._tree.plant()
        self._saved_at, self._save_seconds = run.budget.agreed_seconds, 0.0
        self._counts: list[int] = []  # of each member's open nodes
        self._began, self._gain = run.budget.elapsed, 0

    def grow(self, until: float) -> None:
        run = self._run
        first, value = run.budget.agreed_seconds, run.best.value
        self._agree()
        while any(self._counts) and (
            run.going(until) or (self.certifying and run.allowance.lasts(until))
        ):
            starving = min(self._counts) == 0
            _, effort = run.allowance.step(
                self._round_seconds(run.budget.agreed_seconds - first), until
            )
            self._tree.core.grow(effort.seconds, effort.row_updates, 4 if starving else 2**62)
            self._agree()
            waited = run.budget.agreed_seconds - self._saved_at
            if not run.budget.rounds and waited >= max(
                _SAVE_SECONDS, self._save_seconds / _SAVE_SHARE
            ):
                self._save()
            run.note_round("tree")
        if run.budget.interrupted or run.budget.progress < 1:
            self._save()
        self._gain += run.best.value - value

    def certificate(self) -> Certificate | None:
        """Its items are the run's. None unless the tree is finished, and all its steps are kept."""
        if not self.certifying or any(self._counts):
            return None
        shares = self._run.team.exchange(self._tree.certificate(self._items))
        if len(kept := [share for share in shares if share]) < len(shares):
            return None
        offsets = np.cumsum([0, *(len(share.multipliers) for share in kept[:-1])])
        return kept[0]._replace(
            steps=np.concatenate([share.steps for share in kept]),
            ends=np.concatenate([share.ends + at for share, at in zip(kept, offsets, strict=True)]),
            cycles=np.concatenate([share.cycles for share in kept]),
            multipliers=np.concatenate([share.multipliers for share in kept]),
        )

    def _round_seconds(self, so_far: float) -> float:
        so_far *= not self._run.budget.rounds
        seconds = min(max(so_far / 50, NOMINAL_ROUND_SECONDS), _LONGEST_ROUND_SECONDS)
        if len(self._counts) == 1:
            return seconds
        # The member with the fewest nodes must not run out, even if all are leaves.
        return min(seconds, max(_SHORT_ROUND_SECONDS, min(self._counts) * _LEAF_SECONDS))

    def _agree(self) -> None:
        run, tree = self._run, self._tree
        tree.core.offer(self._position[run.best.order])
        own = np.array([tree.core.open, tree.bound, tree.gain], np.int64)
        counts, bounds, gains = run.team.concatenate(own).reshape(-1, 3).T
        if self._value + int(gains.max()) > run.best.value:
            run.reduce(self._items[tree.core.best()], self._value + tree.gain)
            tree.core.offer(self._position[run.best.order])
        run.best.limit(self._value + int(bounds.max()))
        self._counts, rank = counts.tolist(), run.team.rank
        if trades := plan_trades(self._counts):
            # Without their LPs and the giver's experience, nodes take about twice the time.
            gifts = {
                to: (tree.core.give(count), tree.core.experience())
                for by, to, count in trades
                if by == rank
            }
            givers = [by for by, to, _ in trades if to == rank]
            for nodes, experience in run.team.deliver(gifts, givers):
                tree.core.take(*nodes)
                tree.core.adopt(*experience)

    def _save(self) -> None:
        """An old frontier stays valid, as it only holds more than is left."""
        run, began = self._run, self._run.budget.agreed_seconds
        if run.items is None:
            return
        shares: list[Integers] = run.team.exchange(self._tree.core.frontier())
        items, gain = run.items[self._items], run.best.value - self._value
        run.frontiers[key_of(items)] = Frontier(items, gain, np.concatenate(shares))
        run.team.largest(0)
        self._saved_at = run.budget.agreed_seconds
        self._save_seconds = self._saved_at - began

    def log(self) -> None:
        """Once, at the end: a row for each member."""
        run, began, gain = self._run, self._began, self._gain
        status = "optimal" if run.best.proved else "budget"
        own = self._tree.core.nodes, began, run.budget.elapsed - began
        for rank, work in enumerate(run.team.exchange(own)):
            where = max(run.log.round - 1, 0), rank, run.offset, run.n
            credit = run.weights.to_user(0 if rank else gain)
            run.log.windows.append(WindowSolve(*where, "tree", status, credit, *work, credit > 0))


def plan_trades(counts: list[int]) -> list[tuple[int, int, int]]:
    """Giver, taker and number of nodes. The poorest take from the richest; `counts` is updated."""
    trades: list[tuple[int, int, int]] = []
    rising = sorted(counts)
    richest = sorted((-count, rank) for rank, count in enumerate(counts))
    for served, taker in enumerate(sorted(range(len(counts)), key=counts.__getitem__)):
        giver = richest[0][1]
        if counts[taker] >= min(_ENOUGH_NODES, counts[giver] / 2):
            break
        poor = max(1, bisect_right(rising, counts[taker]) - served)
        surplus = counts[giver] - counts[taker]
        if count := min(max(surplus // (poor + 1), surplus > 1), _MOST_GIVEN):
            trades.append((giver, taker, int(count)))
            counts[giver], counts[taker] = counts[giver] - count, counts[taker] + count
            heapq.heapreplace(richest, (-counts[giver], giver))
    return trades
