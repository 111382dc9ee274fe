"""Write a SLURM array for the runs that a study still lacks, and perhaps submit it."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from bench.cluster import scripts, submission
from bench.cluster.packing import pack, usable_seconds
from bench.commands.options import count
from bench.commands.study_options import add_study_options, load_study, run_arguments
from bench.parallel.group import Group
from bench.running.job import survey
from bench.store.claims import Claims
from bench.store.folder import Folder
from bench.store.plans import write_plan
from bench.study.resources import Resources
from bench.study.spec import RunSpec
from bench.text import say
from lopcore import InputError

EXAMPLE = "python -m bench slurm jobs/lolib.toml --throttle 20 --submit"


def add_arguments(parser: ArgumentParser) -> None:
    add_study_options(parser)
    parser.add_argument("--submit", action="store_true", help="also hand the scripts to sbatch")
    parser.add_argument("--throttle", type=count, metavar="K", help="at most K tasks at a time")
    parser.add_argument("--wall", metavar="H:MM:SS", help="a task's wall time (default: 1:00:00)")
    parser.add_argument("--ranks", type=count, metavar="N", help="a task's ranks (default: a team)")


def main(args: Namespace, world: Group) -> int:
    if world.rank:
        return 0
    if args.submit:
        submission.check_sbatch()
    study, instances = load_study(args, Group())
    given = {"throttle": args.throttle, "time": args.wall, "ranks": args.ranks}
    resources = replace(study.slurm, **{k: v for k, v in given.items() if v is not None})
    specs = study.runs(instances)
    found = survey(Folder(study.out), specs, specs, ranks=1, jobs=1)
    running = Claims(study.out).live()
    if not (pending := [spec for spec in found.pending(specs) if spec.id not in running]):
        say(f"Nothing to submit: all {len(specs)} runs are done or running.")
        return 0

    team = max(found.sizes[spec.id] for spec in pending)
    ranks = resources.ranks or max(team, resources.nodes or 1)
    _check(resources, team, ranks, pending)
    tasks = pack(pending, ranks // team, usable_seconds(resources))
    most = submission.max_array_size(resources)
    found.folder.prepare()
    write_plan(study.out, specs, found.sizes)

    folder, name = submission.new_folder(study.out), args.inputs[0].stem
    arrays = []
    for first in range(0, len(tasks), most):
        indices = scripts.array_range(min(most, len(tasks) - first), resources)
        arrays.append([f"--array={indices}", "array.sbatch", str(first)])
    arguments, listing = run_arguments(args, study), folder / "tasks.txt"
    files = {
        "array.sbatch": scripts.array_script(
            name, resources, ranks, len(tasks[:most]), arguments, listing
        ),
        "tasks.txt": "".join(" ".join(spec.id for spec in task) + "\n" for task in tasks),
        "finish.sbatch": scripts.finish_script(name, resources, study.out.absolute()),
        # A throttle holds within one array, so throttled arrays follow each other.
        "submit.sh": scripts.submit_script([*arrays, ["finish.sbatch"]], bool(resources.throttle)),
    }
    say(f"Runs: {len(pending)} of {len(specs)}. Tasks: {len(tasks)}, of {ranks} ranks.")
    return submission.hand_over(folder, files, args.submit)


def _check(resources: Resources, team: int, ranks: int, pending: list[RunSpec]) -> None:
    if max(team, resources.nodes or 1) > ranks:
        raise InputError(f"a task's {ranks} ranks are fewer than a team's, or than its nodes")
    for spec in pending:
        if not spec.resumable and spec.nominal_seconds > usable_seconds(resources):
            raise InputError(
                f"a run of {spec.method} takes about {spec.nominal_seconds:g} s and has no "
                f"checkpoints, so it needs a wall time longer than {resources.time}"
            )
