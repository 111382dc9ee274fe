"""What the names of columns say of their roles."""

import re
from collections.abc import Iterable, Sequence

Pair = tuple[str, str]


def _pairs(text: str) -> list[Pair]:
    return re.findall(r"(\w+)/(\w+)", text)


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The first of a pair should come before the second.
_CONTESTS = _pairs("""winner/loser winnername/losername winnerid/loserid winningteam/losingteam
    winning/losing better/worse before/after chosen/rejected won/lost win/lose w/l
    dominant/subordinate""")
_FLOWS = _pairs("""source/target source/destination origin/destination from/to src/dst tail/head
    node1/node2 fromnodeid/tonodeid sender/receiver exporter/importer row/col row/column
    prodna/induse var1/var2 level0/level1 index/variable""")
# Two sides of which neither is the winner by its place.
SIDES = _pairs("""home/away home/visitor home/visiting home/road home/guest host/guest white/black
    red/blue left/right first/second h/a a/b 1/2 0/1 one/two x/y i/j team/opponent player/opponent
    team/opp winner/loser""")
# The likeliest first.
WEIGHTS = re.findall(r"\w+", "weight count wins times value flow freq frequency obsvalue w n")
OUTCOMES = re.findall(
    r"\w+",
    """winner result outcome ftr res won win choice chosen preferred preference verdict judgment
    selected vote label score""",
)
PLAYERS = _set("home host white team player model left fighter system")
SCORES = _set("score scores goals goal points pts runs sets winner")
WINS = _set("win wins won votes count victories")
# How often a game or a ballot counts.
TIMES = re.findall(r"\w+", "weight count votes voters freq frequency times n")
_PLACES = _set("choice rank ranking ranked preference pref place position")
RANKS = _set("position pos rank ranking place placing placement finish finishing standing")
MARKS = _set("score points pts rating grade mark time seconds accuracy value result")
CONTESTS = _set("""race event round heat game match contest season year track stage date judge voter
    user respondent ballot rater task benchmark dataset test tournament competition""")
ENTRANTS = _set("""driver team player name item candidate model athlete horse runner rider skater
    entrant competitor participant option alternative method algorithm""")
NO_WEIGHTS = _set("id no index key type label date time timestamp year season round period")
NO_ITEMS = _set("""id no nr voter judge respondent ballot rater index record precinct district
    batch tabulator timestamp duration age zip number cast vote cvr style in seconds""")
_ORDINALS = re.findall(r"\w+", "first second third fourth fifth sixth seventh eighth ninth tenth")


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def words(name: str) -> list[str]:
    """HomeTeam, home_team and team1 have two each."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower()
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def has(name: str, vocabulary: Iterable[str]) -> bool:
    return not {*words(name)}.isdisjoint(vocabulary)


def ordinals(text: str) -> tuple[str, list[int]]:
    """The text without its numbers, and those: `2nd choice` and `Second choice` are alike."""
    spelled = words(re.sub(r"(?i)(?<=\d)(st|nd|rd|th)(?![a-z])", " ", text))
    spelled = [str(_ORDINALS.index(word) + 1) if word in _ORDINALS else word for word in spelled]
    stem = " ".join(word for word in spelled if not word.isdecimal())
    return stem, [int(word) for word in spelled if word.isdecimal()]


def is_place(name: str) -> bool:
    """As `2nd`, `Second choice` and `Rank 2` are."""
    stem, numbers = ordinals(name)
    return len(numbers) == 1 and _PLACES.issuperset(stem.split())


def grid_item(name: str) -> tuple[str, str]:
    """A form's question and the item in it, as in `Rank these [Oak]` or `Rank these - Oak`."""
    found = re.fullmatch(r"(.*?) ?\[(.+)\]|(.+) - (.+)", name[:1000])
    return (f"{found[1] or found[3]}?", found[2] or found[4]) if found else ("", name)


def twins(header: Sequence[str], pairs: Iterable[Pair]) -> list[tuple[int, int, Pair]]:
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
    pairs = ((a, b) for a, b in (*_CONTESTS, *_FLOWS) if a not in ("w", "won", "win"))
    return next(((keys.index(a), keys.index(b)) for a, b in pairs if a in keys and b in keys), None)


def likely_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    """As in loser_team and winner_team. They may as well be the ends' ages or scores."""
    return list(dict.fromkeys((a, b) for a, b, _ in twins(header, (*_CONTESTS, *_FLOWS))))


def is_contest(name: str) -> bool:
    """Whether a row with this end is one event, which counts once."""
    return any(first in (key(name), *words(name)) for first, _ in _CONTESTS)


def is_first_end(name: str) -> bool:
    return any(first in (key(name), *words(name)) for first, _ in (*_CONTESTS, *_FLOWS[:5]))
