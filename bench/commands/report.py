"""Show the runs in a results folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bench import signals
from bench.parallel.group import Group
from bench.progress import say
from bench.reports import FORMATS
from bench.store.folder import Folder
from bench.store.runs import read_summary
from lopcore import InputError

EXAMPLE = "python -m bench report results --format json --out runs.json"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a results folder")
    parser.add_argument("--format", choices=FORMATS, default="table", help="(default: table)")
    parser.add_argument("--out", type=Path, metavar="PATH", help="write to this file")


def main(args: Namespace, world: Group) -> int:
    if world.rank:
        return 0
    summaries, code = [], 0
    for path in Folder(args.folder).run_files():
        signals.check()
        try:
            summaries.append(read_summary(path))
        except InputError as error:
            say(f"lopbench: left out {error}")
            code = 1
    summaries.sort(key=lambda run: (run.instance, run.method, str(run.params), run.ranks, run.seed))
    text = FORMATS[args.format](summaries)
    if args.out is None:
        print(text, end="")
        return code
    try:
        args.out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{args.out}: cannot be written: {error.strerror}") from None
    return code
