"""One HTML page that needs nothing else: no script, no network, and figures inside it."""

from base64 import b64encode
from collections import defaultdict
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from bench.report.analysis.report import TABLES, Report
from bench.report.figures.gallery import drawings
from bench.report.figures.style import as_bytes
from bench.text import printable


def render(report: Report, table: str | None) -> str:
    pictures = defaultdict(list)
    for drawing in drawings(report) if table is None else ():
        source = "data:image/svg+xml;base64," + b64encode(as_bytes(drawing.figure, "svg")).decode()
        pictures[drawing.section].append({"source": source, "caption": drawing.caption})
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    template = (files("bench") / "data/report.html").read_text(encoding="utf-8")
    compared = report.comparison.problems or not report.scaling
    headline, detail = report.comparison.verdict() if compared else ("A scaling study", "")
    return environment.from_string(template).render(
        name=report.loaded.results.path.absolute().name,
        headline=headline,
        detail=detail,
        warnings=report.warnings(),
        tables=report.tables(*([table] if table else TABLES)),
        pictures=pictures,
        sources=sorted({run.entry.source for run in report.runs if run.entry}),
    )
