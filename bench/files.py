"""Files that are either whole or absent."""

import contextlib
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO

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
    with drafting(path) as stream:
        stream.write(data)


@contextlib.contextmanager
def drafting(path: Path) -> Iterator[IO[bytes]]:
    """A hidden file, which gets the name `path` once it is whole."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except BaseException as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        if isinstance(error, OSError):
            raise StoreError(f"{path}: cannot be written: {error.strerror}") from None
        raise


def sync_folder(path: Path) -> None:
    """Make its names outlast a loss of power, where the file system can."""
    descriptor = os.open(path, os.O_RDONLY)
    with contextlib.suppress(OSError):
        os.fsync(descriptor)
    os.close(descriptor)


def write_text(path: Path, text: str) -> None:
    """In place, as the path may be a pipe or a link."""
    try:
        path.write_text(text, encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise StoreError(f"{path}: cannot be written: {error.strerror}") from None
