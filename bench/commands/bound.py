"""Bound the value of every ordering of an instance from above, by the triangle LP."""

import json
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

import lopcore
from bench import signals
from bench.commands.options import add_reading_options, reading_options
from bench.parallel.group import Group
from bench.study.sources import one_file
from bench.text import number, say_notes
from lopcore.running.budget import DEFAULT_SECONDS, check_budget

EXAMPLE = "python -m bench bound N-t1d100.01 --time 10 --json"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the instance")
    parser.add_argument(
        "--time",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="S",
        help="wall seconds; it ends sooner if the LP converges (default: %(default)g)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_options(parser)


def main(args: Namespace, _: Group) -> int:
    check_budget(args.time, None)
    began = time.monotonic()
    with signals.raising():
        instance = lopcore.read(one_file(args.file), **reading_options(args))
    say_notes(instance.notes)
    left = max(args.time - (time.monotonic() - began), 1e-9)
    bound = lopcore.bound(instance, time_limit=left, stop=signals.stopping)
    seconds = time.monotonic() - began
    found = {"instance": instance.name, "n": instance.n, "bound": bound, "seconds": seconds}
    print(json.dumps(found) if args.json else number(bound))
    return 0
