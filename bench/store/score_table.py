"""Rescoring a table of claimed values, each with its instance and ordering."""

import csv
import io
import math
from pathlib import Path

import lopcore
from bench.store.verifying import sum_before
from bench.study.sources import one_file
from bench.study.start_file import items_named
from lopcore import InputError
from lopcore.instance import held
from lopcore.readers.text import read_text

_COLUMNS = {"name", "value", "order"}


def read_claims(path: Path) -> list[dict[str, str]]:
    try:
        text = read_text(path)
        csv.field_size_limit(max(len(text), csv.field_size_limit()))
        rows = csv.DictReader(io.StringIO(text), restval="", skipinitialspace=True)
        if not {*(rows.fieldnames or ())} >= _COLUMNS or not (claims := list(rows)):
            raise InputError("needs a header with name, value and order, then rows, with commas")
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    return claims


def fault_of(claim: dict[str, str], folder: Path) -> str | None:
    """The name is that of a file in `folder`, or of a fetched instance."""
    name, text = claim["name"].strip(), claim["value"].strip()
    try:
        claimed = int(text) if text.lstrip("+-").isdecimal() else float(text)
    except ValueError:
        return f"the value {text!r} is no plain number"
    try:
        instance = lopcore.read(one_file(folder / name if (folder / name).exists() else Path(name)))
        value = sum_before(held(instance), list(items_named(claim["order"].split(), instance)))
    except InputError as error:
        return str(error)
    rounded = isinstance(value, float) and math.isclose(value, claimed, rel_tol=1e-12)
    if value == claimed or rounded:
        return None
    return f"the claimed value is {text}, but the ordering scores {value}"
