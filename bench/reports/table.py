"""A plain table with one row per run."""

from collections.abc import Container

from bench.record import Summary


def render(runs: list[Summary]) -> str:
    header = [
        "instance",
        "n",
        "method",
        "seed",
        "ranks",
        "value",
        "bound",
        "gap",
        "seconds",
        "status",
    ]
    return align([header, *map(_row, runs)], left=(0, 2, len(header) - 1))


def _row(run: Summary) -> list[str]:
    settings = (f"{name}={value}" for name, value in run.params.items())
    return [
        run.instance,
        str(run.n),
        " ".join([run.method, *settings]),
        str(run.seed),
        str(run.ranks),
        number(run.value),
        number(run.bound),
        percent(run.gap),
        f"{run.seconds:.2f}",
        run.status,
    ]


def align(rows: list[list[str]], left: Container[int]) -> str:
    """Pad the cells to columns: those in `left` on the right, the others on the left."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join((str.ljust if i in left else str.rjust)(c, widths[i]) for i, c in enumerate(row))
        for row in rows
    )
    return "".join(f"{line.rstrip()}\n" for line in lines)


def number(value: int | float | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.3%}"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
