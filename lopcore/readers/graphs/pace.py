"""One-sided crossing minimisation, as in PACE 2024. The backward weight is the crossings."""

from itertools import groupby, islice
from operator import itemgetter

import numpy as np

from lopcore.arrays import Integers
from lopcore.errors import InputError
from lopcore.readers.numbers import whole_number
from lopcore.readers.options import Options, Parsed, show
from lopcore.readers.text import Document

_HEADING = "`p ocr FIXED FREE EDGES`"


def recognises(document: Document) -> bool:
    rest = (line for _, line in document.lines() if line.strip()[:1] not in ("", "c"))
    return next(rest, "").split(None, 2)[:2] == ["p", "ocr"] and not _has_arcs(document)


def _has_arcs(document: Document) -> bool:
    """A DIMACS graph may be called ocr."""
    return any(line.split(None, 1)[0] == "a" for line in document.sample)


def parse(document: Document, options: Options) -> Parsed:
    lines = ((k, w) for k, line in document.lines() if (w := line.split()) and w[0][0] != "c")
    number, words = next(lines, (1, []))
    if words[:2] != ["p", "ocr"] or len(words) not in (5, 6):
        raise InputError(f"line {number}: expected {_HEADING}, but found {show(' '.join(words))}")
    fixed, free, count, *cutwidth = (whole_number(word, number, "a count") for word in words[2:])
    options.check_items(free, number)
    # The cutwidth track gives an order of all vertices first, which we do not need.
    for number, words in islice(lines, (fixed + free) * len(cutwidth)):
        if len(words) != 1:
            raise InputError(f"line {number}: expected one vertex, as the heading has a cutwidth")
    edges = []
    for number, words in lines:
        ends = sorted(whole_number(word, number, "a vertex") for word in words)
        if len(ends) != 2 or not 1 <= ends[0] <= fixed < ends[1] <= fixed + free:
            raise InputError(
                f"line {number}: an edge joins one of 1 to {fixed} and one of {fixed + 1} to "
                f"{fixed + free}, but this is {show(' '.join(words))}"
            )
        edges.append((ends[0], ends[1] - fixed - 1))
    if len(edges) != count:
        raise InputError(f"line {number}: it ends with {len(edges)} edges, but declares {count}")
    labels = [str(vertex) for vertex in range(fixed + 1, fixed + free + 1)]
    return Parsed(_crossings(sorted(edges), free), labels)


def _crossings(edges: list[tuple[int, int]], free: int) -> Integers:
    """[u, v] counts the crossings of u's and v's edges if v comes first."""
    matrix, later = np.zeros((free, free), np.int64), np.zeros(free, np.int64)
    for _, group in groupby(reversed(edges), key=itemgetter(0)):
        vertices = [vertex for _, vertex in group]
        for vertex in vertices:
            matrix[vertex] += later
        np.add.at(later, vertices, 1)
    np.fill_diagonal(matrix, 0)
    return matrix
