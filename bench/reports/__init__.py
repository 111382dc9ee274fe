"""Report formats. To add one, write a module with `render`, and list it here."""

from collections.abc import Callable

from bench.record import Summary
from bench.reports import json_list, paper, table

FORMATS: dict[str, Callable[[list[Summary]], str]] = {
    "table": table.render,
    "json": json_list.render,
    "paper": paper.render,
}
