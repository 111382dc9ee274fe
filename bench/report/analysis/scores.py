"""Runs sorted by instance and method, and what each achieved."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

import numpy as np

from bench.report.analysis.loading import Loaded, Run
from bench.store.plans import Planned
from bench.store.record import Summary, gap_scale, shortfall
from bench.text import budget, variant

_Any = Summary | Planned


@dataclass
class Problem:
    """An instance, with the finished runs of each method on it."""

    name: str
    n: int
    runs: dict[str, list[Run]] = field(default_factory=lambda: defaultdict(list))
    unfinished: Counter[str] = field(default_factory=Counter)

    @cached_property
    def summaries(self) -> list[Summary]:
        return [run.summary for runs in self.runs.values() for run in runs]

    @cached_property
    def best_known(self) -> int | float | None:
        return next((run.best_known for run in self.summaries if run.best_known is not None), None)

    @cached_property
    def reference(self) -> int | float:
        """What gaps are measured from: the best known value, or else the best in these results."""
        found = max((value_of(run) for runs in self.runs.values() for run in runs), default=0)
        return found if self.best_known is None else self.best_known

    @cached_property
    def bound(self) -> int | float | None:
        return min((run.bound for run in self.summaries if run.bound is not None), default=None)

    @property
    def set(self) -> str:
        return next((entry.set for run in self.summaries[:1] if (entry := run.entry)), "other")

    @cached_property
    def total(self) -> int | None:
        return next((run.total for run in self.summaries), None)

    @property
    def scale(self) -> float:
        return gap_scale(self.reference, self.total)

    def gap(self, run: Run) -> float:
        return shortfall(value_of(run), self.reference, self.total) or 0.0

    @cached_property
    def mean_gaps(self) -> dict[str, float]:
        return {method: fmean(map(self.gap, runs)) for method, runs in self.runs.items() if runs}


def value_of(run: Run) -> int | float:
    assert run.summary.value is not None
    return run.summary.value


def time_to_best(run: Run) -> float | None:
    return float(run.trace["seconds"][-1]) if len(run.trace) else None


def primal_integral(run: Run, reference: float) -> float:
    """Berthold's: a gap from 0 to 1, which is 1 with no ordering, integrated over the budget."""
    end = run.summary.time_limit or run.summary.seconds
    origin = run.summary.total or 0
    total, since, gap = 0.0, 0.0, 1.0
    for seconds, value in run.trace.tolist():
        total, since = total + gap * (min(seconds, end) - since), min(seconds, end)
        scale = max(abs(reference - origin), abs(value - origin))
        gap = 0.0 if value >= reference else min(1.0, (reference - value) / scale)
    return total + gap * (end - since)


def time_to(run: Run, target: float) -> float:
    reached = run.trace["seconds"][run.trace["value"] >= target]
    return float(reached.min(initial=np.inf))


def method_labels(runs: Sequence[_Any]) -> dict[str, str]:
    """By id. A method that has the same instance and seed twice is split by what differs."""
    labels = {run.id: variant(run.method, run.params) for run in runs}
    details: list[Callable[[_Any], str]] = [
        lambda run: budget(run.time_limit, run.rounds),
        lambda run: f"{run.ranks} ranks",
        lambda run: "with bound" if getattr(run, "with_bound", False) else "no bound",
        lambda run: "no target" if getattr(run, "target", None) is None else "to target",
    ]
    for index, detail in enumerate(details):
        seen = defaultdict(set)
        for run in runs:
            # Budgets are never pooled, even if their seeds differ.
            seen[labels[run.id], run.fingerprint, run.instance, index and run.seed].add(detail(run))
        mixed = {key[0] for key, found in seen.items() if len(found) > 1}
        labels |= {r.id: f"{labels[r.id]}, {detail(r)}" for r in runs if labels[r.id] in mixed}
    return labels


def sort_runs(loaded: Loaded) -> list[Problem]:
    """Runs of a scaling study repeat each other, and so are left to its own tables."""
    runs = [run for run in loaded.runs if not run.point]
    every: list[_Any] = [
        *(run.summary for run in runs),
        *(p for p in loaded.missing if not p.point),
    ]
    labels, sizes = method_labels(every), {(r.instance, r.fingerprint): r.n for r in every}
    uses = Counter(name for name, _ in sizes)
    problems = {
        (name, content): Problem(name if uses[name] == 1 else f"{name} ({content[:6]})", n)
        for (name, content), n in sorted(sizes.items())
    }
    finished = {run.summary.id: run for run in runs if run.finished}
    for run in every:
        problem = problems[run.instance, run.fingerprint]
        if run.id in finished:
            problem.runs[labels[run.id]].append(finished[run.id])
        else:
            problem.unfinished[labels[run.id]] += 1
    return list(problems.values())
