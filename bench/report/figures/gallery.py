"""Which figures a report has."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from bench.files import make_folder, safe_name, write_whole
from bench.report.analysis.loading import Run
from bench.report.analysis.projection import MODEL, project
from bench.report.analysis.report import Report
from bench.report.analysis.scaling_tables import series_name
from bench.report.analysis.scores import value_of
from bench.report.figures import methods, scaling, single_run
from bench.report.figures.style import as_bytes
from bench.store import path_model
from bench.store.runs import read_record
from bench.text import printable, say, variant
from lopcore import InputError

# These keep a page small and quick, however many runs there are.
_MOST_METHODS, _MOST_INSTANCES, _MOST_RUNS = 12, 9, 4


class Drawing(NamedTuple):
    section: str
    name: str
    caption: str
    figure: Figure


def drawings(report: Report) -> Iterator[Drawing]:
    yield from _comparisons(report)
    yield from _scaling(report)
    for run in _runs_in_detail(report):
        try:
            yield from _single_run(report, run)
        except InputError as error:
            say(printable(f"lopbench: left out a figure: {error}"))


def export(report: Report, folder: Path, kinds: list[str]) -> None:
    make_folder(folder)
    for drawing in drawings(report):
        for kind in kinds:
            write_whole(folder / f"{drawing.name}.{kind}", as_bytes(drawing.figure, kind))


def _comparisons(report: Report) -> Iterator[Drawing]:
    comparison = report.comparison
    names, problems = comparison.methods[:_MOST_METHODS], comparison.problems
    if not (solved := [problem for problem in problems if problem.mean_gaps]):
        return
    cut = f" The best {len(names)} methods are shown." * (len(names) < len(comparison.methods))
    if comparison.common:
        figure = methods.convergence(comparison.common, names, "Convergence")
        caption = "The mean gap over instances. Bands span the seeds. An outside solver is one dot."
        yield Drawing("methods", "convergence", caption + cut, figure)
    figure = methods.time_to_target(problems, names, report.within)
    caption = "Runs that never got there, failed or are missing keep a curve below 100%."
    yield Drawing("methods", "time-to-target", caption + cut, figure)
    if len(names) > 1:
        caption = "The share of instances on which a method is at most this far behind the best."
        yield Drawing("methods", "profile", caption + cut, methods.profile(solved, names))

    solved.sort(key=lambda problem: -problem.n)
    for index, problem in enumerate(solved[:_MOST_INSTANCES] if len(solved) > 1 else [], 1):
        place = f" Number {index} by size, of {len(solved)}." * (len(solved) > _MOST_INSTANCES)
        name, caption = f"convergence-{index}-{safe_name(problem.name)}", f"n = {problem.n}.{place}"
        yield Drawing(
            "instances", name, caption, methods.convergence([problem], names, problem.name)
        )


def _scaling(report: Report) -> Iterator[Drawing]:
    for key, points in report.scaling.items():
        mode, name = key[0], series_name(key, report.scaling)
        if any(point.speedup for point in points):
            caption = "With 95% limits over seeds. Points with more ranks than cores are left out."
            figure = scaling.speedup(name, mode, points, projected=False)
            yield Drawing("scaling", safe_name(f"speedup-{name}"), caption, figure)
        if any(point.split for point in points):
            caption = "A rank that has no run counts as waiting."
            yield Drawing(
                "scaling", safe_name(f"split-{name}"), caption, scaling.time_split(name, points)
            )
        if any(point.modelled_speedup for point in points):
            figure = scaling.modelled(name, points)
            yield Drawing("scaling", safe_name(f"modelled-{name}"), path_model.MODEL, figure)
        if project(mode, points):
            figure = scaling.speedup(name, mode, points, projected=True)
            yield Drawing("scaling", safe_name(f"projection-{name}"), MODEL, figure)


def _runs_in_detail(report: Report) -> list[Run]:
    """Those that the user chose, or else each method's best on the largest instance."""
    if report.chosen:
        return [run for run in report.loaded.runs if run.summary.id in report.chosen]
    solved = [problem for problem in report.comparison.problems if problem.mean_gaps]
    if not (largest := max(solved, key=lambda problem: problem.n, default=None)):
        return []
    own = (largest.runs.get(method) for method in report.comparison.methods)
    return [max(runs, key=value_of) for runs in own if runs][:_MOST_RUNS]


def _single_run(report: Report, run: Run) -> Iterator[Drawing]:
    record = run.stored.read(read_record)
    own = record.summary
    title = f"{variant(own.method, own.params)} on {own.instance}, seed {own.seed}."
    if len(record.tables["rounds"]):
        caption = f"{title} A thick window's gain was applied."
        yield Drawing("runs", f"timeline-{own.id}", caption, single_run.timeline(record))
    if "bounds" in record.tables:
        yield Drawing("runs", f"bound-{own.id}", title, single_run.value_and_bound(record))
    if len(record.tables["windows"]):
        yield Drawing("runs", f"widths-{own.id}", title, single_run.by_width(record))
    if own.order:
        figure = single_run.before_and_after(
            report.loaded.results.weights(own.fingerprint), own.order
        )
        yield Drawing("runs", f"matrix-{own.id}", f"{title} Darker is heavier.", figure)
