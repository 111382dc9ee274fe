"""Tables of ranks or scores. A weight counts the voters who put one item above another."""

import numpy as np

from lopcore.arrays import Reals
from lopcore.errors import InputError
from lopcore.readers.numbers import (
    NO_VALUE,
    find_decimal,
    is_number,
    parse_number,
    whole_number,
)
from lopcore.readers.options import Options, Parsed, counted, show, show_some
from lopcore.readers.tables import names
from lopcore.readers.tables.doubt import RANKS, DoubtError
from lopcore.readers.tables.fields import (
    HEADER_ROWS,
    Fields,
    filled,
    top_rows,
    with_header,
    without_header,
)
from lopcore.readers.tables.grid import Grid

_COUNTERS = {"", "id", "no", "nr", "voter", "judge", "respondent", "ballot", "rater", "index"}
_TIMES = {"count", "votes", "voters", "weight", "freq"}


def are_rankings(lines: Reals) -> bool:
    """Whether each holds the places from 1 on, once each."""
    return lines.shape[1] > 2 and bool((np.sort(lines) == np.arange(1, lines.shape[1] + 1)).all())


def read_votes(grid: Grid, options: Options) -> Parsed:
    fields, notes = _fields(grid, options), list[str]()
    records = list(fields.records())
    if not records:
        raise InputError("has a header and nothing under it")
    for line, cells in records:
        if len(filled(cells)) > fields.width:
            raise InputError(f"line {line}: has more cells than the header")
        cells += [""] * (fields.width - len(cells))
    header = fields.header or [str(place) for place in range(1, fields.width + 1)]
    worded = [
        p
        for p in range(fields.width)
        if 2 * sum(map(is_number, own := fields.column(p))) < len(own)
    ]
    label = next(iter(worded), None)
    extra = [
        place
        for place in range(min(len(fields.header), 2))
        if place not in worded
        and (_names_voters(header[place]) or (place < (label or 0) and fields.is_counter(place)))
    ]
    times = [
        p
        for p in range(fields.width)
        if names.key(header[p]) in _TIMES and options.voters == "rows" and p not in worded
    ]
    used = [
        p for p in range(fields.width) if p not in (*worded, *extra, *times) and fields.column(p)
    ]
    if len(used) < 2 <= len(worded) and options.voters == "rows":
        return _lists(
            records, [p for p in worded if names.key(header[p]) not in _COUNTERS], times, options
        )
    if not used:
        raise InputError("has no column of ranks or scores")
    cells_ = ((line, cells[place]) for line, cells in records for place in used)
    decimal = find_decimal(cells_, options, grid.usual_decimal, notes)
    values = np.array(
        [
            [np.nan if c[p] in NO_VALUE else parse_number(c[p], line, decimal) for p in used]
            for line, c in records
        ],
        float,
    )
    label = next(iter([*worded, *extra]), None)
    rows = [str(k) if label is None else cells[label] for k, (_, cells) in enumerate(records, 1)]
    columns = [header[place] for place in used]
    kept_columns, kept_rows = _not_summaries(values), _not_summaries(values.T)
    left = [header[p] for p in (*worded, *extra) if p != label and header[p]]
    left += [
        name
        for own, kept in ((columns, kept_columns), (rows, kept_rows))
        for k, name in enumerate(own)
        if k not in kept
    ]
    if left:
        notes.append(f"left out, as text, a counter, a sum or a mean: {show_some(left)}")
    values = values[np.ix_(kept_rows, kept_columns)]
    by_rows = _voters(values, options) == "rows"
    items = [columns[k] for k in kept_columns] if by_rows else [rows[k] for k in kept_rows]
    counts = _counts([records[k] for k in kept_rows], times) if by_rows else [1] * len(kept_columns)
    return _tally(values if by_rows else values.T, counts, items, options, notes)


def _names_voters(name: str) -> bool:
    return names.key(name) in _COUNTERS or names.words(name)[-1:] == ["id"]


