"""One booktabs `tabular` for a paper to input: by default, instances by methods."""

from bench.report.analysis.report import TABLES, Report
from bench.report.formats.latex import escape, layout
from lopcore import InputError


def render(report: Report, table: str | None) -> str:
    if not (found := TABLES[table or "values"](report)).rows:
        raise InputError(f"{report.loaded.results.path}: has no rows for the table {found.title}")
    letters, header, rows = layout(found)
    remarks = ["It needs the package booktabs.", *found.notes, report.verdict[1]]
    lines = [
        *(f"% {escape(remark)}" for remark in remarks),
        f"\\begin{{tabular}}{{@{{}}{letters}@{{}}}}",
        f"\\toprule {header} \\\\ \\midrule",
        *rows,
        "\\bottomrule",
        "\\end{tabular}",
    ]
    return "\n".join([*lines, ""])
