"""Instance files. To add a format, write a module with `recognises` and `parse`, and list it."""

import os
import re
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from lopcore.errors import InputError, unknown
from lopcore.instance import Instance, Reading, adopt
from lopcore.matrices import containers
from lopcore.matrices.sparse import Arcs
from lopcore.readers import delimited, frames, json_lines, lolib, matrix_market, npy, preflib, xlsx
from lopcore.readers.graphs import adjacency, dimacs, dot, gml, graphml, pace, pajek
from lopcore.readers.options import Options, Parsed, counted, show
from lopcore.readers.tables import choice
from lopcore.readers.text import Document, open_document


class Reader(Protocol):
    def recognises(self, document: Document) -> bool: ...

    def parse(self, document: Document, options: Options) -> Parsed: ...


# The first that recognises a file reads it.
READERS: dict[str, Reader] = {
    "npy": npy,
    "xlsx": xlsx,
    "mtx": matrix_market,
    "jsonl": json_lines,
    "graphml": graphml,
    "gml": gml,
    "dot": dot,
    "pajek": pajek,
    "adjlist": adjacency,
    "preflib": preflib,
    "pace": pace,
    "dimacs": dimacs,
    "edges": delimited,
    "lolib": lolib,
    **dict.fromkeys(choice.FORMATS, delimited),
}


def read(path: str | os.PathLike[str] | Any, **options: Any) -> Instance:
    """Read an instance, and name it after the file. Its `notes` say what was left out.

    Parameters
    ----------
    path
        A file of any format in docs/formats.md, perhaps packed with gzip, or a pandas frame.
    **options
        The program's reading options, with _ for -.

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous, or holds no valid instance.
    """
    settings, file = Options.of(options), Path("frame" if frames.is_frame(path) else path)
    if settings.format and settings.format not in READERS:
        raise unknown("format", settings.format, READERS)
    try:
        parsed = frames.parse(path, settings) if frames.is_frame(path) else _parse(file, settings)
        weights = parsed.matrix
        if settings.margins and parsed.format != "games":
            raise InputError("--margins needs games with scores")
        if settings.unweighted and not isinstance(weights, Arcs):
            settings.check_items(len(parsed.labels or "1"))
            weights = adopt(weights, None, "").matrix != 0
        # Whatever could be read as a matrix has a matrix's fingerprint, which stored runs hold.
        instance = adopt(weights, parsed.labels, name_of(file), settings.matrix_items)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except MemoryError:
        raise InputError(f"{file}: does not fit in memory") from None
    instance.notes = tuple(parsed.notes)
    plain = f"a matrix of {counted(instance.n, 'item')}"
    if isinstance(weights, Arcs):
        plain = (
            f"{counted(int(np.count_nonzero(weights.weights)), 'arc')} between "
            f"{counted(instance.n, 'item')}"
        )
    instance._reading = Reading(parsed.format, parsed.summary or plain)
    return instance


def _parse(file: Path, options: Options) -> Parsed:
    with open_document(file, options) as document:
        name = _format(document, options)
        parsed = READERS[name].parse(document, options)
    notes = list(parsed.notes)
    if document.guessed and (
        odd := [label for label in parsed.labels or () if not label.isascii()]
    ):
        if any(re.search(r"[^\x00-\x7f]{4}", label) for label in odd[:1000]):
            raise InputError(
                f"is not UTF-8, and as Windows-1252 it has names such as {show(odd[0])}. Give its "
                "encoding, such as --encoding cp1251, --encoding gbk or --encoding shift_jis"
            )
        notes.append(
            f"it is not UTF-8, so it is read as Windows-1252, as in {show(odd[0])} (--encoding)"
        )
    return parsed._replace(format=parsed.format or name, notes=notes)


def _format(document: Document, options: Options) -> str:
    if options.format in choice.FORMATS:  # these say what a table holds, in whichever container
        return next(
            (n for n in ("xlsx", "jsonl") if READERS[n].recognises(document)), options.format
        )
    if options.format:
        return options.format
    name = next((name for name, reader in READERS.items() if reader.recognises(document)), "matrix")
    tabular = (
        options.block or options.columns or options.delimiter or options.voters or options.best
    )
    return "matrix" if name == "lolib" and tabular else name


def _from_frame(frame: Any) -> tuple[Any, list[Any] | None]:
    parsed = frames.parse(frame, Options())
    return parsed.matrix, None if parsed.labels is None else list(parsed.labels)


containers.other_frames.append(_from_frame)


def name_of(file: Path) -> str:
    """A file's name need not be valid UTF-8, but JSON and HDF5 strings must."""
    return os.fsencode(file.name).decode(errors="backslashreplace")
