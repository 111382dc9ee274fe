"""Whether rows of two or three words, under no known header, are arcs at all."""

import re

import numpy as np

from lopcore.readers.numbers import is_number
from lopcore.readers.options import show
from lopcore.readers.tables.doubt import RANKS, DoubtError, NoEvidenceError
from lopcore.readers.tables.edges import Edges
from lopcore.readers.tables.fields import Fields, filled

EDGES = {"an arc in each row": "--format edges"}
_FIRST_ROW = {
    "a heading in its first row": "--format edges --header yes",
    "an arc there": "--format edges --header no",
}

# Of code, markup, settings and measurements.
_SYNTAX = re.compile(r"[^\w#?]+|.*[:;={\[]|.*[\x00-\x08\x1b].*|<.*>|-?[0-9]*\.[0-9]*[1-9][0-9]*")


def is_title(cells: list[str], later: list[list[str]]) -> bool:
    """Whether a row at the top is unlike the arcs below it."""
    if not later:
        return False
    if len(cells) > 2 and not all(map(is_number, cells[2:])):
        return True
    if len(cells) == 1:
        return " " in cells[0]
    if len(cells) == 2 and len(later) > 3 and all(len(row) == 3 for row in later):
        return not {*cells} <= {cell for row in later for cell in row[:2]}
    letters = all(len(cell) == 1 and cell.isalpha() for cell in cells)
    if letters and len(later) > 2 and all(len(cell) > 1 for row in later for cell in row[:2]):
        return True  # such as u and v
    numbered = all(is_number(cell) for row in later[1:] or later for cell in row[:2])
    return numbered and len(later) > 1 and not any(map(is_number, cells))


def check_is_graph(edges: Edges) -> None:
    """In a graph, items are met on both sides, or else are numbered."""
    labels, tails, heads = edges[:3]
    marks = np.array([bool(_SYNTAX.fullmatch(label[-80:])) for label in labels[:2000]] + [False])
    marked = marks[np.minimum(tails, len(marks) - 1)] | marks[np.minimum(heads, len(marks) - 1)]
    stray = [label for label in edges.alone if _SYNTAX.fullmatch(label[-80:])]
    if stray or marked.sum() > len(tails) / 10 or any("\x1b" in label for label in labels[:2000]):
        odd = stray[0] if stray else labels[int(marks.argmax())]
        raise NoEvidenceError(
            f"is in no known format, and {show(odd)} is no name of an item", EDGES
        )
    real = tails != heads
    both = np.bincount(tails[real], minlength=len(labels)).astype(bool)
    both &= np.bincount(heads[real], minlength=len(labels)).astype(bool)
    connected = (both[tails] | both[heads]).sum() >= max(
        2, len(tails) / 4 if len(tails) < 400 else 100
    )
    if len(edges.alone) > 3 * len(tails) or not (connected or _are_numbered(labels)):
        raise NoEvidenceError(
            "is in no known format, and few of its words recur as an edge list's do", EDGES | RANKS
        )


def _are_numbered(labels: list[str]) -> bool:
    """As 1, 2, 3 are, or v1, v2, v3, or a, b, c."""
    if all(len(label) == 1 and label.isalpha() for label in labels):
        return len(labels) > 1
    parts = [re.fullmatch(r"(\D{0,12})([0-9]{1,18})", label) for label in labels[:2000]]
    numbers = [int(part[2]) for part in parts if part]
    stems = {part and part[1] for part in parts}
    return len(stems) == 1 < len(numbers) and max(numbers) - min(numbers) < 4 * len(labels)


def check_first_row(fields: Fields, edges: Edges) -> None:
    """It may give the sizes, or name the columns in words that we do not know."""
    cells, arcs = filled(fields.sample[0]), len(edges.tails) - 1
    if arcs < 2 or len(cells) < 2 or fields.header:
        return
    uses = np.bincount(
        np.concatenate([edges.tails[1:], edges.heads[1:]]), minlength=len(edges.labels)
    )
    if all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        n, *_, m = map(int, cells)
        if (
            m == arcs
            and np.count_nonzero(uses) <= n <= 2 * (uses > 0).sum()
            and len({*cells[:-1]}) == 1
        ):
            raise DoubtError(
                f"the first row could give the sizes: {n} items and {m} arcs", _FIRST_ROW
            )
    elif (
        len(cells) == 2
        and not uses[edges.tails[0]] + uses[edges.heads[0]]
        and (uses > 1).sum() >= 0.7 * (uses > 0).sum()
    ):
        raise DoubtError(
            f"{show(cells[0])} and {show(cells[1])} stand only in the first row", _FIRST_ROW
        )
