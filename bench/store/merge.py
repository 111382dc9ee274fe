"""Putting folders, and earlier merged files, into one HDF5 file. What is packed stays packed."""

from collections import defaultdict
from pathlib import Path

import h5py

from bench import signals
from bench.store.files import mark_format, naming
from bench.store.packs import fill_pack, key_of, new_name
from bench.store.record import FINISHED
from bench.store.results import KINDS, Results, Stored, shelf_of
from bench.store.streaming import create_on_disk
from lopcore import InputError


def merge(sources: list[Results], path: Path) -> tuple[int, list[str]]:
    """Return the number of runs, and a message for each damaged part that is left out."""
    faults = [fault for results in sources for fault in results.faults()]
    chosen = {"run": _best_of_each(sources, faults)}
    for kind in KINDS[1:]:
        chosen[kind] = [stored for results in sources for stored in results.listing(kind)]
    with create_on_disk(path, "merged") as (file, check_disk):
        taken = {kind: set[str]() for kind in KINDS}
        for kind in KINDS:
            parent, packed = file.create_group(f"{kind}s"), defaultdict[Path, set[str]](set)
            for stored in chosen[kind]:
                if stored.packed:
                    packed[stored.origin].add(stored.name)
                elif stored.name not in taken[kind]:
                    signals.check()
                    check_disk()
                    taken[kind].update(_copy(stored, parent, faults))
            for origin, names in packed.items():
                taken[kind] |= _copy_packs(origin, kind, names - taken[kind], file, faults)
                check_disk()
    return len(taken["run"]), faults


def _copy(stored: Stored, parent: h5py.Group, faults: list[str]) -> list[str]:
    try:
        stored.read(lambda group: h5py.h5o.copy(group.id, b".", parent.id, stored.name.encode()))
    except InputError as error:
        faults.append(str(error))
        return []
    return [stored.name]


def _copy_packs(
    origin: Path, kind: str, names: set[str], file: h5py.File, faults: list[str]
) -> set[str]:
    """Those members of its packs, which a running job may be combining. Return the ones copied."""
    left, tried = set(names), set[object]()
    while left and (packs := [p for p in shelf_of(origin, kind).packs if p not in tried]):
        signals.check()
        tried.add(pack := packs[0])
        try:
            with naming(pack.path):
                members = [member for member in pack.members() if member.name in left]
        except InputError as error:
            faults += [str(error)] * pack.path.exists()
            continue
        if members:
            mark_format(group := file.create_group(f"packs/{new_name(kind)}"), "pack")
            fill_pack(group, members)
            left -= {member.name for member in members}
    return names - left


def _best_of_each(sources: list[Results], faults: list[str]) -> list[Stored]:
    """Of the copies of a run, the first that is finished, or else the one that got furthest."""
    best: dict[str, tuple[tuple[bool, float], Stored]] = {}
    for stored in (stored for results in sources for stored in results.runs()):
        signals.check()
        run_id, merit = key_of(stored.name), (True, 0.0)  # a pack holds only finished runs
        if not stored.packed:
            try:
                run = stored.summary()
            except InputError as error:
                faults.append(str(error))
                continue
            run_id = run.id
            merit = run.status in FINISHED, run.seconds * (run.status == "interrupted")
        if run_id not in best or merit > best[run_id][0]:
            best[run_id] = merit, stored
    return [stored for _, stored in best.values()]
