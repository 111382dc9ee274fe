"""A JSON list with one object, and one line, per run or per row of a table."""

import json

from bench.report.analysis.report import TABLES, Report


def render(report: Report, table: str | None) -> str:
    if table is None:
        objects = [run.to_json() for run in report.runs]
    else:
        _, columns, rows, *_ = TABLES[table](report)
        objects = [{c.key: cell for c, cell in zip(columns, row, strict=True)} for row in rows]
    return "[\n" + ",\n".join(map(json.dumps, objects)) + "\n]\n"
