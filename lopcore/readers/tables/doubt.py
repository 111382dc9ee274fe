"""The refusal of a table that fits no reading, or several."""

from collections.abc import Mapping
from itertools import islice

from lopcore.errors import InputError
from lopcore.readers.options import show
from lopcore.readers.tables.grid import Grid

_SHOWN_ROWS, _SHOWN_CELLS = 4, 6

RANKS = {
    "a voter in each row, who ranks the columns": "--voters rows --best low",
    "a voter in each row, who scores the columns": "--voters rows --best high",
    "a voter in each column, who ranks the rows": "--voters columns --best low",
    "a voter in each column, who scores the rows": "--voters columns --best high",
}


class DoubtError(InputError):
    """`readings` has the option for each that is likely."""

    def __init__(self, cause: str, readings: Mapping[str, str] = {}) -> None:
        super().__init__(cause)
        self.readings = dict(readings)

    def explained(self, grid: Grid) -> InputError:
        lines = [f"{self}. It begins:"]
        for row in islice(grid.rows(), _SHOWN_ROWS):
            cells = row.cells()
            shown = " | ".join(show(cell)[1:-1] for cell in cells[:_SHOWN_CELLS])
            lines.append(f"  line {row.line}: {shown}{' | ...' * (len(cells) > _SHOWN_CELLS)}")
        lines += [
            f"If it holds {reading}, give {option}" for reading, option in self.readings.items()
        ]
        return (NoTableError if isinstance(self, NoEvidenceError) else InputError)("\n".join(lines))


class NoEvidenceError(DoubtError):
    """No reading fits."""


class NoTableError(InputError):
    """That, as the user gets it."""
