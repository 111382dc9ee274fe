"""A study: every combination of some instances, methods and seeds."""

from dataclasses import dataclass, field

from bench.generate import Recipe
from bench.sources import Inspected, Source
from bench.spec import RunSpec
from lopcore.budget import DEFAULT_SECONDS, check_budget
from lopcore.methods import find_method
from lopcore.solve import check_seed


@dataclass(frozen=True)
class Study:
    sources: list[Source]
    methods: list[str] = field(default_factory=lambda: ["hybrid"])
    params: dict[str, dict[str, object]] = field(default_factory=dict)  # by method
    time: float | None = None
    rounds: int | None = None
    seed: int = 1
    seeds: int = 1
    team: int | None = None

    def __post_init__(self) -> None:
        check_budget(self.time, self.rounds)
        check_seed(self.seed)
        check_seed(self.seed + self.seeds - 1)
        for method in self.methods:
            self._params(method)

    def runs(self, instances: list[Inspected]) -> list[RunSpec]:
        seconds = None if self.rounds else float(self.time or DEFAULT_SECONDS)
        params = {method: self._params(method) for method in self.methods}
        return [
            RunSpec(instance, method, params[method], seed, seconds, self.rounds, self.team)
            for instance in instances
            for method in self.methods
            for seed in range(self.seed, self.seed + self.seeds)
        ]

    def _params(self, method: str) -> dict[str, object]:
        """The values as the method reads them, so that 1 and 1.0 make the same run."""
        given = self.params.get(method, {})
        checked = find_method(method).params.of(given)
        return {name: getattr(checked, name) for name in sorted(given)}


def demo_study() -> Study:
    shapes = [("uniform", 18), ("uniform", 100), ("votes", 80), ("heavy", 150)]
    sources = [Source(Recipe(family, n, seed=1)) for family, n in shapes]
    return Study(sources, methods=["windows", "hybrid"], time=3.0)
