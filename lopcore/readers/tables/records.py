"""The part of the choice that is about tables of records: which columns hold the arcs or games."""

from collections.abc import Iterator, Sequence

import numpy as np

from lopcore.errors import InputError
from lopcore.readers.arcs import graph_of
from lopcore.readers.numbers import is_number, roughly
from lopcore.readers.options import Options, Parsed, show, show_some
from lopcore.readers.tables import evidence, games, long, names
from lopcore.readers.tables.doubt import RANKS, DoubtError, NoEvidenceError
from lopcore.readers.tables.edges import Edges, read_edges
from lopcore.readers.tables.fields import (
    HEADER_ROWS,
    Fields,
    chosen,
    filled,
    top_rows,
    under_remark,
    with_header,
    without_header,
)
from lopcore.readers.tables.grid import Grid
from lopcore.readers.tables.labels import matching_keys
from lopcore.readers.tables.votes import are_rankings

_Top = list[tuple[int, list[str]]]


def by_columns(grid: Grid, options: Options) -> Parsed:
    top = top_rows(grid)
    first = top[0][1]
    named = bool(names.exact_ends(first) or names.twins(first, names.SIDES[:8])) or not first[0]
    fields, columns = chosen(grid, top, options, named)
    if options.format == "games" or len(columns) == 4:
        return games.read_games(fields, games.chosen_layout(fields, columns), options, None)
    notes: list[str] = []
    return _graph(read_edges(fields, columns, None, options, notes), notes)


def by_names(grid: Grid, options: Options) -> Parsed | Grid | None:
    """If a header says what its columns are. A long input-output table comes back wide."""
    for fields in _headers(grid, top_rows(grid)) if options.header != "no" else ():
        ends = _named_ends(fields)
        sided = options.format != "edges" and (
            not ends or options.margins or options.format == "games"
        )
        if sided and (layout := games.find_layout(fields, options)):
            return games.read_games(fields, layout, options, fields.width)
        if ends:
            notes: list[str] = []
            columns = (*ends, *_weight(fields, ends, notes))
            if len(columns) == 3 and _is_input_output(fields, ends):
                return long.widened(fields, columns, options)
            edges = read_edges(fields, columns, fields.width, options, notes)
            return _graph(long.without_totals(edges, fields, columns, notes), notes)
    return None


def _headers(grid: Grid, top: _Top) -> Iterator[Fields]:
    """Rows that may be one. Below the first, only if the rows above are narrower, as titles are."""
    if remarked := under_remark(grid, top):
        yield remarked
    for place, (_, cells) in enumerate(top[:HEADER_ROWS]):
        above = [filled(row) for _, row in top[:place]]
        below = {cell for _, row in top[place + 1 :] if row != cells for cell in row}
        is_data = place and (
            any(len(row) == len(filled(cells)) for row in above[-1:])
            and below & {*cells, *above[-1]} - {""}
        )
        if not is_data and sum(not is_number(cell) for cell in filled(cells)[:300]) > 1:
            yield with_header(grid, top, place)


def _named_ends(fields: Fields) -> tuple[int, int] | None:
    if ends := names.exact_ends(fields.header):
        return ends
    likely = [ends for ends in names.likely_ends(fields.header) if not fields.is_numeric(ends[0])]
    likely = likely or [
        e for e in names.likely_ends(fields.header) if "id" in names.words(fields.header[e[0]])
    ]
    if len(likely) > 1:
        readings = {f"the items in {show(fields.header[e[0]])}": fields.option(e) for e in likely}
        raise DoubtError("several pairs of columns could name the items", readings)
    return next(iter(likely), None)


