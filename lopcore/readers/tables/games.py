"""Games between two sides, with a score each or with an outcome. A win counts 1, and a draw 0."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from lopcore.errors import InputError
from lopcore.readers.arcs import ArcList, graph_of
from lopcore.readers.numbers import NO_VALUE, find_decimal, parse_number
from lopcore.readers.options import Options, Parsed, counted, show, show_some
from lopcore.readers.tables import names, outcomes
from lopcore.readers.tables.doubt import DoubtError
from lopcore.readers.tables.edges import note_spellings
from lopcore.readers.tables.fields import Fields
from lopcore.readers.tables.outcomes import Outcome


class Layout(NamedTuple):
    columns: tuple[int, ...]  # the two sides, and then their two scores or the outcome
    outcome: Outcome | None = None


def ways_to_read(fields: Fields, columns: tuple[int, ...], sure: bool) -> list[Outcome]:
    """Those that explain most of the sample's outcomes, and that differ from each other on it.

    1 and 0 may be the first side's points or the winner's index, unless there are halves too.
    """
    rows = [[row[c] for c in columns] for row in fields.sample if len(row) > max(columns)]
    rows = [row for row in rows if row[2] not in NO_VALUE]
    ways: list[Outcome] = [outcomes.by_item, outcomes.by_score, outcomes.by_verdict]
    if max(columns[:2]) < len(fields.header):
        ways.append(outcomes.by_side(*(fields.header[side] for side in columns[:2])))
    if sure or any(row[2] in ("0.5", "0,5", "½") for row in rows):
        ways.append(outcomes.by_points)
    leads = {tuple(way(*row) for row in rows): way for way in reversed(ways)}
    least = min(found.count(None) for found in leads)
    best = [way for found, way in leads.items() if found.count(None) == least and any(found)]
    return best[::-1] if least <= len(rows) / 4 else []


def find_layout(fields: Fields, options: Options) -> Layout | None:
    """From the header's names, as far as the cells bear them out."""
    header = fields.header
    twins = names.twins(header, names.SIDES)
    worded = [
        place
        for place in range(min(fields.width, 40))
        if not fields.is_numeric(place) and fields.column(place)
    ]
    sides = [(a, b, pair) for a, b, pair in twins if a in worded and b in worded]
    sides += [
        (a, b, pair)
        for a, b, pair in twins
        if not names.SCORES.intersection(names.words(header[a]))
    ]
    sides.sort(key=lambda side: not (side[0] in worded and fields.overlap(*side[:2])))
    sides += [(a, b, ("", "")) for a in worded for b in worded if a < b and fields.overlap(a, b)]
    for a, b, pair in sides:
        scores, decided = _scores(fields, (a, b), pair, twins), _decided(fields, (a, b))
        if layout := (scores or decided) if options.margins else (decided or scores):
            return layout
    return None


def _scores(
    fields: Fields,
    sides: tuple[int, int],
    pair: tuple[str, str],
    twins: list[tuple[int, int, tuple[str, str]]],
) -> Layout | None:
    keys = list(map(names.key, fields.header))
    for home, away in (
        (("fthg", "ftag"), ("hg", "ag")) if pair[0] == "home" else ()
    ):  # football-data
        if home in keys and away in keys:
            return Layout((*sides, keys.index(home), keys.index(away)))
    found = [
        (a, b)
        for a, b, own in twins
        if own[0][0] == pair[0][:1]
        and (a, b) != sides
        and fields.is_numeric(a)
        and fields.is_numeric(b)
        and names.SCORES.intersection(names.words(fields.header[a])) - {own[0]}
    ]
    # The plainest name is the final score, and longer ones are of a half or of a shoot-out.
    lengths = {scores: len(names.words(fields.header[scores[0]])) for scores in found}
    if len(plain := [s for s, length in lengths.items() if length == min(lengths.values())]) > 1:
        readings = {
            f"the scores in {show(fields.header[a])}": fields.option((*sides, a, b))
            for a, b in plain
        }
        raise DoubtError("several columns could be the scores", readings)
    return Layout((*sides, *plain[0])) if plain else None


