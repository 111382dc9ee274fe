"""Excel workbooks. A sheet is read as its CSV export would be."""

import warnings
import zipfile
from typing import Any

from lopcore.errors import InputError, unknown
from lopcore.readers import table
from lopcore.readers.grid import Grid, Row
from lopcore.readers.options import Options, Parsed, show, show_some
from lopcore.readers.text import Document

_SEPARATOR = "\x1f"  # XML cannot hold it, so no cell does
_MOST_ROWS = 2**20  # Excel's own limit


def recognises(document: Document) -> bool:
    if document.magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file. Save it as .xlsx or as CSV")
    return document.magic.startswith(b"PK\x03\x04")


def parse(document: Document, options: Options) -> Parsed:
    try:
        with warnings.catch_warnings(action="ignore"):
            rows, notes = _sheet_rows(document, options)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise InputError(f"is not a readable .xlsx workbook: {error}") from None
    parsed = table.from_grid(Grid(lambda: iter(rows), "point"), options)
    return parsed._replace(notes=[*notes, *parsed.notes])


def _sheet_rows(document: Document, options: Options) -> tuple[list[Row], list[str]]:
    import openpyxl

    with zipfile.ZipFile(document.binary()) as archive:
        options.check_bytes(sum(member.file_size for member in archive.infolist()))
    book = openpyxl.load_workbook(document.binary(), read_only=True, data_only=True)
    names = [sheet.title for sheet in book.worksheets]
    if options.sheet and options.sheet not in names:
        raise unknown("sheet", options.sheet, names)
    for name in [options.sheet] if options.sheet else names:
        if rows := _rows(book[name], options):
            others = [] if options.sheet else [other for other in names if other != name]
            note = f"read the sheet {show(name)}, and not {show_some(others)} (--sheet)"
            return rows, [note] if others else []
    raise InputError("is empty")


def _rows(sheet: Any, options: Options) -> list[Row]:
    sheet.reset_dimensions()  # a file may claim any size
    texts, size = {}, 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MOST_ROWS:
            raise InputError(f"has more than {_MOST_ROWS} rows")
        if text := _SEPARATOR.join(map(_text, values)).rstrip(_SEPARATOR):
            texts[number] = text
            options.check_bytes(size := size + len(text))
    # Empty cells at the end of a row are not stored.
    width = max((text.count(_SEPARATOR) for text in texts.values()), default=0)
    options.check_bytes(width * len(texts))
    return [
        Row(number, text + _SEPARATOR * (width - text.count(_SEPARATOR)), _SEPARATOR)
        for number, text in texts.items()
    ]


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else repr(value)
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
