"""Whether rows of two or three words, under no known header, are arcs at all."""

import re
from collections.abc import Sequence

import numpy as np

from lopcore.readers.arcs import Columns
from lopcore.readers.doubt import DoubtError, NoEvidenceError
from lopcore.readers.options import show
from lopcore.readers.tables import names
from lopcore.readers.tables.fields import Fields, filled
from lopcore.readers.tables.guess_rankings import are_rankings, groups

EDGES = {"an arc in each row": "--format edges"}
_FIRST_ROW = {
    "a heading in its first row": "--format edges --header yes",
    "an arc there": "--format edges --header no",
}

# Of code, markup, settings and measurements.
_SYNTAX = re.compile(r"[^\w#?]+|.*[:;={\[]|.*[\x00-\x08\x1b].*|<.*>|-?[0-9]*\.[0-9]*[1-9][0-9]*")


def has_other_reading(fields: Fields, headed: Fields, first: int) -> bool:
    """Arcs have two ends of one kind, and sides such as home and away are no ends."""
    header = (fields.header or headed.header)[first:]
    sides = any(names.has(header[a], names.PLAYERS) for a, *_ in names.twins(header, names.SIDES))
    decided = len(header) > 2 and names.key(header[2]) in names.OUTCOMES[:-1]
    unlike = fields.is_numeric(first) != fields.is_numeric(first + 1)
    unlike = unlike and not fields.overlap(first, first + 1)
    # Columns named 0 and 1, or first and second, are as likely the ends of arcs.
    ballots = len(header) > 1 and names.is_place(header[0]) and len(names.words(header[0])) > 1
    contests = any(groups(headed, named=True))
    return sides or decided or unlike or ballots or contests or _could_be_votes(fields, first)


def _could_be_votes(fields: Fields, first: int) -> bool:
    """Columns of numbers of one range, under names that may as well be those of items."""
    places, header = range(first, fields.width), fields.header[first:]
    if not all(map(fields.is_numeric, places)) or len({len(fields.column(p)) for p in places}) != 1:
        return False
    if len(values := fields.values(places)) > 1 and are_rankings(values):
        return True
    if len(header) < 2 or names.twins(header, names.SIDES) or max(map(len, header[:2])) < 2:
        return False
    ends, rest = values[:, :2], values[:, 2:]
    crowded = (ends[:, 0] == ends[:, 1]).any() or len(np.unique(ends, axis=0)) < len(ends)
    alike = crowded and (rest >= ends.min()).all() and (rest <= 2 * ends.max()).all()
    return bool(alike) and not any(names.has(name, names.WEIGHTS) for name in header[2:])


def check_is_graph(edges: Columns, alone: Sequence[str], others: dict[str, str]) -> None:
    """In a graph, items are met on both sides, or else are numbered."""
    labels, tails, heads, _ = edges
    marks = np.array([bool(_SYNTAX.fullmatch(label[-80:])) for label in labels[:2000]] + [False])
    marked = marks[np.minimum(tails, len(marks) - 1)] | marks[np.minimum(heads, len(marks) - 1)]
    stray = [label for label in alone if _SYNTAX.fullmatch(label[-80:])]
    if stray or marked.sum() > len(tails) / 10 or any("\x1b" in label for label in labels[:2000]):
        odd = show(stray[0] if stray else labels[int(marks.argmax())])
        raise NoEvidenceError(f"is in no known format, and {odd} is no name of an item", EDGES)
    real = tails != heads
    both = np.bincount(tails[real], minlength=len(labels)).astype(bool)
    both &= np.bincount(heads[real], minlength=len(labels)).astype(bool)
    connected = (both[tails] | both[heads]).sum() >= max(2, min(len(tails) / 4, 100))
    if len(alone) > 3 * len(tails) or not (connected or _are_numbered(labels)):
        cause = "is in no known format, and few of its words recur as an edge list's do"
        raise NoEvidenceError(cause, others | EDGES)


def _are_numbered(labels: list[str]) -> bool:
    """As 1, 2, 3 are, or v1, v2, v3, or a, b, c."""
    if all(len(label) == 1 and label.isalpha() for label in labels):
        return len(labels) > 1
    parts = [re.fullmatch(r"(\D{0,12})([0-9]{1,18})", label) for label in labels[:2000]]
    numbers = [int(part[2]) for part in parts if part]
    stems = {part and part[1] for part in parts}
    return len(stems) == 1 < len(numbers) and max(numbers) - min(numbers) < 4 * len(labels)


def check_first_row(fields: Fields, edges: Columns) -> None:
    """It may give the sizes, or name the columns in words that we do not know."""
    (labels, tails, heads, _), cells = edges, filled(fields.sample[0])
    if len(tails) < 3 or len(cells) < 2 or fields.header:
        return
    uses = np.bincount(np.concatenate([tails[1:], heads[1:]]), minlength=len(labels))
    used = np.count_nonzero(uses)
    if all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        n, *_, m = map(int, cells)
        if m == len(tails) - 1 and used <= n <= 2 * used and len({*cells[:-1]}) == 1:
            cause = f"the first row could give the sizes: {n} items and {m} arcs"
            raise DoubtError(cause, _FIRST_ROW)
    elif (
        len(cells) == 2 and not uses[[tails[0], heads[0]]].any() and (uses > 1).sum() >= 0.7 * used
    ):
        cause = f"{show(cells[0])} and {show(cells[1])} stand only in the first row"
        raise DoubtError(cause, _FIRST_ROW)
