"""The stretch of a budget that a run, or a part of one, may use."""

from dataclasses import dataclass

from lopcore.running.budget import NOMINAL_ROUND_SECONDS, Budget, Effort


@dataclass(frozen=True)
class Allowance:
    """`begin` and `end` are fractions of the budget. All others are fractions of the stretch."""

    budget: Budget
    begin: float = 0.0
    end: float = 1.0

    def part(self, share: float) -> "Allowance":
        """That share of what is left."""
        begin = min(self.budget.progress, self.end)
        return Allowance(self.budget, begin, begin + share * (self.end - begin))

    @property
    def progress(self) -> float:
        return self._local(self.budget.progress)

    @property
    def seconds(self) -> float:
        """Its size, which is nominal under a budget of rounds."""
        rounds = self.budget.rounds
        return self._share * (rounds * NOMINAL_ROUND_SECONDS if rounds else self.budget.seconds)

    def seconds_before(self, until: float) -> float:
        return self.seconds * (until - self.progress)

    def lasts(self, until: float) -> bool:
        return self.budget.progress < self._global(until) - 1e-9

    def expired(self) -> bool:
        """By this member's own clock, and so no ground for a step that the team must share."""
        return self.budget.elapsed >= self.end * self.budget.seconds or self.budget.stop()

    def step(self, seconds: float, until: float = 1.0) -> tuple[float, Effort]:
        """Plan a round of about `seconds`. Return the progress at its end, and its effort."""
        end, effort = self.budget.step(seconds, self._global(until))
        return self._local(end), effort

    def stage(self, share: float) -> Effort:
        """The effort of a one-off stage that may take `share` of the stretch."""
        seconds = share * self.seconds
        if self.budget.rounds:
            return Effort(nominal=seconds, stop=self.budget.stop)
        return self.step(seconds)[1]

    @property
    def _share(self) -> float:
        return self.end - self.begin

    def _global(self, fraction: float) -> float:
        return self.begin + fraction * self._share

    def _local(self, fraction: float) -> float:
        return min(1.0, (fraction - self.begin) / self._share) if self._share > 0 else 1.0
