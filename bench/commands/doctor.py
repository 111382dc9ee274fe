"""Say whether a site is ready. Start it under the launcher that jobs will use."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bench.cluster import checks
from bench.instances.cache import cache_folder
from bench.parallel.group import Group
from bench.study.study import Study
from bench.text import counted, printable

EXAMPLE = "srun --mpi=pmi2 --nodes=2 --ntasks=8 python -m bench doctor --out results"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Study.out,
        metavar="DIR",
        help="results folder (default: results)",
    )


def main(args: Namespace, world: Group) -> int:
    findings = [
        *(check(world) for check in (checks.library, checks.launcher, checks.cores)),
        *(check(world) for check in (checks.clocks, checks.latency)),
        checks.folder(world, "results", args.out, "--out", writing=True),
        checks.folder(world, "cache", cache_folder(), "LOPBENCH_CACHE", writing=False),
    ]
    if world.rank:
        return 0
    for topic, text, cure in findings:
        print(printable(f"{'PROBLEM' if cure else 'ok':9}{topic:10}{text}"))
        if cure:
            print(f"{'':19}{cure}")
    problems = sum(bool(finding.cure) for finding in findings)
    print(f"Not ready: {counted(problems, 'problem')}." if problems else "Ready.")
    return int(bool(problems))
