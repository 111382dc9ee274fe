"""Solve instances with every method and seed, and store the results."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from dataclasses import replace

from bench.cluster.shares import own_share
from bench.commands.study_options import add_study_options, load_study
from bench.parallel.group import Group
from bench.report.formats import table
from bench.running.execute import Executor
from bench.running.job import Survey, survey, work
from bench.running.provenance import describe_job, describe_scaling_job
from bench.running.recorder import Recorder
from bench.running.team_sizes import Wave, plan_waves
from bench.store.folder import Folder, is_finished
from bench.store.plans import write_plan
from bench.store.record import Outcome
from bench.study.series import parse_point
from bench.study.spec import RunSpec
from bench.text import align, say, variant

EXAMPLE = "mpirun -n 8 python -m bench instances/ --method windows,hybrid --time 5 --seeds 3"


def add_arguments(parser: ArgumentParser) -> None:
    add_study_options(parser, demo=True)
    parser.add_argument(
        "--dry-run", action="store_true", help="list the runs and their core-hours, and stop"
    )
    parser.add_argument(
        "--share",
        metavar="all|K/N",
        help="do all runs, or every Nth from the Kth (default: all, or an array task's share)",
    )
    parser.add_argument("--point", help=SUPPRESS)  # set by `scale`


def main(args: Namespace, world: Group) -> int:
    study, instances = load_study(args, world)
    specs = study.runs(instances)
    if args.point:
        specs = [replace(spec, point=parse_point(args.point, world.size)) for spec in specs]

    def look() -> tuple[set[str], int, Survey]:
        own, jobs = own_share(specs, args.share, None if args.dry_run else study.out)
        found = survey(Folder(study.out), specs, own, world.size, jobs)
        return {spec.id for spec in own}, jobs, found

    ids, jobs, found = world.from_first(look)
    own = [spec for spec in specs if spec.id in ids]
    if args.dry_run:
        print("" if world.rank else _listing(own, found), end="")
        return 0
    pending = found.pending(own)
    waves = plan_waves(pending, found.sizes, world.size)
    world.from_first(found.folder.prepare)
    world.from_first(lambda: write_plan(study.out, specs, found.sizes))
    job = world.from_first(describe_job) | (describe_scaling_job(world) if args.point else {})

    if world.rank == 0:
        if not args.inputs:
            say("No input given: running a small generated demo suite.")
        if jobs > 1:
            say(f"This job is one of {jobs}, and takes {len(own)} of {len(specs)} runs (--share).")
        _announce(len(own), waves, found, world.size)
    recorder = Recorder(found.folder, job, study.checkpoint)
    outcomes = work(world, pending, found.sizes, Executor(recorder))
    return 0 if world.rank else _conclude(own, found, outcomes)


def _listing(specs: list[RunSpec], found: Survey) -> str:
    rows, hours = [["instance", "n", "method", "seed", "ranks", "seconds", "state"]], [0.0, 0.0]
    for spec in specs:
        stored, ranks = found.stored.get(spec.id), found.sizes[spec.id]
        state = "done" if is_finished(stored) else stored.status if stored else "to do"
        hours[state == "done"] += ranks * spec.nominal_seconds / 3600
        numbers = str(spec.seed), str(ranks), f"{spec.nominal_seconds:g}"
        name = variant(spec.method, spec.params)
        rows.append([spec.instance.name, str(spec.instance.n), name, *numbers, state])
    kind = "roughly" if any(spec.rounds for spec in specs) else "at most"
    return align(rows, left=(0, 2, 6)) + (
        f"Runs: {len(specs)}, of {kind} {sum(hours):.4g} core-hours. "
        f"Left to do: {len(found.pending(specs))}, of {hours[0]:.4g} core-hours.\n"
    )


def _announce(runs: int, waves: list[Wave], found: Survey, ranks: int) -> None:
    if kept := runs - sum(len(wave.specs) for wave in waves):
        say(f"Runs already in the results folder, and kept: {kept}.")
    for teams, specs in waves:
        sizes = " or ".join(map(str, sorted(set(teams))))
        say(f"Runs: {len(specs)}. Ranks: {ranks}. Teams: {len(teams)}, of size {sizes}.")
        if (first := max(found.sizes[spec.id] for spec in specs)) > ranks:
            say(f"Warning: this study's teams had {first} ranks. These runs will have fewer.")
        if sum(teams) < ranks:
            say(f"Ranks left idle, as there is no other team for them: {ranks - sum(teams)}.")


def _conclude(specs: list[RunSpec], found: Survey, outcomes: dict[str, Outcome]) -> int:
    summaries = {run.id: run for run in found.stored.values() if is_finished(run)}
    summaries |= {run_id: o.summary for run_id, o in outcomes.items() if o.summary}
    shown = [summaries[spec.id] for spec in specs if spec.id in summaries]
    if held := sum(outcome.held for outcome in outcomes.values()):
        say(f"Runs left to another job that is doing them: {held}.")
    if left := len(specs) - len(shown) - held:
        say(f"Runs not started: {left}. The same command does the rest.")
    say(f"Results are in {found.folder.path}")
    print(table.render_runs(shown), end="")
    if error := next(filter(None, (outcome.store_error for outcome in outcomes.values())), None):
        say(f"lopbench: {error}")
    return int(bool(error) or any(summary.status == "failed" for summary in shown))
