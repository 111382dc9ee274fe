"""The ways in which a cell says who won. Each gives the first side's lead, or None."""

import re
from collections.abc import Callable
from functools import cache

from lopcore.readers.tables import names

Outcome = Callable[[str, str, str], float | None]  # from the two sides and the cell

_DRAWS = re.compile(r"(tie|draw|both|neither|equal|same|none).*|[dtx=]|0[.,]50*|½|(1/2|½)\W(1/2|½)")
_SCORE = re.compile(r"([0-9]{1,9})\s*[-:\u2013]\s*([0-9]{1,9})")
_VERDICTS = {
    **dict.fromkeys(("w", "win", "won"), 1),
    **dict.fromkeys(("l", "loss", "lose", "lost"), -1),
}
_POINTS = {"1": 1, "1.0": 1, "1,0": 1, "true": 1, "0": -1, "0.0": -1, "0,0": -1, "false": -1}


@cache
def _draw(cell: str) -> int | None:
    return 0 if _DRAWS.fullmatch(cell.lower()) else None


def by_item(first: str, second: str, cell: str) -> int | None:
    return 1 if cell == first else -1 if cell == second else _draw(cell)


def by_score(_first: str, _second: str, cell: str) -> int | None:
    return int(found[1]) - int(found[2]) if (found := _SCORE.fullmatch(cell)) else _draw(cell)


def by_points(_first: str, _second: str, cell: str) -> int | None:
    return _POINTS.get(cell.lower()) or _draw(cell)


def by_verdict(_first: str, _second: str, cell: str) -> int | None:
    return _VERDICTS.get(cell.lower()) or _draw(cell)


def by_side(first: str, second: str) -> Outcome:
    """A cell has a side's whole name, the word that tells it from the other, or its initial."""
    own = [
        [word for word in names.words(a) if word not in names.words(b)]
        for a, b in ((first, second), (second, first))
    ]
    leads = {
        text: lead
        for lead, name, words in ((1, first, own[0]), (-1, second, own[1]))
        for text in (names.key(name), *words)
    }
    if all(own) and own[0][0][0] != own[1][0][0]:
        leads = {own[0][0][0]: 1, own[1][0][0]: -1} | leads

    @cache
    def lead(cell: str) -> int | None:
        return leads.get(re.sub("(wins?|won)$", "", names.key(cell))) or _draw(cell)

    return lambda _first, _second, cell: lead(cell)
