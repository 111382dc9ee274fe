"""Solve instances with every method and seed, and store the results."""

import time
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from bench.commands.options import add_solving_options, count, method_params
from bench.execute import Executor
from bench.parallel.group import Group
from bench.parallel.pool import plan_teams, run_pool
from bench.progress import Progress, say
from bench.provenance import describe_job
from bench.record import Summary
from bench.reports import table
from bench.sources import find_files, inspect_sources
from bench.spec import RunSpec
from bench.store.folder import Folder
from bench.study import Study, demo_study
from bench.study_file import read_study
from lopcore import InputError
from lopcore.methods import METHODS

EXAMPLE = "mpirun -n 8 python -m bench instances/ --method windows,hybrid --time 5 --seeds 3"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        type=Path,
        metavar="FILE|DIR|STUDY.toml",
        help="instance files and folders of them, or one study (default: a generated demo suite)",
    )
    parser.add_argument(
        "--method", metavar="M[,M...]", help=f"of {', '.join(METHODS)} (default: hybrid)"
    )
    add_solving_options(parser)
    parser.add_argument(
        "--seeds", type=count, metavar="K", help="use K seeds, counting up from --seed (default: 1)"
    )
    parser.add_argument(
        "--team",
        type=count,
        metavar="RANKS",
        help="ranks per run (default: 1, or more if there are more ranks than runs)",
    )
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        help="where a study's instances are (default: beside it)",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="results folder (default: results)")


def main(args: Namespace, world: Group) -> int:
    folder = Folder(world.from_first(lambda: args.out or _default_folder(demo=not args.inputs)))
    study = world.from_first(partial(_study, args, folder.path))
    specs = study.runs(inspect_sources(study.sources, world))
    stored = world.from_first(partial(folder.finished, specs))
    pending = [spec for spec in specs if spec.id not in stored]
    teams = plan_teams(world.size, len(pending), study.team, repeatable=study.rounds is not None)
    world.from_first(folder.prepare)

    if world.rank == 0:
        _announce(args, len(stored), len(pending), teams, world.size)
    executor = Executor(folder, world.from_first(describe_job))
    with Progress(pending, shown=world.rank == 0) as progress:
        outcomes = run_pool(world, teams, pending, executor.run, progress.finished)
    if world.rank:
        return 0
    summaries = stored | {outcome.summary.id: outcome.summary for outcome in outcomes}
    code = _conclude(specs, summaries, folder)
    if error := next(filter(None, (outcome.store_error for outcome in outcomes)), None):
        say(f"lopbench: {error}")
        return 1
    return code


def _default_folder(demo: bool) -> Path:
    return Path("results", time.strftime("demo-%Y%m%d-%H%M%S")) if demo else Path("results")


def _study(args: Namespace, out: Path) -> Study:
    """Options on the command line override those of the study."""
    study = _named_study(args.inputs, args.data, out)
    if args.method is not None:
        study = replace(study, methods=[name.strip() for name in args.method.split(",")])
    if args.time is not None or args.rounds is not None:
        study = replace(study, time=args.time, rounds=args.rounds)
    given = {name: getattr(args, name) for name in ("seed", "seeds", "team", "bound")}
    study = replace(study, **{name: value for name, value in given.items() if value is not None})
    params = method_params(args.param, study.methods)
    return replace(study, params={m: study.params.get(m, {}) | params[m] for m in params})


def _named_study(inputs: list[Path], data: Path | None, out: Path) -> Study:
    if studies := [path for path in inputs if path.suffix.lower() == ".toml"]:
        if len(inputs) > 1:
            raise InputError(f"{studies[0]}: a study file must be the only input")
        return read_study(studies[0], data, out)
    if data:
        raise InputError("--data goes with a study file")
    return Study(find_files(inputs, skip=out)) if inputs else demo_study()


def _announce(args: Namespace, stored: int, pending: int, teams: list[int], ranks: int) -> None:
    if not args.inputs:
        say("No input given: running a small generated demo suite.")
    if stored:
        say(f"Runs already in the results folder, and kept: {stored}.")
    if pending:
        sizes = " or ".join(map(str, sorted(set(teams))))
        say(f"Runs: {pending}. Ranks: {ranks}. Teams: {len(teams)}, of size {sizes}.")
    if pending and sum(teams) < ranks:
        say(f"Ranks left idle, as they do not make another team: {ranks - sum(teams)}.")


def _conclude(specs: list[RunSpec], summaries: dict[str, Summary], folder: Folder) -> int:
    shown = [summaries[spec.id] for spec in specs if spec.id in summaries]
    if len(shown) < len(specs):
        say(f"Runs not started: {len(specs) - len(shown)}. The same command does the rest.")
    say(f"Results are in {folder.path}")
    print(table.render(shown), end="")
    return int(any(summary.status == "failed" for summary in shown))