def _weight(fields: Fields, ends: Sequence[int], notes: list[str]) -> list[int]:
    """The column that is named so, or in a table of flows, the only one with numbers."""
    header = fields.header
    others = [
        p
        for p in range(len(header))
        if p not in ends
        and not (p < min(ends) and fields.is_counter(p) and len(names.key(header[p])) < 2)
    ]
    weight = [place for place in names.weight_columns(header) if place in others][:1]
    if not weight and not names.is_contest(header[ends[0]]):
        numeric = [p for p in others if fields.is_numeric(p) and not names.denies_weight(header[p])]
        numeric = [p for p in numeric if p > min(ends) or (header[p] and not fields.is_counter(p))]
        if len(numeric) > 1:
            readings = {
                f"weights in {show(header[p])}": fields.option((*ends, p)) for p in numeric[:5]
            }
            raise DoubtError(
                "several columns could be the weights", readings | {"none": fields.option(ends)}
            )
        if weight := numeric:
            notes.append(f"the weights are from the column {show(header[weight[0]])} (--columns)")
    if rest := [
        name for place, name in enumerate(header) if place not in (*ends, *weight) and name
    ]:
        each = "" if weight else "each row counts 1, and "
        notes.append(f"{each}these columns are left out (--columns): {show_some(rest)}")
    return weight


def _is_input_output(fields: Fields, ends: Sequence[int]) -> bool:
    """Its columns have Eurostat's names, or its rows' codes have a prefix that the others lack."""
    tails, heads = (dict(enumerate(dict.fromkeys(fields.column(end)))) for end in ends)
    if names.key(fields.header[ends[0]]) == "prodna":
        return True
    keys = matching_keys(tails, heads)
    plain = {label.casefold() for label in tails.values()} & {
        label.casefold() for label in heads.values()
    }
    return len({*keys[0].values()} & {*keys[1].values()}) > 2 * len(plain)


