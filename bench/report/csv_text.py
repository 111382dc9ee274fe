"""CSV in which users' text stays text."""

import csv
import re
from collections.abc import Iterable
from typing import IO

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")


def write_rows(stream: IO[str], rows: Iterable[Iterable[object]]) -> None:
    # The module quotes only the line ends that it writes itself, so it has to write both kinds.
    csv.writer(stream).writerows(map(_guarded, row) for row in rows)


def _guarded(cell: object) -> object:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell
