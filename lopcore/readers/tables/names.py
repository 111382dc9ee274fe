"""What the names of columns say of their roles."""

import re
from collections.abc import Iterable, Sequence

# The first of a pair should come before the second.
_CONTESTS = [
    *(("winner", "loser"), ("winnername", "losername"), ("winnerid", "loserid")),
    *(
        ("winningteam", "losingteam"),
        ("winning", "losing"),
        ("better", "worse"),
        ("before", "after"),
    ),
    *(
        ("chosen", "rejected"),
        ("won", "lost"),
        ("win", "lose"),
        ("w", "l"),
        ("dominant", "subordinate"),
    ),
]
_FLOWS = [
    *(("source", "target"), ("source", "destination"), ("origin", "destination"), ("from", "to")),
    *(("src", "dst"), ("tail", "head"), ("node1", "node2"), ("fromnodeid", "tonodeid")),
    *(("sender", "receiver"), ("exporter", "importer"), ("row", "col"), ("row", "column")),
    *(("prodna", "induse"), ("var1", "var2"), ("level0", "level1"), ("index", "variable")),
]
_WEIGHTS = ("weight", "count", "wins", "times", "value", "flow", "freq", "obsvalue", "w", "n")

# Two sides of which neither is the winner by its place.
SIDES = [
    *(("home", other) for other in ("away", "visitor", "visiting", "road", "guest")),
    *(
        ("host", "guest"),
        ("white", "black"),
        ("red", "blue"),
        ("left", "right"),
        ("first", "second"),
    ),
    *(("h", "a"), ("a", "b"), ("1", "2"), ("0", "1"), ("one", "two"), ("x", "y"), ("i", "j")),
    *(("team", "opponent"), ("player", "opponent"), ("winner", "loser")),
]
PLAYERS = {"home", "host", "white", "team", "player", "model", "left", "fighter", "system"}
SCORES = {
    "score",
    "scores",
    "goals",
    "goal",
    "points",
    "pts",
    "runs",
    "sets",
    "wins",
    "winner",
    "votes",
}
OUTCOMES = (
    "winner",
    "result",
    "outcome",
    "ftr",
    "res",
    "won",
    "win",
    "choice",
    "chosen",
    "preferred",
    "preference",
    "selected",
    "vote",
    "label",
    "score",
)
_NO_WEIGHTS = {
    "id",
    "no",
    "index",
    "key",
    "type",
    "label",
    "date",
    "time",
    "timestamp",
    "year",
    "season",
    "round",
    "period",
}


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def words(name: str) -> list[str]:
    """HomeTeam, home_team and team1 have two each."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower()
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def twins(
    header: Sequence[str], pairs: Iterable[tuple[str, str]]
) -> list[tuple[int, int, tuple[str, str]]]:
    """Columns whose names differ only in the words of a pair, and that pair."""
    spelled = [tuple(words(name)) for name in header[:300]]
    places = {name: place for place, name in reversed(list(enumerate(spelled)))}
    return [
        (place, places[other], pair)
        for pair in pairs
        for place, name in enumerate(spelled)
        if pair[0] in name
        and (other := tuple(pair[1] if word == pair[0] else word for word in name)) in places
    ]


def exact_ends(header: Sequence[str]) -> tuple[int, int] | None:
    keys = list(map(key, header[:200]))
    pairs = (
        pair for pair in (*_CONTESTS, *_FLOWS) if len(pair[0]) > 1 and pair[0] not in ("won", "win")
    )
    return next(((keys.index(a), keys.index(b)) for a, b in pairs if a in keys and b in keys), None)


def likely_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    """As in loser_team and winner_team. They may as well be the ends' ages or scores."""
    return list(dict.fromkeys((a, b) for a, b, _ in twins(header, (*_CONTESTS, *_FLOWS))))


def is_contest(name: str) -> bool:
    """Whether a row with this end is one event, which counts once."""
    return any(first in (key(name), *words(name)) for first, _ in _CONTESTS)


def is_first_end(name: str) -> bool:
    return any(first in (key(name), *words(name)) for first, _ in (*_CONTESTS, *_FLOWS[:5]))


def weight_columns(header: Sequence[str]) -> list[int]:
    keys = list(map(key, header))
    return [keys.index(name) for name in _WEIGHTS if name in keys]


def denies_weight(name: str) -> bool:
    return bool(_NO_WEIGHTS.intersection(words(name)))
