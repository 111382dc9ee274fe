"""The LOLIB format: an optional title line, n, then n * n weights in rows that may wrap."""

import contextlib
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from lopcore._core import MAX_ITEMS
from lopcore.arrays import Matrix
from lopcore.errors import InputError

_SIZE = re.compile(r"\+?[0-9]+")
_INTEGER = re.compile(r"[+-]?[0-9]+")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_BATCH_CHARACTERS = 2**16

_Line = tuple[int, str]


def parse(text: str) -> Matrix:
    lines = _content(text)
    n, rest = _header(lines)
    rows = [_numbers(batch) for batch in _batches(chain([rest], lines))]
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


def _batches(lines: Iterator[_Line]) -> Iterator[list[_Line]]:
    """Group lines, so that short ones do not each pay for a call to NumPy."""
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line[1])
        if size >= _BATCH_CHARACTERS:
            yield batch
            batch, size = [], 0
    if size:
        yield batch


def _numbers(batch: list[_Line]) -> Matrix:
    text = " ".join(content for _, content in batch)
    real = any(mark in text for mark in ".eE")
    with contextlib.suppress(ValueError):
        values = np.loadtxt([text], np.float64 if real else np.int64, comments=None, ndmin=1)
        if np.isfinite(values).all():
            return values
    faults = ((number, _fault(word)) for number, content in batch for word in content.split())
    number, fault = next((f for f in faults if f[1]), (batch[0][0], "a weight cannot be read"))
    raise InputError(f"line {number}: {fault}")


def _fault(word: str) -> str | None:
    if _INTEGER.fullmatch(word):
        return f"{_show(word)} does not fit in 64 bits" if abs(float(word)) >= 2**63 else None
    if _NOT_FINITE.fullmatch(word) or (_NUMBER.fullmatch(word) and np.isinf(float(word))):
        return f"{_show(word)} is not finite"
    return None if _NUMBER.fullmatch(word) else f"{_show(word)} is not a number"


def _show(word: str) -> str:
    return repr(word if len(word) <= 30 else word[:27] + "...")
