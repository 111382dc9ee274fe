"""Instance files. To add a format, write a module with `recognises` and `parse`, and list it."""

import os
from pathlib import Path
from typing import Any, Protocol

from lopcore.errors import InputError, unknown
from lopcore.instance import Instance, adopt
from lopcore.matrices.dense import checked_matrix
from lopcore.matrices.sparse import Arcs
from lopcore.readers import dimacs, edges, lolib, matrix_market, npy, pace, preflib, table, xlsx
from lopcore.readers.options import Options, Parsed
from lopcore.readers.text import Document, open_document


class Reader(Protocol):
    def recognises(self, document: Document) -> bool: ...

    def parse(self, document: Document, options: Options) -> Parsed: ...


# The first that recognises a file reads it.
READERS: dict[str, Reader] = {
    "npy": npy,
    "xlsx": xlsx,
    "mtx": matrix_market,
    "preflib": preflib,
    "pace": pace,
    "dimacs": dimacs,
    "edges": edges,
    "lolib": lolib,
    "matrix": table,
}


def read(path: str | os.PathLike[str], **options: Any) -> Instance:
    """Read an instance, and name it after the file. Its `notes` say what was left out.

    Parameters
    ----------
    path
        A LOLIB file, a matrix, an edge list or PrefLib rankings, perhaps packed with gzip.
    **options
        `format`, `unranked`, `block`, `columns`, `header`, `decimal`, `delimiter`, `sheet`,
        `unweighted`, `max_items` and `max_mb`, as the program's flags of the same names.

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous, or holds no valid instance.
    """
    file, settings = Path(path), Options.of(options)
    if settings.format and settings.format not in READERS:
        raise unknown("format", settings.format, READERS)
    try:
        with open_document(file, settings) as document:
            parsed = _reader(document, settings).parse(document, settings)
        weights = parsed.matrix
        if settings.unweighted and not isinstance(weights, Arcs):
            weights = checked_matrix(weights, copy=None) != 0
        # Whatever could be read as a matrix has a matrix's fingerprint, which stored runs hold.
        instance = adopt(weights, parsed.labels, name_of(file), settings.matrix_items)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except MemoryError:
        raise InputError(f"{file}: does not fit in memory") from None
    instance.notes = tuple(parsed.notes)
    return instance


def _reader(document: Document, options: Options) -> Reader:
    # A sheet holds a matrix or an edge list, and these options only apply to such tables.
    if options.format in ("matrix", "edges") and xlsx.recognises(document):
        return xlsx
    if options.format:
        return READERS[options.format]
    reader = next(reader for reader in READERS.values() if reader.recognises(document))
    tabular = options.block or options.columns or options.delimiter
    return table if reader is lolib and tabular else reader


def name_of(file: Path) -> str:
    """A file's name need not be valid UTF-8, but JSON and HDF5 strings must."""
    return os.fsencode(file.name).decode(errors="backslashreplace")
