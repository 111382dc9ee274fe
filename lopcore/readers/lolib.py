"""The LOLIB format: an optional title line, n, then n * n weights in rows that may wrap."""

import re
from collections.abc import Iterator

import numpy as np

from lopcore._core import MAX_ITEMS
from lopcore.arrays import Matrix
from lopcore.errors import InputError

_SIZE = re.compile(r"\+?[0-9]+")
_INTEGER = re.compile(r"[+-]?[0-9]+")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_PLAIN = re.compile(r"[0-9\s+.eE-]*")

_Line = tuple[int, str]


def parse(text: str) -> Matrix:
    lines = _content(text)
    n, rest = _header(lines)
    rows = [_numbers(*rest), *(_numbers(*line) for line in lines)]
    count = sum(map(len, rows))
    if count != n * n:
        cause = "too short" if count < n * n else "too long"
        raise InputError(f"{cause}: n = {n} needs {n * n} weights, but there are {count}")
    return np.concatenate(rows).reshape(n, n)


def _content(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield number, content


def _header(lines: Iterator[_Line]) -> tuple[int, _Line]:
    """Return n, and what follows it on its line."""
    line = next(lines, None)
    if line is None:
        raise InputError("is empty")
    if not all(_NUMBER.fullmatch(word) for word in line[1].split()[:2]):
        line = next(lines, line)  # the first was a title
    number, content = line
    size, *rest = content.split(maxsplit=1)
    if not _SIZE.fullmatch(size):
        raise InputError(f"line {number}: expected the number of items, but found {_show(size)}")
    if not 1 <= float(size) <= MAX_ITEMS:
        raise InputError(f"line {number}: n must be 1 to {MAX_ITEMS}, but is {_show(size)}")
    return int(float(size)), (number, "".join(rest))


def _numbers(number: int, content: str) -> Matrix:
    words = content.split()
    # NumPy alone would also take "1_000", "nan" and other scripts' digits.
    if _PLAIN.fullmatch(content):
        real = any(mark in content for mark in ".eE")
        try:
            values = np.array(words, dtype=np.float64 if real else np.int64)
        except (ValueError, OverflowError):
            pass
        else:
            if np.isfinite(values).all():
                return values
    fault = next(filter(None, map(_fault, words)), "a weight is too long to read")
    raise InputError(f"line {number}: {fault}")


def _fault(word: str) -> str | None:
    if _INTEGER.fullmatch(word):
        return f"{_show(word)} does not fit in 64 bits" if abs(float(word)) >= 2**63 else None
    if _NOT_FINITE.fullmatch(word) or (_NUMBER.fullmatch(word) and np.isinf(float(word))):
        return f"{_show(word)} is not finite"
    return None if _NUMBER.fullmatch(word) else f"{_show(word)} is not a number"


def _show(word: str) -> str:
    return repr(word if len(word) <= 30 else word[:27] + "...")
