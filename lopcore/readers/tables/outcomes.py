"""The ways in which a cell says who won. Each gives the first side's lead, or None."""

import re
from collections.abc import Callable, Sequence

from lopcore.readers.tables import names

Outcome = Callable[[str, str, str], float | None]  # from the two sides and the cell

BY_PLACE = ("\1", "\2")  # stand for the names of the first and of the second side
ROLES = ("winner", "result", "side")
BINARY = {"1": 1, "1.0": 1, "1,0": 1, "true": 1, "0": -1, "0.0": -1, "0,0": -1, "false": -1}
_VERDICTS = {"w": 1, "win": 1, "won": 1, "l": -1, "loss": -1, "lose": -1, "lost": -1} | BINARY
_DRAWS = re.compile(r"(tie|draw|both|neither|equal|same|none).*|[dtx=]|[01][.,]50*|½|(1/2|½)\W\2")
SCORE = re.compile(r"([0-9]{1,9})\s*[-:\u2013]\s*([0-9]{1,9})")


def draw(cell: str) -> int | None:
    return 0 if _DRAWS.fullmatch(cell.lower()) else None


def says_draw(cell: str) -> bool:
    """For a column that marks the draws."""
    return cell.lower() in ("1", "1.0", "true", "yes", "y") or draw(cell) == 0


def outcome(role: str | None, sides: Sequence[str]) -> Outcome:
    """For a column of that role, given the names of the sides' columns."""
    return _by_side(*sides) if role == "side" else _by_result if role == "result" else _by_item


def _by_item(first: str, second: str, cell: str) -> int | None:
    return 1 if cell == first else -1 if cell == second else draw(cell)


def _by_result(_first: str, _second: str, cell: str) -> int | None:
    found = SCORE.fullmatch(cell)
    return int(found[1]) - int(found[2]) if found else _VERDICTS.get(cell.lower()) or draw(cell)


def _by_side(first: str, second: str) -> Outcome:
    """A cell has a side's whole name, the word that tells it from the other, or its initial.

    Failing those, it has 1 or 2, or A or B. It may also compare the two, as in A>B.
    """
    own = [
        [word for word in names.words(a) if word not in names.words(b)]
        for a, b in ((first, second), (second, first))
    ]
    leads = {} if ["0"] in own else {"1": 1, "2": -1, "a": 1, "b": -1}
    if "home" in own[0]:
        leads |= {"a": -1, "away": -1}
    if all(own) and own[0][0][0] != own[1][0][0]:
        leads |= {own[0][0][0]: 1, own[1][0][0]: -1}
    for lead, name, words in ((1, first, own[0]), (-1, second, own[1])):
        leads |= dict.fromkeys(filter(None, (names.key(name), *words)), lead)

    def by_side(_first: str, _second: str, cell: str) -> int | None:
        side, sign, _ = [*re.split(r"([<>=])", cell.removesuffix(".0"), maxsplit=1), ">", ""][:3]
        lead = leads.get(re.sub("(wins?|won)$", "", names.key(side)))
        return draw(cell) if lead is None else lead * {">": 1, "=": 0, "<": -1}[sign]

    return by_side
