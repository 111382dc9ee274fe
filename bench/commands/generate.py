"""Write seeded random instances in the LOLIB format, or graphs in DIMACS."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bench import signals
from bench.commands.options import count, counts
from bench.files import make_folder, write_whole
from bench.instances.generate import FAMILIES, recipes
from bench.instances.writing import as_file
from bench.parallel.group import Group
from bench.text import say

EXAMPLE = "python -m bench generate planted --n 100,200 --count 5 --out instances > optima.csv"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("family", metavar="FAMILY", help=f"of {', '.join(FAMILIES)}")
    parser.add_argument(
        "--n", type=counts, default=[100], metavar="N[,N...]", help="(default: 100)"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="(default: 1)")
    parser.add_argument(
        "--count", type=count, default=1, metavar="K", help="use K seeds for each n (default: 1)"
    )
    parser.add_argument(
        "--out", type=Path, default=Path(), metavar="DIR", help="(default: the current folder)"
    )


def main(args: Namespace, _: Group) -> int:
    wanted = recipes(args.family, args.n, args.seed, args.count)
    make_folder(args.out)
    if wanted[0].family == "planted":
        print("name,n,fingerprint,best_known")
    for recipe in wanted:
        with signals.raising():
            instance, optimum = recipe.make(), recipe.optimum()
            data = as_file(instance)
        write_whole(args.out / instance.name, data)
        say(f"Wrote {args.out / instance.name}")
        if optimum is not None:
            print(instance.name, instance.n, instance.fingerprint, optimum, sep=",")
    return 0
