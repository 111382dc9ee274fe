"""What a user can say about a file, and what a reader gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from lopcore._core import MAX_ITEMS
from lopcore.arrays import Matrix
from lopcore.errors import InputError, unknown

DEFAULT_MAX_ITEMS = 20_000
DEFAULT_MAX_MB = 2_000


def _option(text: str, kind: type = str, choices: Sequence[str] = (), default: Any = None) -> Any:
    return field(default=default, metadata={"help": text, "type": kind, "choices": choices})


@dataclass(frozen=True)
class Options:
    """Each is a keyword of `read`, a flag of the program and a key of a study's [read] table."""

    format: str | None = _option("the file's format (default: by content and extension)")
    unranked: str = _option(
        "in ballots, leave unranked items uncompared, or rank them last (default: skip)",
        choices=("skip", "last"),
        default="skip",
    )
    block: str | None = _option("a table's weights, as cells (B2:G7) or as labels (FIRST:LAST)")
    columns: str | None = _option("an edge list's columns, FROM,TO[,WEIGHT], by name or number")
    header: str | None = _option("whether the first row holds names", choices=("yes", "no"))
    decimal: str | None = _option("the decimal mark", choices=("point", "comma"))
    delimiter: str | None = _option(
        "what separates cells", choices=("comma", "semicolon", "tab", "bar", "space")
    )
    sheet: str | None = _option("a workbook's sheet, by name (default: the first)")
    max_items: int = _option(
        f"refuse a larger n; at most {MAX_ITEMS} (default: {DEFAULT_MAX_ITEMS})",
        int,
        default=DEFAULT_MAX_ITEMS,
    )
    max_mb: int = _option(
        f"refuse a file that unpacks to more megabytes (default: {DEFAULT_MAX_MB})",
        int,
        default=DEFAULT_MAX_MB,
    )

    def __post_init__(self) -> None:
        for entry in fields(self):
            value, kind = getattr(self, entry.name), entry.metadata["type"]
            if value is None and entry.default is None:
                continue
            if type(value) is not kind or (kind is int and value < 1):
                wanted = "a positive integer" if kind is int else "text"
                raise InputError(f"{entry.name} must be {wanted}, not {value!r}")
            if entry.metadata["choices"] and value not in entry.metadata["choices"]:
                raise unknown(entry.name, value, entry.metadata["choices"])
        if self.max_items > MAX_ITEMS:
            raise InputError(f"max_items can be at most {MAX_ITEMS}, not {self.max_items}")

    @classmethod
    def of(cls, values: dict[str, Any]) -> "Options":
        names = [entry.name for entry in fields(cls)]
        if wrong := [name for name in values if name not in names]:
            raise unknown("reading option", wrong[0], names)
        return cls(**values)

    def check_items(self, n: int, line: int | None = None) -> None:
        """Call this before allocating anything of size n."""
        if not 1 <= n <= self.max_items:
            where = f"line {line}: " if line else ""
            cure = f". --max-items raises the limit, up to {MAX_ITEMS}" if n > 0 else ""
            raise InputError(f"{where}n must be 1 to {self.max_items}, but is {n}{cure}")

    def check_bytes(self, size: int) -> None:
        if size > self.max_mb * 10**6:
            raise InputError(f"holds more than {self.max_mb} MB. --max-mb raises the limit")


class Parsed(NamedTuple):
    matrix: Matrix
    labels: Sequence[str] | None = None
    notes: Sequence[str] = ()  # what was left out or assumed


def show(word: str) -> str:
    return repr(word if len(word) <= 30 else word[:27] + "...")


def show_some(words: Sequence[str], most: int = 8) -> str:
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(map(show, words[:most])) + more
