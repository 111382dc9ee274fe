"""Report formats. To add one, write a module with `render(report, table)`, and list it here."""

from importlib import import_module

from bench.report.analysis.report import Report

# Imported on use, as ranks that only solve must not pay for matplotlib or the template engine.
FORMATS = {
    "table": "table",
    "json": "json_list",
    "csv": "csv_table",
    "latex": "latex",
    "fragment": "fragment",
    "html": "page",
    "paper": "paper",
}
SUFFIXES = {".json": "json", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}


def render(name: str, report: Report, table: str | None) -> str:
    """`table` picks one table, in place of what the format shows by default."""
    text: str = import_module(f"{__name__}.{FORMATS[name]}").render(report, table)
    return text
