"""Solve one instance, with all ranks as one team."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bench.commands.options import add_solving_options, method_params
from bench.execute import Executor
from bench.parallel.group import Group
from bench.progress import Progress, say
from bench.provenance import describe_job
from bench.record import Summary
from bench.reports.table import number, percent, printable
from bench.sources import Source
from bench.store.folder import Folder
from bench.study import Study
from lopcore.methods import METHODS

EXAMPLE = "mpirun -n 4 python -m bench solve N-t1d100.01 --time 2 --json"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the instance")
    parser.add_argument(
        "--method", default="hybrid", metavar="M", help=f"of {', '.join(METHODS)} (default: hybrid)"
    )
    add_solving_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="DIR", help="also store the run in this folder")


def main(args: Namespace, world: Group) -> int:
    study = Study(
        [Source(args.file)],
        methods=[args.method],
        params=method_params(args.param, [args.method]),
        time=args.time,
        rounds=args.rounds,
        seed=1 if args.seed is None else args.seed,
        team=world.size,
        bound=bool(args.bound),
    )
    folder = Folder(args.out) if args.out else None
    executor = Executor(folder, world.from_first(describe_job) if folder else {})
    # The file is read only once, as it may be a pipe.
    specs = study.runs([world.from_first(lambda: executor.preload(study.sources[0]))])
    if folder:
        world.from_first(folder.prepare)
        if world.rank == 0 and folder.finished(specs):
            say(f"{folder.path} already holds this run, and keeps it. The new one is not stored.")
    with Progress(specs, shown=world.rank == 0) as progress:
        outcome = executor.run(specs[0], world)
        if outcome is None:
            return 0
        progress.finished(outcome)
    summary = outcome.summary
    print(json.dumps(summary.to_json()) if args.json else _describe(summary))
    if outcome.store_error:
        say(f"lopbench: {outcome.store_error}")
    return int(summary.status == "failed" or bool(outcome.store_error))


def _describe(summary: Summary) -> str:
    facts = {
        "instance": f"{summary.instance} (n = {summary.n})",
        "status": summary.status,
        "value": number(summary.value),
        "bound": number(summary.bound),
        "gap": percent(summary.gap),
        "seconds": f"{summary.seconds:.2f}",
        "order": " ".join(map(str, summary.labels or summary.order or [])),
    }
    return "\n".join(f"{name:9}{printable(text)}" for name, text in facts.items())
