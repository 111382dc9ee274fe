"""A solved instance in the user's terms: a ranking, and the tables that go with it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.files import StoreError
from bench.report.csv_text import write_rows
from bench.store.record import Summary, shortfall
from bench.text import number, percent, printable
from lopcore import Instance

_Rows = Iterator[list[object]]


def agreement(instance: Instance, order: list[int]) -> float | None:
    """The share of the weight that points forward. A negative weight counts as a reversed one."""
    position, agreeing, total = np.argsort(order), 0.0, 0.0
    for item, row in enumerate(instance.matrix):
        later, earlier = row[position > position[item]], row[position < position[item]]
        agreeing += float(later.clip(0).sum()) - float(earlier.clip(None, 0).sum())
        total += float(np.abs(later).sum()) + float(np.abs(earlier).sum())
    return agreeing / total if total else None


def describe(run: Summary, share: float | None) -> str:
    facts = {
        "instance": f"{run.instance} (n = {run.n})",
        "status": run.status,
        "value": number(run.value),
        "agrees": "-" if share is None else f"{share:.2%} of the weight",
        "bound": number(run.bound),
        "gap": percent(run.gap),
        "proof": _proof(run),
        "best": _against_best_known(run),
        "seconds": f"{run.seconds:.2f}",
        "order": " ".join(map(str, run.order or [])) if not run.labels else "",
    }
    lines = [f"{name:9}{text}" for name, text in facts.items() if text]
    if run.labels:
        lines += ["ranking", *(f"{place:7}  {label}" for place, label in enumerate(run.labels, 1))]
    return "\n".join(map(printable, lines))


def _proof(run: Summary) -> str:
    if run.status == "optimal":
        return "no ordering is better"
    if run.value is None or run.method == "exact":
        return ""
    return "none; --method exact looks for one"


def _against_best_known(run: Summary) -> str:
    if (gap := shortfall(run.value, run.best_known)) is None:
        return ""
    verdict = "above the catalog" if gap < 0 else f"{percent(gap)} below it" if gap else "level"
    return f"known {number(run.best_known)}; this is {verdict}"


def _names(instance: Instance, order: list[int]) -> list[object]:
    return [instance.labels[item] if instance.labels else item for item in order]


def _ranking(instance: Instance, order: list[int]) -> _Rows:
    yield ["rank", "item", "label"]
    for place, (item, name) in enumerate(zip(order, _names(instance, order), strict=True), 1):
        yield [place, item, name]


def _matrix(instance: Instance, order: list[int]) -> _Rows:
    names = _names(instance, order)
    yield ["", *names]
    for item, name in zip(order, names, strict=True):
        yield [name, *instance.matrix[item][order].tolist()]


def _backward(instance: Instance, order: list[int]) -> _Rows:
    names, items = _names(instance, order), np.array(order)
    yield ["from", "to", "weight"]
    for place, item in enumerate(order):
        weights = instance.matrix[item][items[:place]]
        yield from ([names[place], names[to], weights[to].item()] for to in np.flatnonzero(weights))


TABLES = {
    "ranking": ("the ranking", _ranking),
    "matrix": ("the matrix in the new order", _matrix),
    "backward": ("the arcs that point backward", _backward),
}


def write_table(name: str, path: Path, instance: Instance, order: list[int]) -> None:
    try:
        with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            write_rows(stream, TABLES[name][1](instance, order))
    except OSError as error:
        raise StoreError(f"{path}: cannot be written: {error.strerror}") from None
