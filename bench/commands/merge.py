"""Pack results folders into one HDF5 file, which report, status and verify read too."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bench.parallel.group import Group
from bench.store.merge import merge
from bench.store.results import Results
from bench.text import counted, printable, say

EXAMPLE = "python -m bench merge results more-results --out all.h5"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folders", nargs="+", type=Path, metavar="DIR", help="results folders or merged files"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="if it exists, its runs are kept (default: the first folder's name with .h5)",
    )


def main(args: Namespace, _: Group) -> int:
    first = args.folders[0].resolve()
    out = args.out or first.parent / f"{first.name.removesuffix('.h5')}.h5"
    earlier = [out] if os.path.isfile(out) else []  # noqa: PTH113
    count, faults = merge([Results(path) for path in (*args.folders, *earlier)], out)
    for fault in faults:
        say(printable(f"lopbench: left out {fault}"))
    print(f"Packed {counted(count, 'run')} into {out}")
    return int(bool(faults))
