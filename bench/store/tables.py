"""A run's logs as structured arrays, which HDF5 stores as tables with named columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.record import RankTime
from lopcore import Result
from lopcore.log import Improvement, Round, WindowSolve

# The type of each table's rows, whose fields are the columns.
ROWS: dict[str, Any] = {
    "improvements": Improvement,
    "rounds": Round,
    "windows": WindowSolve,
    "ranks": RankTime,
}


def make_tables(result: Result | None, times: list[RankTime]) -> dict[str, NDArray[Any]]:
    logs: dict[str, Sequence[tuple[Any, ...]]] = {"ranks": times}
    if result:
        logs |= {"improvements": result.trace, "rounds": result.rounds, "windows": result.windows}
    weight = float if result and isinstance(result.value, float) else int
    return {name: _table(row, logs.get(name, []), weight) for name, row in ROWS.items()}


def _table(row_type: Any, rows: Sequence[tuple[Any, ...]], weight: type) -> NDArray[Any]:
    columns = {}
    for index, (name, kind) in enumerate(row_type.__annotations__.items()):
        cells = [row[index] for row in rows]
        if kind is str:
            columns[name] = np.array([cell.encode(errors="replace") for cell in cells], "S")
        else:
            columns[name] = np.array(cells, weight if kind == int | float else kind)
    table = np.empty(len(rows), [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table
