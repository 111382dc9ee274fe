"""Long tables: a matrix with a row for each cell, which may have totals and prefixes too."""

from collections.abc import Sequence

import numpy as np

from lopcore.errors import InputError
from lopcore.readers.numbers import roughly
from lopcore.readers.options import Options, show, show_some
from lopcore.readers.tables.edges import Edges, picked
from lopcore.readers.tables.fields import Fields
from lopcore.readers.tables.grid import Grid, grid_of
from lopcore.readers.tables.totals import NAMED, find_totals

_MOST_ITEMS = 3000


def widened(fields: Fields, columns: Sequence[int], options: Options) -> Grid:
    """The same table with a row for each tail and a column for each head."""
    table: dict[str, dict[str, str]] = {}
    heads: dict[str, None] = {}
    for line, (tail, head, value) in picked(fields, columns, None):
        if not (tail and head):
            raise InputError(f"line {line}: lacks its row or its column")
        if head in (row := table.setdefault(tail, {})):
            raise InputError(
                f"line {line}: {show(tail)} and {show(head)} come again, so it holds several "
                "tables. "
                f"Keep one, or add them all with {fields.option(columns)}"
            )
        row[head], heads[head] = value or "", None
    options.check_items(max(len(table), len(heads)))
    rows = ([tail, *(row.get(head, "") for head in heads)] for tail, row in table.items())
    grid = grid_of(enumerate([["", *heads], *rows], 1), options)
    return Grid(grid.rows, fields.grid.usual_decimal)


def without_totals(edges: Edges, fields: Fields, columns: Sequence[int], notes: list[str]) -> Edges:
    labels, tails, heads, weights, _ = edges
    if len(columns) < 3 or not len(weights) or not 3 <= (n := len(labels)) <= _MOST_ITEMS:
        return edges
    # A total has as much weight as the others have among themselves.
    sizes = np.abs(weights).astype(float).clip(0, 1e290) * (tails != heads)
    own = np.bincount(tails, sizes, n) + np.bincount(heads, sizes, n)
    if 3 * own.max() < sizes.sum() or 3 * len(tails) < n * (n - 1) / 2:
        return edges
    matrix, place = np.zeros((n, n)), {label: item for item, label in enumerate(labels)}
    for _, (tail, head, value) in picked(fields, columns, None):
        if tail in place and head in place:
            matrix[place[tail], place[head]] += np.clip(
                np.nan_to_num(roughly(value or "")), -1e280, 1e280
            )
    # Unlike in a matrix, a total need not be the last that is met.
    order = sorted(range(n), key=lambda item: item == own.argmax())
    matrix = matrix[np.ix_(order, order)]
    some = [*range(min(n - 1, 24)), n - 1]
    named = {n - 1} if NAMED.search(labels[order[-1]].lower()) else set()
    if n - 1 not in find_totals([(m[some], some, range(n)) for m in (matrix, matrix.T)], named):
        return edges
    total = order[-1]
    notes.append(f"left out as a total: {show_some([labels[total]])}")
    kept = (tails != total) & (heads != total)
    tails, heads = (ends[kept] - (ends[kept] > total) for ends in (tails, heads))
    return Edges(labels[:total] + labels[total + 1 :], tails, heads, weights[kept])
