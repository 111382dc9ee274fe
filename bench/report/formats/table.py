"""Plain tables for a terminal. The summaries come last, where they stay in view."""

import textwrap

from bench.report.analysis.report import Report
from bench.report.analysis.tables import Table
from bench.store.record import Summary
from bench.text import align, number, percent, printable, variant

_SUMMARIES = (
    "unfinished",
    "instances",
    "sets",
    "pairs",
    "methods",
    "scaling",
    "modelled",
    "projection",
)


def render(report: Report, table: str | None) -> str:
    if table:
        names = ["scaling", "modelled", "projection"] if table == "scaling" else [table]
        return "\n".join(map(render_table, report.tables(*names).values()))
    parts = [render_runs(report.runs), *map(render_table, report.tables(*_SUMMARIES).values())]
    if report.comparison.problems:
        parts.append(_wrapped("{}. {}".format(*report.comparison.verdict())))
    return "\n".join(parts)


def render_table(table: Table) -> str:
    columns, cells = table.for_reading()
    left = [index for index, column in enumerate(columns) if column.kind == "text"]
    body = align([[column.title for column in columns], *cells], left)
    return f"{table.title}\n{body}" + "".join(map(_wrapped, table.notes))


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), 100) + "\n"


def render_runs(runs: list[Summary]) -> str:
    header = "instance n method seed ranks value bound gap seconds status"
    rows = [header.split(), *map(_row, runs)]
    if any(run.total is not None for run in runs):
        for row, cell in zip(rows, ["backward", *(number(r.backward) for r in runs)], strict=True):
            row.insert(6, cell)
    return align(rows, left=(0, 2, len(rows[0]) - 1))


def _row(run: Summary) -> list[str]:
    return [
        *(run.instance, str(run.n), variant(run.method, run.params), str(run.seed), str(run.ranks)),
        *(number(run.value), number(run.bound), percent(run.gap), f"{run.seconds:.2f}"),
        run.status + ", above the catalog" * run.above_catalog,
    ]
