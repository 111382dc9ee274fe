"""Plain text for a terminal."""

import sys
from collections.abc import Container, Iterable, Mapping

from lopcore.readers.options import counted as counted

OUT_OF_MEMORY = (
    "ran out of memory. Every rank holds the whole instance, so give each more memory, or run "
    "fewer on a node"
)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {printable(note)}.")


def align(rows: list[list[str]], left: Container[int]) -> str:
    """Pad the cells to columns: those in `left` on the right, the others on the left."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join((str.ljust if i in left else str.rjust)(c, widths[i]) for i, c in enumerate(row))
        for row in rows
    )
    return "".join(f"{line.rstrip()}\n" for line in lines)


def number(value: int | float | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.3%}"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def variant(method: str, params: Mapping[str, object]) -> str:
    return " ".join([method, *(f"{name}={value}" for name, value in params.items())])


def budget(time_limit: float | None, rounds: int | None) -> str:
    return counted(rounds, "round") if rounds else f"{time_limit:g} s"
