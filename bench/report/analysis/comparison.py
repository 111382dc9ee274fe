"""Which method won, by how much, and how sure that is."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np

from bench.report.analysis import statistics
from bench.report.analysis.scores import Problem
from bench.report.analysis.tables import Table, columns
from bench.text import budget


class Duel(NamedTuple):
    method: str
    other: str
    wins: int
    ties: int
    losses: int
    lead: float
    p: float
    p_holm: float = 1.0


@dataclass(frozen=True)
class Comparison:
    problems: list[Problem]

    @cached_property
    def common(self) -> list[Problem]:
        """The instances on which every method has a finished run."""
        methods = {method for problem in self.problems for method in problem.mean_gaps}
        return [problem for problem in self.problems if methods and {*problem.mean_gaps} == methods]

    @cached_property
    def mean_gaps(self) -> dict[str, float]:
        methods = self.common[0].mean_gaps if self.common else {}
        return {method: fmean(p.mean_gaps[method] for p in self.common) for method in methods}

    @cached_property
    def methods(self) -> list[str]:
        """Best first, and last those with no finished run."""
        names = {name for p in self.problems for name in (*p.mean_gaps, *p.unfinished)}
        return sorted(names, key=lambda name: (round(self.mean_gaps.get(name, np.inf), 12), name))

    @cached_property
    def duels(self) -> list[Duel]:
        duels = []
        for a, b in combinations(self.methods, 2):
            pairs = [(g[b], g[a]) for p in self.problems if a in (g := p.mean_gaps) and b in g]
            if pairs:
                leads = statistics.differences(*zip(*pairs, strict=True))
                counts = int((leads > 0).sum()), int((leads == 0).sum()), int((leads < 0).sum())
                duels.append(Duel(a, b, *counts, float(leads.mean()), statistics.wilcoxon(leads)))
        adjusted = statistics.holm([duel.p for duel in duels])
        return [duel._replace(p_holm=p) for duel, p in zip(duels, adjusted, strict=True)]

    def verdict(self) -> tuple[str, str]:
        """A headline, and the figures behind it."""
        if not self.common:
            some = any(problem.mean_gaps for problem in self.problems)
            return (
                "No instance has a finished run of every method" if some else "No run has finished",
                "",
            )
        first = self.methods[0]
        count = f"{len(self.common)} instance{'s' * (len(self.common) > 1)}"
        own = f"{self.mean_gaps[first]:.3%}"
        if not self.duels:
            return (
                f"{first} has a mean gap of {own}",
                f"It is the only method to finish, on {count}.",
            )
        duel = self.duels[0]
        lead = self.mean_gaps[duel.other] - self.mean_gaps[first]
        headline = f"{first} leads {duel.other} by {100 * lead:.3g} percentage points"
        sure = "is significant" if duel.p_holm < 0.05 else "could be chance"
        return headline if lead > 1e-12 else f"{first} and {duel.other} are level", (
            f"Their mean gaps over {count} are {own} and {self.mean_gaps[duel.other]:.3%}. "
            f"Wins, ties and losses: {duel.wins}, {duel.ties}, {duel.losses}. The difference "
            f"{sure} (Wilcoxon with Holm's correction, p = {duel.p_holm:.2g})."
        )

    def warnings(self) -> list[str]:
        runs = [run for problem in self.problems for own in problem.runs.values() for run in own]
        conditions = {
            "budgets": {budget(run.summary.time_limit, run.summary.rounds) for run in runs},
            "team sizes": {str(run.summary.ranks) for run in runs},
            "CPUs": {cpu for run in runs for cpu in run.provenance.get("cpus", [])},
        }
        found = [
            f"The {k} differ: {'; '.join(sorted(v))}." for k, v in conditions.items() if len(v) > 1
        ]
        if 0 < len(self.common) < len(self.problems):
            left_out = len(self.problems) - len(self.common)
            found.append(f"Instances left out of the ranking, as a method lacks them: {left_out}.")
        return found

    def ranking_table(self) -> Table:
        ranked = [method for method in self.methods if method in self.mean_gaps]
        gaps = np.array([[problem.mean_gaps[m] for m in ranked] for problem in self.common])
        ranks = dict(zip(ranked, statistics.mean_ranks(gaps), strict=True)) if ranked else {}
        rows = []
        for method in self.methods:
            own = [p.gap(run) for p in self.problems for run in p.runs.get(method, [])]
            counts = (
                sum(gap <= 0 for gap in own),
                len(own),
                sum(p.unfinished[method] for p in self.problems),
            )
            rows.append([method, self.mean_gaps.get(method), ranks.get(method), *counts])
        notes = [
            "A gap is (best known - value) / best known. A hit is a run that reaches best known."
        ]
        if any(p.total is not None for p in self.problems):
            notes.append(
                "On the catalog's graphs, it is the share by which more weight points backward."
            )
        if unknown := sum(p.best_known is None for p in self.problems if p.runs):
            notes.append(
                f"Instances with no best-known value, measured from the best here: {unknown}."
            )
        if ranked and (test := statistics.friedman(gaps)):
            notes.append(
                f"Friedman's test of the ranks: chi-squared = {test[0]:.4g}, p = {test[1]:.2g}."
            )
        counted = dict.fromkeys(("hits", "runs", "unfinished"), "count")
        return Table(
            "Methods", columns("method", mean_gap="gap", mean_rank="ratio", **counted), rows, notes
        )

    def duel_table(self) -> Table:
        counted = dict.fromkeys(("wins", "ties", "losses"), "count")
        header = columns("method", "against", **counted, lead="gap", p="small", p_holm="small")
        note = (
            "Mean gaps are paired by instance. p is from Wilcoxon's signed-rank test, two-sided, "
            "and p holm is corrected for all the pairs in this table."
        )
        return Table("Pairs of methods", header, self.duels, [note])
