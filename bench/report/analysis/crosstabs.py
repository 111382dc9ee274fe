"""The field's usual tables: instances by methods, and methods by budgets."""

from collections import defaultdict
from statistics import fmean, stdev
from typing import Any

from bench.report.analysis.comparison import Comparison, budget_size
from bench.report.analysis.scores import Problem, value_of
from bench.report.analysis.tables import Column, Table, columns


def by_set(problems: list[Problem]) -> dict[str, list[Problem]]:
    sets = defaultdict(list)
    for problem in problems:
        if problem.mean_gaps:
            sets[problem.set].append(problem)
    return dict(sorted(sets.items()))


def instances_by_methods(comparison: Comparison, values: bool) -> Table:
    """Mean values or mean gaps. After each set comes a row of its mean gaps."""
    methods = comparison.finishers
    rows: list[list[Any]] = []
    strong, summaries = set[tuple[int, int]](), set[int]()

    def add(name: str, gaps: dict[str, float], cells: dict[str, float]) -> None:
        least = min(gaps.values(), default=0)
        best = (i for i, method in enumerate(methods, 1) if gaps.get(method, 1e9) <= least + 1e-12)
        strong.update((len(rows), column) for column in best)
        rows.append([name, *map(cells.get, methods)])

    for name, problems in by_set(comparison.problems).items():
        for problem in problems:
            add(problem.name, problem.mean_gaps, _means(problem) if values else problem.mean_gaps)
        whole = [method for method in methods if all(method in p.mean_gaps for p in problems)]
        means = {method: fmean(p.mean_gaps[method] for p in problems) for method in whole}
        summaries.add(len(rows))
        add("mean gap %" if name == "other" else f"{name}, mean gap %", means, means)
    header = [*columns("instance"), *(Column(m, m, "mean" if values else "gap") for m in methods)]
    what = "value, or on the catalog's graphs backward weight," if values else "gap in percent"
    note = f"The mean {what} over seeds. The best of a row is marked."
    return Table("Values" if values else "Gaps", header, rows, [note], strong, summaries)


def _means(problem: Problem) -> dict[str, float]:
    means: dict[str, float] = {}
    single = all(len(runs) <= 1 for runs in problem.runs.values())
    for method in problem.mean_gaps:
        found = [value_of(run) for run in problem.runs[method]]
        mean = found[0] if single else fmean(found)
        means[method] = mean if problem.total is None else problem.total - mean
    return means


def budget_table(comparison: Comparison) -> Table:
    """On each set, the instances that all its methods and budgets have."""
    rows = []
    if len({*map(comparison.family, comparison.runs)}) < len(comparison.runs):
        for name, problems in by_set(comparison.problems).items():
            methods = {method for problem in problems for method in problem.mean_gaps}
            if common := [
                problem for problem in problems if len(problem.mean_gaps) == len(methods)
            ]:
                own = (_budget_row(comparison, name, method, common) for method in methods)
                rows += sorted(own, key=lambda row: (row[1], budget_size((row[2], row[3]))))
    kinds = {"time_limit": "value", "rounds": "count", "instances": "count"}
    header = columns("set", "method", **kinds, mean_gap="gap", standard_error="gap")
    note = "The standard error is that of the mean over seeds, for these instances."
    return Table("Quality against budget", header, rows, [note])


def _budget_row(comparison: Comparison, name: str, method: str, common: list[Problem]) -> list[Any]:
    run, gaps = common[0].runs[method][0].summary, [[*map(p.gap, p.runs[method])] for p in common]
    error = None
    if min(map(len, gaps)) > 1:
        error = sum(stdev(own) ** 2 / len(own) for own in gaps) ** 0.5 / len(gaps)
    limits = run.time_limit, run.rounds
    return [name, comparison.family(method), *limits, len(gaps), fmean(map(fmean, gaps)), error]
