"""Figures that compare methods."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from bench.report.analysis.loading import Run
from bench.report.analysis.scores import Problem, time_to
from bench.report.figures.style import label, legend, line_style, new_figure, plain_axis

_Reals = NDArray[np.float64]

_LINEAR_BELOW = 0.01  # percent; a logarithmic axis has no place for 0


def _runs(problems: list[Problem], method: str) -> list[tuple[Problem, Run]]:
    return [(problem, run) for problem in problems for run in problem.runs.get(method, [])]


def _horizon(problems: list[Problem]) -> float:
    runs = (run for problem in problems for run in problem.summaries)
    return max(1e-3, *(max(run.seconds, run.time_limit or 0) for run in runs))


def gaps_over_time(problems: list[Problem], method: str, moments: _Reals) -> _Reals:
    """In percent, with a row for each seed: the mean over instances. NaN before any ordering."""
    by_seed = defaultdict(list)
    for problem, run in _runs(problems, method):
        values = np.append(np.nan, run.trace["value"])
        held = values[np.searchsorted(run.trace["seconds"], moments, side="right")]
        by_seed[run.summary.seed].append((problem.reference - held) / problem.scale)
    return np.array([100 * np.mean(rows, axis=0) for rows in by_seed.values()])


def convergence(problems: list[Problem], methods: list[str], title: str) -> Figure:
    end = _horizon(problems)
    moments = np.geomspace(end / 300, end, 80)
    with new_figure() as (figure, (axes,)):
        lines, least = {}, 0.0
        for index, method in enumerate(methods):
            if not len(gaps := gaps_over_time(problems, method, moments)):
                continue
            style, least = line_style(index), min(least, gaps[:, -1].min())
            (lines[method],) = axes.plot(moments, gaps.mean(0), marker="o", markevery=[-1], **style)
            axes.fill_between(
                moments, gaps.min(0), gaps.max(0), color=style["color"], alpha=0.2, lw=0
            )
        plain_axis(axes, "x")
        plain_axis(axes, "y", "symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
        axes.set(title=label(title), xlabel="seconds", ylabel="gap, %")
        axes.set_ylim(bottom=1.3 * least - _LINEAR_BELOW / 5)
        legend(figure, lines)
    return figure


def arrivals(problems: list[Problem], method: str, within: float) -> tuple[_Reals, int]:
    """When runs came within that gap, and the number of all runs, unfinished ones too."""
    runs = _runs(problems, method)
    # Rounding must not make a run miss the value that it set itself.
    times = [
        time_to(r, p.reference - (within + 1e-12) * abs(p.reference - (p.total or 0)))
        for p, r in runs
    ]
    total = len(runs) + sum(problem.unfinished[method] for problem in problems)
    return np.sort([seconds for seconds in times if seconds < np.inf]), total


def time_to_target(problems: list[Problem], methods: list[str], within: float) -> Figure:
    end = _horizon(problems)
    moments = np.geomspace(end / 300, end, 300)
    with new_figure() as (figure, (axes,)):
        lines = {}
        for index, method in enumerate(methods):
            times, total = arrivals(problems, method, within)
            shares = 100 * np.searchsorted(times, moments, side="right") / total
            (lines[method],) = axes.step(moments, shares, where="post", **line_style(index))
        plain_axis(axes, "x")
        axes.set(title=f"Time to a gap of {100 * within:g}%", xlabel="seconds")
        axes.set(ylabel="runs that got there, %", ylim=(-3, 103))
        legend(figure, lines)
    return figure


def distances_behind(problems: list[Problem], method: str) -> _Reals:
    """Its mean gap less the best method's, in percent, on each instance that it has."""
    gaps = (problem.mean_gaps for problem in problems)
    return np.sort([100 * (own[method] - min(own.values())) for own in gaps if method in own])


def profile(problems: list[Problem], methods: list[str]) -> Figure:
    behind = {method: distances_behind(problems, method) for method in methods}
    end = 2 * max(_LINEAR_BELOW, *(distances.max(initial=0) for distances in behind.values()))
    with new_figure() as (figure, (axes,)):
        lines = {}
        for index, (method, distances) in enumerate(behind.items()):
            steps = np.concatenate([[0], distances, [end]])
            shares = 100 * np.searchsorted(distances, steps + 1e-10) / len(problems)
            (lines[method],) = axes.step(steps, shares, where="post", **line_style(index))
        plain_axis(axes, "x", "symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
        axes.set(title="Performance profile", xlabel="percentage points behind the best method")
        axes.set(ylabel="instances, %", xlim=(0, end), ylim=(-3, 103))
        legend(figure, lines)
    return figure
