"""Edge lists and winner/loser tables: a row says that one item should come before another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from lopcore._core import ArcTable
from lopcore.errors import InputError
from lopcore.readers.arcs import ArcList, graph_of, plain_table
from lopcore.readers.grid import Grid, Row, text_grid
from lopcore.readers.numbers import find_decimal, is_number, parse_number
from lopcore.readers.options import Options, Parsed, show, show_some
from lopcore.readers.text import Document

SUFFIXES = (".edges", ".edge", ".edgelist", ".el", ".arcs")

_ENDS = [
    *(("winner", "loser"), ("winnername", "losername"), ("winnerid", "loserid")),
    *(("winningteam", "losingteam"), ("better", "worse"), ("before", "after")),
    *(("source", "target"), ("source", "destination"), ("origin", "destination"), ("from", "to")),
    *(("src", "dst"), ("tail", "head"), ("node1", "node2"), ("fromnodeid", "tonodeid")),
]
_WEIGHTS = ("weight", "count", "wins", "times", "value", "flow", "freq", "w", "n")
_NETWORKX = re.compile(r"\s*\{(?:.*'weight': ([^,}]+))?.*\}$")
_TOP_ROWS = 20


class _Layout(NamedTuple):
    first_line: int
    columns: tuple[int, ...]  # tail, head and perhaps weight
    width: int | None  # the most cells in a row; None if the user chose the columns


def recognises(document: Document) -> bool:
    return document.suffix in SUFFIXES


def parse(document: Document, options: Options) -> Parsed:
    return from_grid(text_grid(document, options), options)


def has_named_columns(grid: Grid) -> bool:
    return any(_named_ends(row.filled()) for row in islice(grid.rows(), _TOP_ROWS))


def from_grid(grid: Grid, options: Options) -> Parsed:
    notes: list[str] = []
    top = list(islice(grid.rows(), 10 * _TOP_ROWS))
    layout = _layout(top, options, notes)
    table = _plain(grid, layout, top[0].delimiter, options)
    arcs = table.take() if table else _row_by_row(grid, layout, options, notes).columns()
    if alike := _spelled_alike(arcs[0]):
        notes.append(f"these are spelled alike, but count as different items: {show_some(alike)}")
    return graph_of(*arcs, notes)


def _plain(grid: Grid, layout: _Layout, delimiter: str | None, options: Options) -> ArcTable | None:
    table = grid.document and plain_table(
        grid.document, layout.first_line, delimiter, layout.columns, options
    )
    if not table or table.widest > (layout.width or table.widest):
        return None
    decimal = options.decimal or ("point" if table.sure_point else grid.usual_decimal)
    return table if decimal == "point" or not table.has_point else None


def _row_by_row(grid: Grid, layout: _Layout, options: Options, notes: list[str]) -> ArcList:
    if options.unweighted:
        layout = layout._replace(columns=layout.columns[:2])
    weights = ((line, cells[2]) for line, cells in _records(grid, layout))
    decimal = find_decimal(weights, options, grid.usual_decimal, notes)
    arcs, alone, marked, first_lines = ArcList(options), [], [], dict[bool, int]()
    for line, (tail, head, weight) in _records(grid, layout):
        if tail and head:
            arcs.add(tail, head, parse_number(weight, line, decimal) if weight else 1, line)
            first_lines.setdefault(bool(weight), line)
        elif weight:
            raise InputError(f"line {line}: an arc lacks one of its two items")
        elif tail or head:
            arcs.declare(tail or head, line)
            alone.append(tail or head)
        if tail.startswith(("#", "%")):
            marked.append(line)
    if len(first_lines) == 2:
        notes.append(f"rows with no weight count 1, as on line {first_lines[False]}")
    if alone:
        notes.append(f"items that stand alone on a line: {show_some(alone)}")
    if marked:
        notes.append(f"line {marked[0]} is read as data: a comment needs a space after its mark")
    return arcs


def _spelled_alike(labels: list[str]) -> list[str]:
    keys = [unicodedata.normalize("NFKC", label).casefold().rstrip(".") for label in labels]
    uses = Counter(keys)
    return [label for label, key in zip(labels, keys, strict=True) if uses[key] > 1]


def _cells(row: Row) -> list[str]:
    if not row.text.isascii():  # an accent can be written in two ways
        row = row._replace(text=unicodedata.normalize("NFC", row.text))
    if row.text.endswith("}") and (data := _NETWORKX.search(row.text[:1000])):
        return [*row._replace(text=row.text[: data.start()]).filled(), data[1] or "1"]
    return [cell for cell in row.filled() if cell != "->"]


def _records(grid: Grid, layout: _Layout) -> Iterator[tuple[int, list[str]]]:
    for row in grid.rows():
        if row.line < layout.first_line:
            continue
        cells = _cells(row)
        if layout.width and len(cells) > layout.width:
            raise InputError(
                f"line {row.line}: has {len(cells)} fields, where an arc has up to {layout.width}. "
                "Quote names with spaces, or name the columns with --columns FROM,TO[,WEIGHT]"
            )
        picked = [cells[column] if column < len(cells) else "" for column in layout.columns]
        yield row.line, [*picked, ""][:3]


def _layout(top: list[Row], options: Options, notes: list[str]) -> _Layout:
    if not top:
        raise InputError("is empty")
    if options.columns:
        return _chosen(top, options)
    for row in top[:_TOP_ROWS] if options.header != "no" else []:
        if ends := _named_ends(cells := row.filled()):
            return _Layout(row.line + 1, (*ends, *_weight_column(cells, ends, notes)), len(cells))

    rows = [(row.line, _cells(row)) for row in top]
    if options.header:
        return _Layout(rows[0][0] + (options.header == "yes"), (0, 1, 2), 3)
    first = next(
        (i for i in range(min(len(rows), 5)) if not _is_title(rows[i][1], rows[i + 1 :])), 0
    )
    notes += [f"line {line} is read as a title or a header (--header)" for line, _ in rows[:first]]
    (line, cells), later = rows[first], {cell for _, cells in rows[first + 1 :] for cell in cells}
    if not first and len(cells) == 2 and later and not later & {*cells} and top[0].delimiter:
        notes.append(f"line {line} is read as an arc, not as a header (--header)")
    return _Layout(line, (0, 1, 2), 3)


def _is_title(cells: list[str], later: list[tuple[int, list[str]]]) -> bool:
    """Whether a row at the top is unlike the arcs below it."""
    if not later:
        return False
    if len(cells) > 2 and not all(map(is_number, cells[2:])):
        return True
    if len(cells) == 1:
        return " " in cells[0]
    if len(cells) == 2 and len(later) > 3 and all(len(row) == 3 for _, row in later):
        return not {*cells} <= {cell for _, row in later for cell in row[:2]}
    numbered = all(is_number(cell) for _, row in later[1:] or later for cell in row[:2])
    return numbered and len(later) > 1 and not any(map(is_number, cells))


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _named_ends(cells: list[str]) -> tuple[int, int] | None:
    keys = list(map(_key, cells[:200]))
    return next(((keys.index(a), keys.index(b)) for a, b in _ENDS if a in keys and b in keys), None)


def _weight_column(cells: list[str], ends: tuple[int, int], notes: list[str]) -> list[int]:
    keys = list(map(_key, cells))
    weight = [keys.index(name) for name in _WEIGHTS if name in keys][:1]
    if rest := [cell for i, cell in enumerate(cells) if i not in (*ends, *weight) and cell]:
        each = "" if weight else "each row counts 1, and "
        notes.append(f"{each}these columns are left out (--columns): {show_some(rest)}")
    return weight


def _chosen(top: list[Row], options: Options) -> _Layout:
    names = [name.strip() for name in (options.columns or "").split(",")]
    if len(names) not in (2, 3) or len(set(names)) < len(names):
        raise InputError(f"--columns takes FROM,TO or FROM,TO,WEIGHT, not {options.columns!r}")
    if all(re.fullmatch("[1-9][0-9]{0,5}", name) for name in names):
        header = options.header == "yes" or (not options.header and _named_ends(top[0].filled()))
        return _Layout(top[0].line + bool(header), tuple(int(name) - 1 for name in names), None)
    for row in top[:_TOP_ROWS]:
        if {*names} <= {*(cells := row.filled())}:
            return _Layout(row.line + 1, tuple(map(cells.index, names)), None)
    raise InputError(f"no row at the top has the columns {', '.join(map(show, names))}")
