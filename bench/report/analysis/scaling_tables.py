"""The tables of a scaling study."""

from bench.report.analysis.projection import MODEL, project
from bench.report.analysis.speedup import Measured
from bench.report.analysis.tables import Column, Table, columns
from bench.store import path_model
from bench.study.series import MODES

AllSeries = dict[tuple[str, str], list[Measured]]


def series_name(key: tuple[str, str], series: AllSeries) -> str:
    return " ".join(key) if sum(mode == key[0] for mode, _ in series) > 1 else key[0]


def _with_limits(key: str, title: str) -> list[Column]:
    limits = [Column(f"{key}_{end}", end, "ratio") for end in ("low", "high")]
    return [Column(key, title, "ratio"), *limits]


def scaling_table(series: AllSeries) -> Table:
    header = [
        *columns("mode", ranks="count", repeats="count", seconds="seconds"),
        *_with_limits("speedup", "speed-up"),
        *_with_limits("efficiency", "efficiency"),
        *_with_limits("karp_flatt", "Karp-Flatt"),
        *columns(solving="share", waiting="share", communication="share", note="text"),
    ]
    rows = []
    for key, points in series.items():
        for p in points:
            figures = [
                x for f in (p.speedup, p.efficiency, p.karp_flatt, p.split) for x in f or [None] * 3
            ]
            rows.append(
                [series_name(key, series), p.ranks, len(p.jobs), p.seconds, *figures, _note(p)]
            )
    modes = "; ".join(f"{mode}: {MODES[mode]}" for mode in MODES if any(mode in k for k in series))
    notes = [
        f"Modes: {modes}. Seconds run from the first run's start to the last one's end.",
        "Speed-up is over the fewest ranks, and counts the extra work in weak scaling. Low and "
        "high are 95% limits over the repeats, each of which has its own seeds.",
    ]
    return Table("Scaling, measured", header, rows, notes)


def _note(point: Measured) -> str:
    notes = ["oversubscribed: more ranks than cores"] * point.oversubscribed
    if point.incomplete:
        notes.append(f"incomplete repeats left out: {point.incomplete}")
    if point.missed:
        notes.append(f"runs short of their goal, counted at their budget: {point.missed}")
    return "; ".join(notes)


def projection_table(series: AllSeries) -> Table:
    rows = [
        [series_name(key, series), *row]
        for key, points in series.items()
        for row in project(key[0], points)
    ]
    figures = {"projected_seconds": "seconds", "projected_speedup": "ratio"}
    header = columns("mode", ranks="count", **figures, projected_efficiency="ratio")
    return Table("Scaling, projected and not measured", header, rows, [MODEL])


def model_table(series: AllSeries) -> Table:
    header = [
        *columns("mode", ranks="count", modelled_seconds="seconds"),
        *_with_limits("modelled_speedup", "modelled speed-up"),
        Column("measured_speedup", "measured speed-up", "ratio"),
    ]
    rows = [
        [
            *(series_name(key, series), p.ranks, p.modelled_seconds),
            *(*p.modelled_speedup, p.speedup and p.speedup[0]),
        ]
        for key, points in series.items()
        for p in points
        if p.modelled_speedup
    ]
    return Table("Scaling, modelled and not measured", header, rows, [path_model.MODEL])
