"""What a run records."""

from dataclasses import dataclass, field

from lopcore.result import Improvement, Round, WindowSolve


@dataclass
class Log:
    improvements: list[Improvement] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    windows: list[WindowSolve] = field(default_factory=list)

    def end_round(self, kind: str, now: float) -> None:
        """A round spans the time since the last one ended."""
        began = self.rounds[-1].began + self.rounds[-1].seconds if self.rounds else 0.0
        value = self.improvements[-1].value
        self.rounds.append(Round(len(self.rounds), kind, began, now - began, value))
