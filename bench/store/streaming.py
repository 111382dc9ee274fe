"""An HDF5 file that is too large to build in memory. It too is either whole or absent."""

import contextlib
import io
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py

from bench.files import drafting
from bench.store.files import mark_format


class _Disk(io.RawIOBase):
    """HDF5 can crash after a failed write. So it sees none: what the disk refuses stays here."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._at, self._size = descriptor, 0, 0
        self._refused: list[tuple[int, bytes]] = []
        self._error: OSError | None = None

    def check(self) -> None:
        if self._error:
            raise self._error

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._size)[whence]
        return self._at

    def write(self, data: Any) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left and not self._error:
                left = left[os.pwrite(self._descriptor, left, self._at + size - len(left)) :]
        except OSError as error:
            self._error = error
        if left:
            self._refused.append((self._at, bytes(data)))
        self._at += size
        self._size = max(self._size, self._at)
        return size

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        view[:] = os.pread(self._descriptor, len(view), self._at).ljust(len(view), b"\0")
        for at, data in self._refused:
            first, last = max(at, self._at), min(at + len(data), self._at + len(view))
            if first < last:
                view[first - self._at : last - self._at] = data[first - at : last - at]
        self._at += len(view)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._at if size is None else size
        try:
            os.ftruncate(self._descriptor, self._size)
        except OSError as error:
            self._error = self._error or error
        return self._size


@contextlib.contextmanager
def create_on_disk(path: Path, kind: str) -> Iterator[tuple[h5py.File, Callable[[], None]]]:
    """The file, and a function to call often, which ends the work if the disk is full."""
    with drafting(path) as stream:
        disk = _Disk(stream.fileno())
        with h5py.File(disk, "w") as file:
            limit_cache(file.id)
            mark_format(file, kind)
            yield file, disk.check
        disk.check()


def limit_cache(file: h5py.h5f.FileID) -> None:
    """HDF5 counts an object in its cache at its size on disk, which is a small part of its cost."""
    settings = file.get_mdc_config()
    settings.max_size = 2**24
    file.set_mdc_config(settings)