def _fields(grid: Grid, options: Options) -> Fields:
    top = top_rows(grid)
    width = max(len(filled(cells)) for _, cells in top)
    first = next((k for k, (_, c) in enumerate(top[:HEADER_ROWS]) if 2 * len(filled(c)) > width), 0)
    cells, below = top[first][1], {cell for _, row in top[first + 1 :] for cell in row}
    words = [cell for cell in cells[1:] if cell not in NO_VALUE and not is_number(cell)]
    named = not cells[0] or (bool(words) and not below.issuperset(words))
    header = options.header == "yes" or (not options.header and named)
    fields = with_header(grid, top, first) if header else without_header(grid, top, first)
    if header and all(len(filled(row)) == fields.width + 1 for row in fields.sample):
        return Fields(grid, ["", *fields.header], fields.first_line, fields.sample)
    return fields


def _not_summaries(values: Reals) -> list[int]:
    """The columns, less a first or last one that is the sum or the mean of the others."""
    kept = list(range(values.shape[1]))
    for place in dict.fromkeys([kept[-1], 0]) if len(kept) > 2 and len(values) > 2 else ():
        own, others = values[:, place], np.delete(values, place, axis=1)
        digits = next((d for d in range(7) if np.allclose(own, own.round(d), rtol=0, atol=1e-9)), 7)
        if (
            np.isnan(values).any()
            or not np.ptp(others, axis=1).any()
            or np.abs(values).max() > 1e150
        ):
            continue
        rounding = 0.51 * 10.0**-digits if digits else 1e-9
        sums = others.sum(axis=1)
        means = sums / others.shape[1]
        if np.abs(own - sums).max() <= rounding or (
            digits and np.abs(own - means).max() <= rounding
        ):
            return [k for k in kept if k != place]
    return kept


def _voters(values: Reals, options: Options) -> str:
    fitting = [
        axis for axis, lines in (("rows", values), ("columns", values.T)) if are_rankings(lines)
    ]
    voters = options.voters or (fitting[0] if len(fitting) == 1 else None)
    if not (voters and options.best):
        readings = {
            k: v
            for k, v in RANKS.items()
            if (voters or "") in v and (options.best or "") in v.split()[-1]
        }
        raise DoubtError("it is not evident who votes, or which numbers are best", readings)
    return voters


def _counts(records: list[tuple[int, list[str]]], times: list[int]) -> list[int]:
    counts = [
        whole_number(cells[times[0]], line, "a number of voters") if times else 1
        for line, cells in records
    ]
    if sum(counts) >= 2**62:
        raise InputError("there are too many voters to count")
    return counts


def _lists(
    records: list[tuple[int, list[str]]], places: list[int], times: list[int], options: Options
) -> Parsed:
    """Each row names the items in its order."""
    ballots = [
        [cells[place] for place in places if cells[place] not in NO_VALUE] for _, cells in records
    ]
    items = {
        name: item
        for item, name in enumerate(dict.fromkeys(n for ballot in ballots for n in ballot))
    }
    options.check_items(len(items))
    options.check_bytes(8 * len(ballots) * len(items))
    values = np.full((len(ballots), len(items)), np.nan)
    for ballot, ranks, (line, _) in zip(ballots, values, records, strict=True):
        if len({*ballot}) < len(ballot):
            raise InputError(f"line {line}: {show(max(ballot, key=ballot.count))} is ranked twice")
        ranks[[items[name] for name in ballot]] = range(len(ballot))
    return _tally(values, _counts(records, times), list(items), options, [])


def _tally(
    values: Reals, counts: list[int], items: list[str], options: Options, notes: list[str]
) -> Parsed:
    options.check_items(len(items))
    ranks, matrix = (
        -values if options.best == "high" else values,
        np.zeros((len(items),) * 2, np.int64),
    )
    if idle := [item for item, own in zip(items, ranks.T, strict=True) if np.isnan(own).all()]:
        notes.append(f"no voter ranks these, but they count as items: {show_some(idle)}")
    if options.unranked == "last":
        ranks = np.where(np.isnan(ranks), np.inf, ranks)
    elif np.isnan(ranks).any():
        notes.append("unranked items are not compared (--unranked)")
    for count, own in zip(counts, ranks, strict=True):
        matrix += count * (own[:, None] < own)
    summary = f"{counted(sum(counts), 'voter')} on {counted(len(items), 'item')}"
    return Parsed(matrix, items, notes, "votes", summary)
