"""Versioned HDF5 files that are either whole or absent."""

import contextlib
import io
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

import h5py

from lopcore import InputError

FORMAT_VERSION = 1


class StoreError(Exception):
    """A result could not be written."""


@contextlib.contextmanager
def create(path: Path, kind: str) -> Iterator[h5py.File]:
    """Build the file in memory, as HDF5 does not recover from a kill or a full disk."""
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["format"] = f"lopbench {kind}"
        file.attrs["format_version"] = FORMAT_VERSION
        yield file
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(image.getbuffer())
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise StoreError(f"{path}: cannot be written: {error.strerror}") from None


@contextlib.contextmanager
def open_file(path: Path, kind: str) -> Iterator[h5py.File]:
    """Whatever a damaged file makes its reader raise becomes an InputError that names it."""
    try:
        # A file never changes once it has its name, and locks fail on some network file systems.
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("format") != f"lopbench {kind}":
                raise InputError(f"is not a lopbench {kind} file")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(f"has format version {version}, so it needs a newer lopbench")
            yield file
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{path}: is missing") from None
    except Exception as error:
        raise InputError(f"{path}: is damaged: {error}") from None
