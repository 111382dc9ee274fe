"""How much of a run is left, in seconds or in rounds."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from lopcore.errors import InputError

DEFAULT_SECONDS = 10.0
NOMINAL_ROUND_SECONDS = 0.05  # of search, and of the stages that come before the rounds

# Under a budget of rounds, what a nominal second buys of each kind of work. These fix the
# results of such runs, so they are round figures and not measurements of the machine in use.
SEARCH_ROWS_PER_SECOND = 4.5e8
LP_ITERATIONS_PER_SECOND = 4e3
TRIANGLES_PER_SECOND = 6e8
ROW_UPDATES_PER_SECOND = 2e8  # in the tree search
LINKS_PER_SECOND = 4e7  # an arc or a node, visited


@dataclass(frozen=True)
class Effort:
    """The limit on one task: a moment on the clock, or nominal seconds of counted work."""

    deadline: float = math.inf
    nominal: float = math.inf
    stop: Callable[[], bool] = lambda: False

    @property
    def seconds(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def rows(self) -> float:
        return self.nominal * SEARCH_ROWS_PER_SECOND

    @property
    def lp_iterations(self) -> float:
        return self.nominal * LP_ITERATIONS_PER_SECOND

    @property
    def triangles(self) -> float:
        return self.nominal * TRIANGLES_PER_SECOND

    @property
    def row_updates(self) -> float:
        return self.nominal * ROW_UPDATES_PER_SECOND

    @property
    def links(self) -> float:
        return self.nominal * LINKS_PER_SECOND

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline or self.stop()

    def share(self, fraction: float, of_time_left: float | None = None) -> "Effort":
        """The limit on a subtask that may take this fraction of the effort.

        Time runs down by itself and counted work does not. So a subtask that follows others
        also says what fraction `of_time_left` it may take.
        """
        seconds = self.seconds * (fraction if of_time_left is None else of_time_left)
        return Effort(time.monotonic() + seconds, self.nominal * fraction, self.stop)

    def divide(self, count: int) -> Iterator["Effort"]:
        """Equal efforts for subtasks that run one after another."""
        return (self.share(1 / count, 1 / left) for left in range(count, 0, -1))


class Meter:
    """An effort that several tasks draw on. Time runs down by itself, and work is charged."""

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._began = time.monotonic()
        self._charged = 0.0
        self.length = max(min(effort.seconds, effort.nominal), 1e-9)  # in the seconds of `used`

    def charge(self, links: float) -> None:
        self._charged += links / LINKS_PER_SECOND

    @property
    def used(self) -> float:
        """Seconds, which are nominal under a budget of rounds."""
        timed = math.isinf(self._effort.nominal)
        return time.monotonic() - self._began if timed else self._charged

    def left(self, share: float = 1.0) -> Effort:
        nominal = max(0.0, self._effort.nominal - self._charged)
        return Effort(self._effort.deadline, nominal, self._effort.stop).share(share)

    def spent(self) -> bool:
        return self._charged >= self._effort.nominal or self._effort.expired()

    @contextmanager
    def part(self, share: float) -> Iterator["Meter"]:
        """That share of what is left. What it is charged, this one is too."""
        part = Meter(self.left(share))
        try:
            yield part
        finally:
            self._charged += part._charged


class Budget:
    """A run's budget. Members' clocks differ, so decisions use only what the team has agreed."""

    def __init__(
        self,
        seconds: float | None,
        rounds: int | None,
        stop: Callable[[], bool] | None = None,
        started: float | None = None,
    ) -> None:
        check_budget(seconds, rounds)
        self.rounds = rounds
        self.seconds = math.inf if rounds else float(seconds or DEFAULT_SECONDS)
        self.stop = stop or (lambda: False)
        self.started = time.monotonic() if started is None else started
        self.rounds_done = 0
        self.agreed_seconds = 0.0
        self.interrupted = False
        self.target: float = math.inf
        self.reached = False  # the target, which ends the run as the budget's end does
        self.used_before = 0.0  # the fraction that an interrupted run had used

    def carry(self, seconds: float) -> None:
        """Count the time of an interrupted run that this one continues."""
        self.started -= seconds
        self.agreed_seconds = seconds
        self.used_before = min(1.0, seconds / self.seconds)

    @property
    def elapsed(self) -> float:
        """Seconds since the start, on this member's clock."""
        return time.monotonic() - self.started

    @property
    def progress(self) -> float:
        """The fraction used, as of the last exchange."""
        if self.interrupted or self.reached:
            return math.inf
        return self.rounds_done / self.rounds if self.rounds else self.agreed_seconds / self.seconds

    def step(self, seconds: float, until: float) -> tuple[float, Effort]:
        """Plan a round of about `seconds`. Return the progress at its end, and its effort."""
        if self.rounds:
            end = (self.rounds_done + 1) / self.rounds
            return min(end, until), Effort(nominal=seconds, stop=self.stop)
        end = min(self.progress + seconds / self.seconds, until)
        return end, Effort(deadline=self.started + end * self.seconds, stop=self.stop)

    def overtime(self) -> float:
        """Seconds for work that a result needs even when the budget is gone."""
        return max(0.0, self.seconds + max(0.1, 0.02 * self.seconds) - self.elapsed)


def check_budget(seconds: object, rounds: object) -> None:
    if seconds is not None and rounds is not None:
        raise InputError("give a time limit or a number of rounds, not both")
    if seconds is not None and not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds!r}")
    if rounds is not None and not (isinstance(rounds, Integral) and int(rounds) >= 1):
        raise InputError(f"the number of rounds must be a positive integer, not {rounds!r}")


def checked_target(target: Any) -> float:
    real = isinstance(target, Real) and not isinstance(target, bool)
    if not (real and abs(target) < 1e308):
        raise InputError(f"the target must be a finite number, not {target!r}")
    return int(target) if isinstance(target, Integral) else float(target)
