"""Instance files."""

import os
from pathlib import Path

from lopcore.errors import InputError
from lopcore.instance import Instance
from lopcore.readers import lolib
from lopcore.readers.text import read_text


def read(path: str | os.PathLike[str]) -> Instance:
    """Read an instance in the LOLIB format, and name it after the file.

    Raises
    ------
    InputError
        If the file cannot be read or holds no valid instance.
    """
    file = Path(path)
    try:
        return Instance(lolib.parse(read_text(file)), name=_printable(file.name))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _printable(name: str) -> str:
    """A file's name need not be valid UTF-8, but JSON and HDF5 strings must."""
    return os.fsencode(name).decode(errors="backslashreplace")
