"""Packing folders, and earlier merged files, into one HDF5 file."""

from pathlib import Path

import h5py

from bench import signals
from bench.store.record import FINISHED
from bench.store.results import KINDS, Results, Stored
from bench.store.runs import read_summary
from bench.store.streaming import create_on_disk
from lopcore import InputError


def merge(sources: list[Results], path: Path) -> tuple[int, list[str]]:
    """Return the number of runs packed, and a message for each damaged part that is left out."""
    faults: list[str] = []
    runs = _best_of_each(sources, faults)
    others = [
        stored for results in sources for kind in KINDS[1:] for stored in results.listing(kind)
    ]
    with create_on_disk(path, "merged") as (file, check_disk):
        parents = {kind: file.create_group(f"{kind}s") for kind in KINDS}
        for stored in (*runs, *others):
            signals.check()
            check_disk()
            try:
                if stored.name not in parents[stored.kind]:
                    _copy(stored, parents[stored.kind])
            except InputError as error:
                faults.append(str(error))
        count = len(parents["run"])
    return count, faults


def _copy(stored: Stored, parent: h5py.Group) -> None:
    stored.read(lambda group: h5py.h5o.copy(group.id, b".", parent.id, stored.name.encode()))


def _best_of_each(sources: list[Results], faults: list[str]) -> list[Stored]:
    """Of the copies of a run, the first that is finished, or else the one that got furthest."""
    best: dict[str, tuple[tuple[bool, float], Stored]] = {}
    for stored in (stored for results in sources for stored in results.runs()):
        signals.check()
        try:
            run = stored.read(lambda group: read_summary(group, ordering=False))
        except InputError as error:
            faults.append(str(error))
            continue
        merit = run.status in FINISHED, run.seconds * (run.status == "interrupted")
        if run.id not in best or merit > best[run.id][0]:
            best[run.id] = merit, stored
    return [stored for _, stored in best.values()]
