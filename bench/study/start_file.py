"""An ordering to start from: a ranking or JSON that `solve` wrote, or a list of items."""

import csv
import io
import json
from pathlib import Path

from lopcore import InputError, Instance
from lopcore.readers.options import show
from lopcore.readers.text import read_text


def read_start(path: Path, instance: Instance) -> tuple[int, ...]:
    try:
        return items_named(_names(read_text(path), instance), instance)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _names(text: str, instance: Instance) -> list[str]:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if {*lines} == (known := {*(instance.labels or ())}):
        return lines
    if text.lstrip().startswith(("{", "[")):
        try:
            data = json.loads(text)
            listed = data if isinstance(data, list) else data["labels"] or data["order"]
            return list(map(str, listed))
        except (ValueError, KeyError, TypeError):
            raise InputError("is neither a JSON list nor the output of `solve --json`") from None
    delimiter = max(",;\t", key=text[:100].count)
    rows = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    cells = [row for row in ([cell.strip() for cell in row] for row in rows) if any(row)]
    for index, row in enumerate(cells):  # a header may stand under a title
        header = [cell.lower() for cell in row]
        if "label" in header and ("rank" in header or not {*row} <= known):
            column = header.index("label")
            return [below[column] for below in cells[index + 1 :] if len(below) > column]
    names = [cell for row in cells for cell in row if cell]
    return names if len(names) == instance.n else " ".join(names).split()


def items_named(names: list[str], instance: Instance) -> tuple[int, ...]:
    """Labels if the instance has any, and else numbers from 0."""
    labels = instance.labels or tuple(map(str, range(instance.n)))
    # CSV puts an apostrophe before a label that looks like a formula.
    index = {prefix + label: item for prefix in ("'", "") for item, label in enumerate(labels)}
    order: dict[int, None] = {}
    for name in names:
        if name not in index:
            kind = (
                "label of the instance" if instance.labels else f"item from 0 to {instance.n - 1}"
            )
            raise InputError(f"{show(name)} is no {kind}")
        if index[name] in order:
            raise InputError(f"{show(name)} comes twice")
        order[index[name]] = None
    if missing := [label for item, label in enumerate(labels) if item not in order]:
        raise InputError(f"lacks {len(missing)} of the items, such as {show(missing[0])}")
    return tuple(order)
