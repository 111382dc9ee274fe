"""The error for bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, matrix or option that cannot be used. The message names it and the cause."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """An error that names the nearest right word, or else all of them."""
    words = list(known)
    near = difflib.get_close_matches(str(name), words, n=1)
    hint = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(words) or 'none'}"
    return InputError(f"unknown {kind} {name!r}: {hint}")
