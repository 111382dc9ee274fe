"""Teams take runs from a queue that a thread on rank 0 serves while rank 0 itself solves."""

import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from itertools import accumulate

from bench import signals
from bench.parallel.group import Group
from bench.store.record import Outcome
from bench.study.spec import RunSpec

_POLL_SECONDS = 0.002


class _Queue:
    """Team t starts on run t. After that, runs go to whichever team reports first."""

    def __init__(self, runs: int, teams: int, finished: Callable[[Outcome], None]) -> None:
        self.outcomes: list[Outcome] = []
        self.working = teams
        self._left = iter(range(teams, runs))
        self._finished = finished
        self._lock = threading.Lock()

    def trade(self, outcome: Outcome) -> int | None:
        """Take a finished run, and give the next one if there is any."""
        with self._lock:
            self.outcomes.append(outcome)
            self._finished(outcome)
            if outcome.ends_job or signals.stopping():
                self._left = iter(())
            index = next(self._left, None)
            self.working -= index is None
            return index

    def serve(self, world: Group) -> None:
        try:
            while self.working:
                if not world.answer(self.trade):
                    time.sleep(_POLL_SECONDS)
        except Exception:
            traceback.print_exc()
            world.abort()


def run_pool(
    world: Group,
    sizes: list[int],
    specs: list[RunSpec],
    run: Callable[[RunSpec, Group], Outcome | None],
    finished: Callable[[Outcome], None],
) -> list[Outcome]:
    """Do every run on some team. Rank 0 calls `finished` for each, and returns them all."""
    team = world.split(sizes)
    if team is None:
        return []
    queue = _Queue(len(specs), len(sizes), finished)
    server = threading.Thread(target=queue.serve, args=(world,), daemon=True)
    if world.rank == 0 and len(sizes) > 1:
        server.start()

    trade = queue.trade if world.rank == 0 else world.ask_first
    index: int | None = sum(stop <= world.rank for stop in accumulate(sizes))
    while index is not None:
        outcome = run(specs[index], team)
        index = team.from_first(partial(trade, outcome))  # type: ignore[arg-type]
    if server.ident:
        server.join()
    return queue.outcomes
