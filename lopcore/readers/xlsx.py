"""Excel workbooks. A sheet is read as its CSV export would be."""

import contextlib
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from lopcore.errors import InputError, unknown
from lopcore.readers.options import Options, Parsed, show, show_some
from lopcore.readers.tables.choice import read_table
from lopcore.readers.tables.doubt import NoTableError
from lopcore.readers.tables.grid import Grid, grid_of
from lopcore.readers.text import Document

_MOST_ROWS = 2**20  # Excel's own limit


def recognises(document: Document) -> bool:
    if document.magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file. Save it as .xlsx or as CSV")
    return document.magic.startswith(b"PK\x03\x04")


def parse(document: Document, options: Options) -> Parsed:
    """The first sheet that holds a table. Those before it are taken for notes."""
    refusal = InputError("is empty")
    for count, (name, others, grid) in enumerate(_sheets(document, options)):
        try:
            parsed = read_table(grid, options)
        except NoTableError as error:
            hint = f"\nThat is the sheet {show(name)}, and --sheet names one of {show_some(others)}"
            refusal = refusal if count else InputError(f"{error}{hint * bool(others)}")
            continue
        except InputError as error:
            raise InputError(f"sheet {show(name)}: {error}") from None
        note = f"read the sheet {show(name)}, and not {show_some(others)} (--sheet)"
        return parsed._replace(notes=[*[note] * bool(others), *parsed.notes])
    raise refusal


def _sheets(document: Document, options: Options) -> Iterator[tuple[str, list[str], Grid]]:
    """Those that are not empty, each with the names of the others."""
    import openpyxl

    with _explained():
        with zipfile.ZipFile(document.binary()) as archive:
            options.check_bytes(sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                with archive.open(member) as part:
                    if b"<!DOCTYPE" in part.read(2**16):
                        raise InputError("declares XML entities, which no workbook needs")
        book = openpyxl.load_workbook(document.binary(), read_only=True, data_only=True)
    names = [sheet.title for sheet in book.worksheets]
    if options.sheet and options.sheet not in names:
        raise unknown("sheet", options.sheet, names)
    for name in [options.sheet] if options.sheet else names:
        with _explained():
            grid = grid_of(_rows(book[name]), options)
        if next(grid.rows(), None):
            yield name, [] if options.sheet else [other for other in names if other != name], grid


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise InputError(f"is not a readable .xlsx workbook: {error}") from None


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # a file may claim any size
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MOST_ROWS:
            raise InputError(f"has more than {_MOST_ROWS} rows")
        yield number, values
