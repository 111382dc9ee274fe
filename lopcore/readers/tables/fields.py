"""A table of records, such as arcs or games: its header, and a sample of each column."""

import re
import shlex
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from lopcore.errors import InputError
from lopcore.readers.numbers import NO_VALUE, counts_up, is_number
from lopcore.readers.options import Options, show
from lopcore.readers.tables.grid import Grid, Row

HEADER_ROWS = 20
_SAMPLE_ROWS = 400
_NETWORKX = re.compile(r"\s*\{(?:.*'weight': (?:np\.\w+\()?([^,})]+))?.*\}$")


def cells_of(row: Row) -> list[str]:
    if not row.text.isascii():  # an accent can be written in two ways
        row = row._replace(text=unicodedata.normalize("NFC", row.text))
    if row.text.endswith("}") and "{" in row.text and (data := _NETWORKX.search(row.text[:1000])):
        before = row._replace(text=row.text[: data.start()])
        if len(ends := before.filled()) == 2:
            return [*ends, data[1] or "1"]
    cells = row.cells()
    return [cell for cell in cells if cell != "->"] if "->" in row.text else cells


def filled(cells: list[str]) -> list[str]:
    """Up to the last that is not empty."""
    return cells[: max((place for place, cell in enumerate(cells, 1) if cell), default=0)]


@dataclass(frozen=True)
class Fields:
    grid: Grid
    header: list[str]  # a name for each column, or none at all
    first_line: int
    sample: list[list[str]]

    def column(self, place: int) -> list[str]:
        """Its cells that hold anything."""
        return [
            row[place] for row in self.sample if place < len(row) and row[place] not in NO_VALUE
        ]

    def is_numeric(self, place: int) -> bool:
        """A few words among numbers are faults, which the reading reports."""
        return bool(cells := self.column(place)) and sum(map(is_number, cells)) >= 0.9 * len(cells)

    def overlap(self, a: int, b: int) -> bool:
        return bool({*self.column(a)} & {*self.column(b)})

    def is_counter(self, place: int) -> bool:
        return len(cells := self.column(place)) > 1 and counts_up(cells)

    @cached_property
    def width(self) -> int:
        return len(self.header) or max((len(filled(row)) for row in self.sample), default=0)

    def option(self, places: Sequence[int]) -> str:
        """The option that names these columns."""
        given = [self.header[place] for place in places] if self.header else [""]
        if all(
            n
            and "," not in n
            and not n.isdecimal()
            and n.isprintable()
            and self.header.count(n) == 1
            for n in given
        ):
            return f"--columns {shlex.quote(','.join(given))}"
        return f"--columns {','.join(str(place + 1) for place in places)}" + " --header yes" * bool(
            self.header
        )

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """A header that comes again, as where two files were joined, is no record."""
        header, first = [name for name in self.header if name], self.first_line
        for row in self.grid.rows():
            if row.line >= first:
                cells = cells_of(row)
                if not (header and header[-1] in cells and [c for c in cells if c] == header):
                    yield row.line, cells


def top_rows(grid: Grid) -> list[tuple[int, list[str]]]:
    if not (top := [(row.line, cells_of(row)) for row in islice(grid.rows(), _SAMPLE_ROWS)]):
        raise InputError("is empty")
    return top


def with_header(grid: Grid, top: list[tuple[int, list[str]]], place: int) -> Fields:
    """R writes no name over the rows' names, so its header is one short."""
    line, header = top[place]
    sample = [cells for _, cells in top[place + 1 :] if filled(cells) != filled(header)]
    if sample and all(len(cells) == len(header) + 1 and cells[-1] for cells in sample):
        firsts = [cells[0] for cells in sample]
        header = [""] * (len({*firsts}) == len(firsts) and all(map(str.isdecimal, firsts))) + header
    header = [re.sub(r"^Unnamed: \d+$", "", name) for name in filled(header)]
    return Fields(grid, header, line + 1, sample)


def without_header(grid: Grid, top: list[tuple[int, list[str]]], place: int = 0) -> Fields:
    return Fields(grid, [], top[place][0], [cells for _, cells in top[place:]])


def under_remark(grid: Grid, top: list[tuple[int, list[str]]]) -> Fields | None:
    """With the comment above as the header. Its mark may name a column of row numbers."""
    if not grid.remark:
        return None
    bare = without_header(grid, top)
    header = grid.remark._replace(text=grid.remark.text.strip().lstrip("#%").strip()).filled()
    header = ["#"] * (len(header) == bare.width - 1 and bare.is_counter(0)) + header
    return Fields(grid, header, bare.first_line, bare.sample) if len(header) == bare.width else None


def chosen(
    grid: Grid, top: list[tuple[int, list[str]]], options: Options, named: bool
) -> tuple[Fields, list[int]]:
    """By --columns. `named` says that the first row looks like a header."""
    wanted = [name.strip() for name in (options.columns or "").split(",")]
    if len(wanted) not in (2, 3, 4) or len(set(wanted)) < len(wanted):
        raise InputError(
            f"--columns takes FROM,TO[,WEIGHT] or A,B,SCORE,SCORE, not {options.columns!r}"
        )
    if all(re.fullmatch("[1-9][0-9]{0,5}", name) for name in wanted):
        header = options.header == "yes" or (not options.header and named)
        fields = with_header(grid, top, 0) if header else without_header(grid, top)
        if max(places := [int(name) - 1 for name in wanted]) >= max(
            map(len, fields.sample), default=10**6
        ):
            raise InputError(f"--columns names column {max(places) + 1}, which the first rows lack")
        return fields, places
    candidates = (with_header(grid, top, place) for place in range(min(len(top), HEADER_ROWS)))
    for found in filter(None, (*candidates, under_remark(grid, top))):
        if {*wanted} <= {*found.header}:
            return found, list(map(found.header.index, wanted))
    raise InputError(f"no row at the top has the columns {', '.join(map(show, wanted))}")
