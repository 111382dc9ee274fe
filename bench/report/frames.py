"""Results as pandas frames."""

import os
import warnings
from pathlib import Path
from typing import Any

from bench.report.analysis.report import TABLES, load_report
from lopcore import InputError


def load_frames(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        import pandas
    except ImportError:
        raise InputError("load_frames needs pandas: pip install pandas") from None
    report = load_report(Path(path))
    for fault in report.loaded.damaged:
        warnings.warn(f"left out {fault}", stacklevel=3)
    tables = {name: make(report) for name, make in TABLES.items()}
    frames = {
        name: pandas.DataFrame(list(map(list, table.rows)), columns=[c.key for c in table.columns])
        for name, table in tables.items()
    }
    rises = [(run.summary.id, *rise) for run in report.loaded.runs for rise in run.trace.tolist()]
    return frames | {"traces": pandas.DataFrame(rises, columns=["id", "seconds", "value"])}