def _decided(fields: Fields, sides: tuple[int, int]) -> Layout | None:
    def rank(place: int) -> tuple[int, int]:
        own = names.words(fields.header[place])
        return len(own), min(names.OUTCOMES.index(word) for word in own if word in names.OUTCOMES)

    named = [
        p
        for p, name in enumerate(fields.header[:300])
        if p not in sides and {*names.words(name)} & {*names.OUTCOMES}
    ]
    for place in sorted(named, key=rank):
        columns = (*sides, place)
        if len(ways := ways_to_read(fields, columns, sure=False)) == 1:
            return Layout(columns, ways[0])
        if ways:
            readings = {"the winning item there": f"--format games {fields.option(columns)}"}
            raise DoubtError(f"{show(fields.header[place])} could name a side or an item", readings)
    return None


def chosen_layout(fields: Fields, columns: list[int]) -> Layout:
    if len(columns) == 4:
        return Layout(tuple(columns))
    if len(columns) < 3 or not (ways := ways_to_read(fields, tuple(columns), sure=True)):
        raise InputError(
            "the third column must name the winner or its side, or hold a score such as 2-1, or 1, "
            "0.5 and 0 for the first side"
        )
    return Layout(tuple(columns), ways[0])


def read_games(fields: Fields, layout: Layout, options: Options, width: int | None) -> Parsed:
    notes: list[str] = []
    lead_of, last = _judge(fields, layout, options, notes), max(layout.columns)
    arcs, games, draws, unplayed = ArcList(options), 0, 0, 0
    a, b = layout.columns[:2]
    for line, cells in fields.records():
        if width and any(cells[width:]):
            raise InputError(
                f"line {line}: has more cells than the header. Quote names that hold the delimiter"
            )
        cells += [""] * (last + 1 - len(cells))
        if not (cells[a] and cells[b]) or cells[a] == cells[b] in NO_VALUE:
            raise InputError(f"line {line}: a game lacks one of its two sides")
        if (lead := lead_of(line, cells)) is None:
            unplayed += 1
            continue
        games, draws = games + 1, draws + (not lead)
        weight = abs(lead) if options.margins else int(bool(lead))
        arcs.add(*((cells[a], cells[b]) if lead >= 0 else (cells[b], cells[a])), weight, line)
    if not games:
        raise InputError("holds no game with a result")
    left = [
        f"{counted(count, noun)} left out"
        for count, noun in ((draws, "draw"), (unplayed, "unplayed game"))
        if count
    ]
    notes += left
    if rest := [
        name for place, name in enumerate(fields.header) if name and place not in layout.columns
    ]:
        notes.append(f"these columns are left out (--columns): {show_some(rest)}")
    note_spellings(list(arcs.items), notes)
    summary = "; ".join(
        [f"{counted(games, 'game')} between {counted(len(arcs.items), 'team')}", *left]
    )
    return graph_of(*arcs.columns(), notes)._replace(format="games", summary=summary)


def _judge(
    fields: Fields, layout: Layout, options: Options, notes: list[str]
) -> Callable[[int, list[str]], float | None]:
    """It gives the first side's lead, or None for a game with no result."""
    a, b, *results = layout.columns
    if (outcome := layout.outcome) is not None:
        if options.margins and outcome is not outcomes.by_score:
            raise InputError("--margins needs scores, and these games have only outcomes")

        def by_outcome(line: int, cells: list[str]) -> float | None:
            lead = outcome(cells[a], cells[b], cell := cells[results[0]])
            if lead is None and cell not in NO_VALUE and cell != "*":
                raise InputError(f"line {line}: {show(cell)} is no outcome of this game")
            return lead

        return by_outcome
    sampled = ((fields.first_line, cell) for place in results for cell in fields.column(place))
    decimal = find_decimal(sampled, options, fields.grid.usual_decimal, notes)
    number = cache(lambda cell: parse_number(cell, 0, decimal))

    def by_scores(line: int, cells: list[str]) -> float | None:
        first, second = cells[results[0]], cells[results[1]]
        if first in NO_VALUE and second in NO_VALUE:
            return None
        try:
            lead: float = number(first) - number(second)
        except InputError as error:
            raise InputError(f"line {line}: {str(error).partition(': ')[2]}") from None
        if not abs(lead) < 2**62:
            raise InputError(f"line {line}: the scores are too far apart")
        return lead

    return by_scores
