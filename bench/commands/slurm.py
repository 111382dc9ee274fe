"""Write a SLURM array for the runs that a study still lacks, and perhaps submit it."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from bench.cluster import scripts, submission
from bench.cluster.assignment import from_study
from bench.cluster.packing import pack, usable_seconds
from bench.commands.options import count
from bench.commands.study_options import add_study_options, load_study
from bench.parallel.group import Group
from bench.store.claims import Claims
from bench.study.resources import Resources
from bench.study.spec import RunSpec
from bench.text import counted, say
from lopcore import InputError

EXAMPLE = "python -m bench slurm jobs/lolib.toml --throttle 20 --submit"


def add_arguments(parser: ArgumentParser) -> None:
    add_study_options(parser)
    parser.add_argument("--submit", action="store_true", help="also hand the scripts to sbatch")
    parser.add_argument("--throttle", type=count, metavar="K", help="at most K tasks at a time")
    parser.add_argument("--wall", metavar="H:MM:SS", help="a task's wall time (default: 1:00:00)")
    parser.add_argument("--ranks", type=count, metavar="N", help="a task's ranks (default: a team)")


def main(args: Namespace, _: Group) -> int:
    if args.submit:
        submission.check_sbatch()
    study = load_study(args)
    given = {"throttle": args.throttle, "time": args.wall, "ranks": args.ranks}
    resources = replace(study.slurm, **{k: v for k, v in given.items() if v is not None})
    found = from_study(study, "all", Group())
    taken = submission.queued_runs(study.out) | Claims(study.out).live()
    if not (pending := [spec for spec in found.pending if spec.id not in taken]):
        say("Nothing to submit: every run is done, running or queued.")
        return 0

    team = max(found.sizes[spec.id] for spec in pending)
    ranks = resources.ranks or max(team, resources.nodes or 1)
    _check(resources, team, ranks, pending)
    tasks = pack(pending, ranks // team, usable_seconds(resources))
    most = submission.max_array_size(resources)
    resources = submission.with_launcher(resources)
    found.prepare()

    folder, name = submission.new_folder(study.out), args.inputs[0].stem
    arrays = {}
    for first in range(0, len(tasks), most):
        indices = scripts.array_range(min(most, len(tasks) - first), resources)
        arrays[first] = [f"--array={indices}", "array.sbatch", str(first)]
    snapshot = folder / submission.SNAPSHOT
    files = {
        "array.sbatch": scripts.array_script(name, resources, ranks, len(tasks[:most]), snapshot),
        **submission.task_files(study, tasks, found.sizes),
        "finish.sbatch": scripts.finish_script(name, resources, study.out.absolute()),
        # A throttle holds within one array, so throttled arrays follow each other.
        "submit.sh": scripts.submit_script(arrays, bool(resources.throttle)),
    }
    say(f"Runs: {len(pending)} of {found.total}. Tasks: {len(tasks)}, of {counted(ranks, 'rank')}.")
    return submission.hand_over(folder, files, args.submit)


def _check(resources: Resources, team: int, ranks: int, pending: list[RunSpec]) -> None:
    if max(team, resources.nodes or 1) > ranks:
        raise InputError(f"a task of {counted(ranks, 'rank')} is too small for a team or its nodes")
    for spec in pending:
        if not spec.resumable and spec.nominal_seconds > usable_seconds(resources):
            raise InputError(
                f"a run of {spec.method} takes about {spec.nominal_seconds:g} s and has no "
                f"checkpoints, so it needs a wall time longer than {resources.time}"
            )