def by_shape(grid: Grid, options: Options, sure: bool) -> Parsed:
    """With no header that we know, rows of two or three cells may still be arcs."""
    top, notes = top_rows(grid), list[str]()
    fields = _unnamed(grid, top, options, notes)
    first = int(_has_index(fields))
    columns = range(first, first + 3)
    width = max((len(filled(row)) for row in fields.sample[len(fields.sample) // 2 :]), default=0)
    options.check_items(max(width, 1))
    if options.format == "games" or not (sure or 1 < width - first <= 3):
        raise _unknown(grid, top)
    if not sure:
        _check_no_other_reading(fields, first, top)
    try:
        edges = read_edges(
            fields,
            columns if width - first > 2 or not first else columns[:2],
            first + 3,
            options,
            notes,
        )
    except InputError as error:
        raise error if sure else NoEvidenceError(str(error), _unknown(grid, top).readings) from None
    if not sure:
        evidence.check_is_graph(edges)
    if not options.header and fields.sample:
        evidence.check_first_row(fields, edges)
    if fields.header:
        edges = long.without_totals(edges, fields, columns, notes)
    return _graph(edges, notes)


def _unnamed(grid: Grid, top: _Top, options: Options, notes: list[str]) -> Fields:
    if options.header == "no":
        return without_header(grid, top)
    rows = [filled(cells) for _, cells in top]
    if (
        options.header == "yes"
        or (not top[0][1][0] and len(rows[0]) > 2)
        or top[0][1][0] == "Unnamed: 0"
    ):
        return with_header(grid, top, 0)
    if (
        (by_r := with_header(grid, top, 0)).header[:1] == [""]
        and by_r.is_counter(0)
        and '"' in next(grid.rows()).text
    ):
        return by_r
    first = next(
        (i for i in range(min(len(rows), 5)) if not evidence.is_title(rows[i], rows[i + 1 :])), 0
    )
    notes += [f"line {line} is read as a title or a header (--header)" for line, _ in top[:first]]
    fields = without_header(grid, top, first)
    named = first and len(rows[first - 1]) == fields.width
    return Fields(grid, rows[first - 1], fields.first_line, fields.sample) if named else fields


def _has_index(fields: Fields) -> bool:
    """A frame's, which has no name, and no number twice."""
    cells = fields.column(0)
    unique = len({*cells}) == len(cells) and all(map(str.isdecimal, cells))
    return (
        fields.header[:1] == [""] and len(fields.header) > 2 and bool(fields.header[1]) and unique
    )


def _check_no_other_reading(fields: Fields, first: int, top: _Top) -> None:
    """Arcs have two ends of one kind, and sides such as home and away are no ends."""
    header = (fields.header or filled(top[0][1]))[first:]
    sides = any(
        names.PLAYERS.intersection(names.words(header[a]))
        for a, *_ in names.twins(header, names.SIDES)
    )
    decided = len(header) > 2 and names.key(header[2]) in names.OUTCOMES[:-1]
    if sides or decided or _could_be_votes(fields, first):
        raise _unknown(fields.grid, top)
    if (
        fields.sample
        and fields.is_numeric(first) != fields.is_numeric(first + 1)
        and not fields.overlap(first, first + 1)
    ):
        raise _unknown(fields.grid, top)


def _could_be_votes(fields: Fields, first: int) -> bool:
    """Columns of numbers of one range, under names that may as well be those of items."""
    places, header = range(first, fields.width), fields.header[first:]
    if not all(map(fields.is_numeric, places)) or len({len(fields.column(p)) for p in places}) != 1:
        return False
    values = np.array([list(map(roughly, fields.column(place))) for place in places]).T
    if len(values) > 1 and are_rankings(values):
        return True
    if len(header) < 2 or names.twins(header, names.SIDES) or max(map(len, header[:2])) < 2:
        return False
    weighed = any(names.weight_columns(names.words(name)) for name in header[2:])
    ends, rest = values[:, :2], values[:, 2:]
    crowded = (ends[:, 0] == ends[:, 1]).any() or len(np.unique(ends, axis=0)) < len(ends)
    return not weighed and bool(
        crowded and (rest >= ends.min()).all() and (rest <= 2 * ends.max()).all()
    )


def _unknown(grid: Grid, top: _Top) -> DoubtError:
    """The likely readings, from which columns hold words and which numbers."""
    named = not all(map(is_number, filled(top[0][1])[1:]))
    fields = with_header(grid, top, 0) if named and len(top) > 1 else without_header(grid, top)
    places = range(min(fields.width, 40))
    worded = [place for place in places if not fields.is_numeric(place)]
    pairs = [(a, b) for a in worded for b in worded if a < b and fields.overlap(a, b)]
    readings = {}
    for a, b in pairs[:1] or [(0, 1)] * (fields.width > 1 and len(worded) != 1):
        rest = [
            place
            for place in places
            if place not in (a, b) and (place > a or not fields.is_counter(place))
        ]
        numeric = [place for place in rest if place not in worded]
        for place in [p for p in rest if games.ways_to_read(fields, (a, b, p), sure=True)][:2]:
            option = f"--format games {fields.option((a, b, place))}"
            readings[
                f"games, whose winner or the first side's points are in column {place + 1}"
            ] = option
        if len(numeric) > 1:
            readings["games with a score for each side"] = fields.option((a, b, *numeric[:2]))
        if numeric:
            readings["arcs with weights"] = fields.option((a, b, numeric[0]))
        readings["arcs, or winners and losers"] = fields.option((a, b))
    votes = {} if pairs and len(worded) < fields.width else RANKS
    if len(worded) == fields.width:
        votes = {"ballots that name the items, best first": "--voters rows --best low"}
    elif len(worded) == 1:
        votes = dict(sorted(votes.items(), key=lambda reading: "columns" not in reading[1]))
    readings = readings | votes if pairs else votes | readings
    readings |= {"a matrix among other cells": "--block, as in --block B2:G7"}
    cause = "is in no known format: it is no square matrix, and no header says what its columns are"
    return NoEvidenceError(cause, readings)


def _graph(edges: Edges, notes: list[str]) -> Parsed:
    return graph_of(*edges[:4], notes)._replace(format="edges")
