"""Readings of a table as arcs or games, from the header's names, if the cells bear them out."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from lopcore.readers.doubt import DoubtError
from lopcore.readers.numbers import NO_VALUE, is_number
from lopcore.readers.options import Options, show
from lopcore.readers.tables import names, outcomes
from lopcore.readers.tables.fields import Fields
from lopcore.readers.tables.labels import matching_keys
from lopcore.readers.tables.reading import Reading, Roles, only

Two = tuple[int, int]


def by_names(fields: Fields, options: Options) -> Reading | None:
    ends = _named_ends(fields)
    sided = options.format != "edges" and (not ends or options.margins or options.format == "games")
    if sided and (roles := _games(fields, options)):
        return Reading(fields, _with_ids(fields, roles))
    if not ends:
        return None
    roles = {"ends": ends} | _draws(fields, ends)
    for place in fields.named(("type", "direction", "directed")):
        if (
            names.key(fields.name(place)) == "directed"
            or "undirected" in fields.words(place)
            or ("directed" in fields.words(place))
        ):
            roles["direction"] = [place]
    roles |= _weight(fields, roles)
    if len(roles) == 2 and "weight" in roles and _is_input_output(fields, ends):
        return Reading(fields, {"cell": ends, "weight": roles["weight"]})
    return Reading(fields, _with_ids(fields, roles))


def _named_ends(fields: Fields) -> Sequence[int] | None:
    if ends := names.exact_ends(fields.header):
        return ends
    twins = names.likely_ends(fields.header)
    likely = [ends for ends in twins if not fields.is_numeric(ends[0])]
    likely = likely or [ends for ends in twins if names.has(fields.name(ends[0]), ["id"])]
    found = only(fields, "the items", [{"ends": ends} for ends in likely])
    return found.get("ends")


def _with_ids(fields: Fields, roles: Roles) -> Roles:
    """Where the two have ids beside their names, as two items may share a name."""
    role = "sides" if "sides" in roles else "ends"
    own = [{*names.words(fields.name(place)), "id"} for place in roles[role]]
    ids = [
        place
        for words in own
        for place, name in enumerate(fields.header[:300])
        if {"id"} < {*names.words(name)} <= words
        and not {*names.words(name)} <= own[0] & own[1]
        and place not in roles[role]
        and len(fields.column(place)) == len(fields.sample)
    ]
    return roles | {role: ids, "names": roles[role]} if len({*ids}) == 2 == len(ids) else roles


def _draws(fields: Fields, ends: Sequence[int]) -> Roles:
    """A table of winners and losers has its draws somewhere else."""
    for place in fields.named(("draw", "drawn", "tie", "tied", "isdraw", "istie")):
        if all(
            outcomes.says_draw(w) or w in ("0", "false", "no", "n", "f")
            for w in fields.words(place)
        ):
            return {"draw": [place]}
    for place in fields.named(("result", "outcome", "type")):
        if place not in ends and fields.words(place) & {"draw", "drawn", "tie", "tied"}:
            return {"draw": [place]}
    return {}


def _weight(fields: Fields, roles: Roles) -> Roles:
    """The column that is named so, or in a table of flows, the only one with numbers."""
    first, used = min(roles["ends"]), [place for places in roles.values() for place in places]
    for place in fields.named(names.WEIGHTS):
        numbers_rows = place < first and fields.is_counter(place)  # as No. does
        if place not in used and not (numbers_rows and len(names.key(fields.name(place))) < 2):
            return {"weight": [place]}
    if names.is_contest(fields.name(roles["ends"][0])):
        return {}
    numeric = [
        place
        for place, name in enumerate(fields.header)
        if place not in used and fields.is_numeric(place) and not names.has(name, names.NO_WEIGHTS)
        if place > first or (name and not fields.is_counter(place))
    ]
    if len(numeric) > 1:
        ways = {f"weights in {show(fields.name(p))}": roles | {"weight": [p]} for p in numeric[:5]}
        flags = {text: Reading(fields, way).flags for text, way in (ways | {"none": roles}).items()}
        raise DoubtError("several columns could be the weights", flags)
    return {"weight": numeric} if numeric else {}


def _is_input_output(fields: Fields, ends: Sequence[int]) -> bool:
    """Its columns have Eurostat's names, or its rows' codes have a prefix that the others lack."""
    keys = matching_keys(*(dict(enumerate(dict.fromkeys(fields.column(end)))) for end in ends))
    matched, plain = (
        {*keys[0].values()} & {*keys[1].values()},
        fields.words(ends[0]) & fields.words(ends[1]),
    )
    return names.key(fields.name(ends[0])) == "prodna" or len(matched) > 2 * len(plain)


def _games(fields: Fields, options: Options) -> Roles:
    twins, worded = names.twins(fields.header, names.SIDES), fields.worded
    sides = [(a, b, pair) for a, b, pair in twins if a in worded and b in worded]
    sides += [t for t in twins if not names.has(fields.name(t[0]), names.SCORES | names.WINS)]
    sides.sort(key=lambda side: not (side[0] in worded and fields.overlap(*side[:2])))
    sides += [(a, b, ("", "")) for a, b in combinations(worded, 2) if fields.overlap(a, b)]
    for a, b, pair in sides:
        scores, decided = _scores(fields, (a, b), pair[0], options), _decided(fields, (a, b))
        if roles := (scores or decided) if options.margins else (decided or scores):
            used = [place for places in roles.values() for place in places]
            times = (*names.TIMES, "wins") if "wins" not in roles else ["weight"]
            weights = [p for p in fields.named(times) if p not in used and fields.is_numeric(p)]
            return roles | {"weight": weights[:1]} if weights else roles
    return {}


def _scores(fields: Fields, sides: Two, first: str, options: Options) -> Roles:
    """Two columns of numbers that are named like the sides, of which one has the word `first`."""
    fixed = [("scores", "fthg", "ftag"), ("scores", "hg", "ag")] * (
        first == "home"
    )  # football-data
    for role, *keys in [*fixed, ("wins", "wins", "losses")]:
        if len(found := fields.named(keys)) == 2:
            return {"sides": sides, role: found}
    ways: dict[int, list[Roles]] = {}
    for a, b, own in names.twins(fields.header, names.SIDES):
        words = {*names.words(fields.name(a))} - {own[0]}
        role = "scores" if words & names.SCORES or options.margins else "wins"
        fits = own[0][0] == first[:1] and words & (names.SCORES | names.WINS) and (a, b) != sides
        if fits and fields.is_numeric(a) and fields.is_numeric(b):
            ways.setdefault(len(words), []).append({"sides": sides, role: (a, b)})
    # The plainest name is the final score, and longer ones are of a half or of a shoot-out.
    return only(fields, "the scores", ways[min(ways)] if ways else [])


def _decided(fields: Fields, sides: Two) -> Roles:
    def rank(place: int) -> tuple[int, int]:
        own = names.words(fields.name(place))
        return len(own), min(names.OUTCOMES.index(word) for word in own if word in names.OUTCOMES)

    named = [p for p, name in enumerate(fields.header[:300]) if names.has(name, names.OUTCOMES)]
    for place in sorted({*named} - {*sides}, key=lambda place: (rank(place), place)):
        if roles := only(fields, "the outcome", decided_by(fields, sides, place, sure=False)):
            return roles
    return {}


def decided_by(fields: Fields, sides: Sequence[int], place: int, sure: bool) -> list[Roles]:
    """The roles that explain most of that column's sample, and that differ from each other on it.

    1 and 0 may be the first side's points or the winner's index, unless there are halves too.
    """
    columns, sided = (*sides, place), [fields.name(side) for side in sides]
    rows = [[row[c] for c in columns] for row in fields.sample if len(row) > max(columns)]
    rows, cells = [row for row in rows if row[2] not in NO_VALUE], fields.words(place)
    coded = not sure and all(is_number(cell) or cell in outcomes.BINARY for cell in cells)
    evident = {"side": names.has(sided[0], "01"), "result": cells & {"0.5", "0,5"}, "winner": True}
    leads: dict[tuple[float | None, ...], str] = {}
    for role in (role for role in outcomes.ROLES if evident[role] or not coded):
        lead = outcomes.outcome(role, sided)
        leads.setdefault(tuple(lead(*map(str.casefold, row)) for row in rows), role)
    least = min(found.count(None) for found in leads)
    best = [role for found, role in leads.items() if found.count(None) == least and any(found)]
    return [{"sides": sides, role: [place]} for role in best if least <= len(rows) / 4]


def proposals(fields: Fields, a: int, b: int) -> Iterator[tuple[str, Roles]]:
    """What two columns of items may be, where the header does not say."""
    places = range(min(fields.width, 40))
    rest = [p for p in places if p not in (a, b) and (p > a or not fields.is_counter(p))]
    numeric = [place for place in rest if fields.is_numeric(place)]
    for place in rest:
        for roles in decided_by(fields, (a, b), place, sure=True)[:1]:
            how = {"winner": "the winner", "side": "the winning side"}.get([*roles][-1])
            yield (
                f"games, with {how or 'the result of the first side'} in column {place + 1}",
                roles,
            )
            if fields.words(place) == {"0", "1"}:
                yield "games that 1 gives to the second side", {"sides": (b, a), "result": [place]}
    if len(numeric) > 1:
        yield "games with a score for each side", {"sides": (a, b), "scores": numeric[:2]}
        yield "how often each side won", {"sides": (a, b), "wins": numeric[:2]}
    if numeric:
        yield "arcs with weights", {"ends": (a, b), "weight": numeric[:1]}
    yield "arcs, or winners and losers", {"ends": (a, b)}
