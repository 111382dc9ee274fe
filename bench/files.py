"""Files that are either whole or absent."""

import contextlib
import os
import re
import tempfile
import uuid
from pathlib import Path

from lopcore import InputError


class StoreError(InputError):
    """A file could not be written."""


def make_folder(path: Path) -> None:
    """Find out now, not after hours of solving, whether files can be written there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def safe_name(text: str) -> str:
    """Users' text as a part of a file's name."""
    return re.sub(r"[^\w.+-]|^[.-]", "_", text, flags=re.ASCII)[:80]


def write_whole(path: Path, data: bytes | memoryview) -> None:
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise StoreError(f"{path}: cannot be written: {error.strerror}") from None
