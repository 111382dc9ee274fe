"""Instances for the benchmarks."""

from pathlib import Path

import lopcore
from bench.study.sources import one_file


def load(name, **options):
    """A file, or a fetched instance by its name."""
    return lopcore.read(one_file(Path(name)), **options)
