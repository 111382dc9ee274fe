"""A user's small table with named columns, however a spreadsheet saved it."""

import csv
import io
from collections.abc import Iterator

from lopcore import InputError


def named_rows(
    text: str, *needed: set[str], any_name: bool = False
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row under the header, with its line. The header has a name from each needed set.

    A line that begins with # is a comment, unless it has several cells and `any_name` may be one.
    """
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    lines = map(_key, text.splitlines())
    first = next((t for t in lines if all(any(n in t for n in names) for names in needed)), "")
    delimiter = max(",;\t", key=first.count)
    rows, header = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), None
    for row in rows:
        cells = [cell.strip() for cell in row]
        is_data = any_name and header and any(cells[1:])
        if not any(cells) or (cells[0].startswith("#") and not is_data):
            continue
        if header is None:
            keys = list(map(_key, cells))
            header = keys if all(names.intersection(keys) for names in needed) else None
        elif any(cells[len(header) :]):
            raise InputError(f"line {rows.line_num}: has more cells than the header")
        else:
            yield rows.line_num, dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
    if header is None:
        wanted = ", and ".join(" or ".join(sorted(names, reverse=True)) for names in needed)
        raise InputError(f"needs a header with the column {wanted}")


def _key(title: str) -> str:
    return title.lower().replace(" ", "_").replace("-", "_")
