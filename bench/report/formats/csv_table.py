"""One table as CSV: by default the runs, missing ones included."""

import io

from bench.report.analysis.report import TABLES, Report
from bench.report.csv_text import write_rows


def render(report: Report, table: str | None) -> str:
    _, columns, rows, *_ = TABLES[table or "runs"](report)
    text = io.StringIO()
    write_rows(text, [[column.key for column in columns], *rows])
    return text.getvalue()
