"""Reading results, the same way from a folder and from a merged file."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import h5py

from bench.store.files import check_format, naming, open_file, open_root
from bench.store.weights import read_weights
from lopcore import InputError
from lopcore.matrices.entries import Entries

T = TypeVar("T")

KINDS = ("run", "instance", "plan")  # each is kept under its plural


@dataclass(frozen=True)
class Stored:
    """A file of a folder, or the group that it became in a merged file."""

    origin: Path
    kind: str
    name: str
    merged: h5py.Group | None = None

    def __str__(self) -> str:
        inner = f"{self.kind}s/{self.name}"
        return f"{self.origin}/{inner}.h5" if self.merged is None else f"{self.origin}:{inner}"

    def read(self, reader: Callable[[h5py.Group], T]) -> T:
        with naming(self):
            if self.merged is None:
                group = open_root(str(self))
            else:
                group = h5py.Group(
                    h5py.h5g.open(self.merged.id, f"{self.kind}s/{self.name}".encode())
                )
            check_format(group, self.kind)
            return reader(group)


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._merged = None
        if os.path.isfile(path):  # noqa: PTH113
            with open_file(path, "merged") as root:
                self._merged = root

    def listing(self, kind: str) -> list[Stored]:
        return [Stored(self.path, kind, name, self._merged) for name in self.names(kind)]

    def names(self, kind: str) -> list[str]:
        if self._merged is not None:
            with naming(self.path):
                names = list(self._merged[f"{kind}s"])
        else:
            try:
                files = os.listdir(self.path / f"{kind}s")  # noqa: PTH208
            except (FileNotFoundError, NotADirectoryError):
                files = []
            except OSError as error:
                raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None
            names = [file[:-3] for file in files if file.endswith(".h5") and file[0] != "."]
        return sorted(names)

    def runs(self) -> list[Stored]:
        """There may be none yet, but only if some are planned."""
        if not os.path.exists(self.path):  # noqa: PTH110
            raise InputError(f"{self.path}: there is no such folder")
        if not (runs := self.listing("run")) and not self.listing("plan"):
            raise InputError(f"{self.path}: the folder holds no runs")
        return runs

    def weights(self, fingerprint: str) -> Entries:
        stored = Stored(self.path, "instance", fingerprint, self._merged)
        return stored.read(partial(read_weights, fingerprint))
