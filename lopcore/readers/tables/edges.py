"""Edge lists and winner/loser tables: a row says that one item should come before another."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lopcore._core import ArcTable
from lopcore.arrays import Ends, Matrix
from lopcore.errors import InputError
from lopcore.instance import Numerals
from lopcore.readers.arcs import ArcList, columns_of, plain_table
from lopcore.readers.numbers import NO_VALUE, find_decimal, parse_number
from lopcore.readers.options import Options, counted, show_some
from lopcore.readers.tables.fields import Fields, filled


class Edges(NamedTuple):
    labels: list[str]
    tails: Ends
    heads: Ends
    weights: Matrix  # none if every arc counts 1
    alone: Sequence[str] = ()


def read_edges(
    fields: Fields, columns: Sequence[int], width: int | None, options: Options, notes: list[str]
) -> Edges:
    """`columns` are the tail, the head and perhaps the weight. No row may be wider than `width`."""
    table = _plain(fields, columns, width, options)
    edges = Edges(*columns_of(table, options)) if table else None
    if edges is None or (
        fields.header
        and columns[0] < len(fields.header)
        and fields.header[columns[0]] in edges.labels
    ):
        edges = _row_by_row(
            fields, columns[:2] if options.unweighted else columns, width, options, notes
        )
    if not isinstance(edges.labels, Numerals):
        note_spellings(edges.labels, notes)
    return edges


def note_spellings(labels: list[str], notes: list[str]) -> None:
    keys = [unicodedata.normalize("NFKC", label).casefold().rstrip(".") for label in labels]
    uses = Counter(keys)
    if alike := [label for label, key in zip(labels, keys, strict=True) if uses[key] > 1]:
        notes.append(f"these are spelled alike, but count as different items: {show_some(alike)}")


def _plain(
    fields: Fields, columns: Sequence[int], width: int | None, options: Options
) -> ArcTable | None:
    grid = fields.grid
    if not grid.document:
        return None
    delimiter = next(grid.rows()).delimiter
    table = plain_table(grid.document, fields.first_line, delimiter, columns, options)
    if not table or table.widest > (width or table.widest):
        return None
    decimal = options.decimal or ("point" if table.sure_point else grid.usual_decimal)
    return table if decimal == "point" or not table.has_point else None


def picked(
    fields: Fields, columns: Sequence[int], width: int | None
) -> Iterator[tuple[int, list[str | None]]]:
    """Tail, head and weight. None where the row ends before."""
    for line, cells in fields.records():
        if width and len(cells) > width and (count := len(filled(cells))) > width:
            raise InputError(
                f"line {line}: has {count} fields, where an arc has up to {width}. "
                "Quote names with spaces, or name the columns with --columns FROM,TO[,WEIGHT]"
            )
        found = [cells[column] if column < len(cells) else None for column in columns]
        yield line, [*found, None][:3]


def _row_by_row(
    fields: Fields, columns: Sequence[int], width: int | None, options: Options, notes: list[str]
) -> Edges:
    weights = ((line, cells[2] or "") for line, cells in picked(fields, columns, width))
    decimal = find_decimal(
        weights if len(columns) > 2 else (), options, fields.grid.usual_decimal, notes
    )
    # An empty cell among weights is no weight. A row that just ends is an arc with none stated.
    weighted = len(columns) > 2 and bool(fields.header or fields.column(columns[2]))
    arcs, alone, marked, empty, first_lines = ArcList(options), [], [], [], dict[bool, int]()
    for line, (tail, head, weight) in picked(fields, columns, width):
        if tail and head and weighted and weight in NO_VALUE:
            arcs.add(tail, head, 0, line)
            empty.append(line)
        elif tail and head:
            arcs.add(tail, head, parse_number(weight, line, decimal) if weight else 1, line)
            first_lines.setdefault(bool(weight), line)
        elif weight:
            raise InputError(f"line {line}: an arc lacks one of its two items")
        elif item := tail or head:
            arcs.declare(item, line)
            alone.append(item)
        if tail and tail.startswith(("#", "%")):
            marked.append(line)
    if empty:
        notes.append(
            f"an empty value counts 0, in {counted(len(empty), 'row')} from line {empty[0]} on"
        )
    if len(first_lines) == 2:
        notes.append(f"rows with no weight count 1, as on line {first_lines[False]}")
    if alone:
        notes.append(f"items that stand alone on a line: {show_some(alone)}")
    if marked:
        notes.append(f"line {marked[0]} is read as data: a comment needs a space after its mark")
    return Edges(*arcs.columns(), alone)
