"""A study: every combination of some instances, methods, parameter values and seeds."""

from dataclasses import dataclass, field
from itertools import product

from bench.generate import Recipe
from bench.sources import Inspected, Source
from bench.spec import RunSpec
from lopcore import InputError
from lopcore.budget import DEFAULT_SECONDS, check_budget
from lopcore.methods import find_method
from lopcore.solve import check_seed

_MOST = 10**6


@dataclass(frozen=True)
class Study:
    sources: list[Source]
    methods: list[str] = field(default_factory=lambda: ["hybrid"])
    params: dict[str, dict[str, object]] = field(
        default_factory=dict
    )  # by method; a list is an axis
    time: float | None = None
    rounds: int | None = None
    seed: int = 1
    seeds: int = 1
    team: int | None = None
    bound: bool = False

    def __post_init__(self) -> None:
        check_budget(self.time, self.rounds)
        for name, count in (("seeds", self.seeds), ("team", self.team)):
            if count is not None and not 1 <= count <= _MOST:
                raise InputError(f"{name} must be from 1 to {_MOST}, not {count}")
        check_seed(self.seed)
        check_seed(self.seed + self.seeds - 1)
        for method in self.methods:
            self._grid(method)

    def runs(self, instances: list[Inspected]) -> list[RunSpec]:
        seconds = None if self.rounds else float(self.time or DEFAULT_SECONDS)
        variants = [(m, params) for m in dict.fromkeys(self.methods) for params in self._grid(m)]
        return [
            RunSpec(instance, method, params, seed, seconds, self.rounds, self.team, self.bound)
            for instance in instances
            for method, params in variants
            for seed in range(self.seed, self.seed + self.seeds)
        ]

    def _grid(self, method: str) -> list[dict[str, object]]:
        """Every combination, as the method reads it, so that 1 and 1.0 make the same run."""
        given, params = self.params.get(method, {}), find_method(method).params
        names = sorted(given)
        axes = [v if isinstance(v, list) and v else [v] for v in map(given.get, names)]
        checked = dict.fromkeys(params.of(dict(zip(names, p, strict=True))) for p in product(*axes))
        return [{name: getattr(point, name) for name in names} for point in checked]


def demo_study() -> Study:
    shapes = [("uniform", 18), ("uniform", 100), ("votes", 80), ("heavy", 150)]
    sources = [Source(Recipe(family, n, seed=1)) for family, n in shapes]
    return Study(sources, methods=["windows", "hybrid"], time=3.0)
