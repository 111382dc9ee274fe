"""A table as every format sees it: typed columns, rows of plain values, and notes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bench.text import number

_FORMATS: dict[str, Callable[[Any], str]] = {
    "text": str,
    "count": str,
    "value": number,
    "mean": lambda x: f"{x:.1f}" if abs(x) >= 1000 else f"{x:.6g}",
    "gap": lambda x: f"{100 * x:.3f}",
    "share": lambda x: f"{100 * x:.1f}",
    "seconds": lambda x: f"{x:.2f}",
    "ratio": lambda x: f"{x:.2f}",
    "small": lambda x: f"{x:.2g}" if abs(x) < 10 else f"{x:.0f}",
}


class Column(NamedTuple):
    key: str  # in JSON and CSV, where gaps and shares are fractions
    title: str
    kind: str


def columns(*texts: str, **kinds: str) -> list[Column]:
    return [
        Column(key, key.replace("_", " ") + " %" * (kind in ("gap", "share")), kind)
        for key, kind in (dict.fromkeys(texts, "text") | kinds).items()
    ]


class Table(NamedTuple):
    title: str
    columns: list[Column]
    rows: Sequence[Sequence[Any]]
    notes: Sequence[str] = ()

    def for_reading(self) -> tuple[list[Column], list[list[str]]]:
        """The columns that hold anything, and their cells as text."""
        used = [
            i for i in range(len(self.columns)) if any(r[i] not in (None, "") for r in self.rows)
        ]
        shown = [(i, _FORMATS[self.columns[i].kind]) for i in used]
        cells = [
            ["-" if row[i] is None else show(row[i]) for i, show in shown] for row in self.rows
        ]
        return [self.columns[i] for i in used], cells
