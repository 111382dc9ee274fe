"""Count the runs that are done, running, failed, interrupted and missing."""

import json
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from bench.parallel.group import Group
from bench.report.analysis.listings import unfinished_table
from bench.report.analysis.loading import load_unpacked
from bench.report.formats.table import render_table

EXAMPLE = "python -m bench status results"

_STATES = ("done", "running", "failed", "interrupted", "missing")
_MOST_LISTED = 20


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="a results folder or a merged file"
    )
    parser.add_argument("--json", action="store_true", help="print the counts as one JSON object")


def main(args: Namespace, _: Group) -> int:
    loaded, packed = load_unpacked(args.folder)
    found = Counter(
        [*(loaded.state(run.summary) for run in loaded.runs), *map(loaded.state, loaded.missing)]
    )
    found["done"] += packed
    counts = {
        "total": found.total(),
        **{s: found[s] for s in _STATES},
        "damaged": len(loaded.damaged),
    }
    if args.json:
        print(json.dumps(counts))
        return 0
    for state, count in counts.items():
        if count or state != "damaged":
            print(f"{state:12}{count:7}")
    table = unfinished_table(loaded)
    if table.rows:
        rows = sorted(table.rows, key=lambda row: row[-2] == "missing")[:_MOST_LISTED]
        more = [f"The first {len(rows)} of {len(table.rows)}: `report --table unfinished` has all."]
        shown = table._replace(rows=rows, notes=more if len(rows) < len(table.rows) else [])
        print(f"\n{render_table(shown)}", end="")
    return 0
