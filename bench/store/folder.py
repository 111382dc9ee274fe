"""Writing a results folder: one file per run in runs/, and one per matrix in instances/."""

import os
from pathlib import Path
from typing import NamedTuple

from bench import signals
from bench.files import make_folder, safe_name
from bench.parallel.group import Group
from bench.store.files import root_text
from bench.store.record import FINISHED, Record, Summary
from bench.store.results import KINDS, Results, Stored
from bench.store.runs import is_intact, read_record, read_summary, write_record
from bench.store.weights import write_weights
from bench.study.spec import RunSpec
from lopcore import InputError, Instance

_READ_IN_FULL = 2000  # of more runs, only the status is read, which takes a third of the time


class Seen(NamedTuple):
    status: str
    summary: Summary | None = None


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._names: dict[str, str] = {}  # of unfinished runs, whose instance may be renamed since

    def prepare(self) -> None:
        make_folder(self.path)
        for kind in KINDS:
            make_folder(self.path / f"{kind}s")

    def survey(self, specs: list[RunSpec], world: Group | None = None) -> dict[str, Seen]:
        """Those of `specs` that are stored, finished or not, by their ids.

        With a `world`, all its ranks call this and share the reading, for rank 0's `specs`.
        """
        world = world or Group()

        def listing() -> list[str]:
            wanted = {spec.id for spec in specs}
            names = Results(self.path).names("run") if os.path.isdir(self.path) else []  # noqa: PTH112
            return [name for name in names if name.rpartition("-")[2] in wanted]

        def look(place: int) -> Seen | None:
            signals.check()
            if place >= _READ_IN_FULL:
                return _status(f"{self.path}/runs/{names[place]}.h5")
            summary = _summary(Stored(self.path, "run", names[place]))
            return Seen(summary.status, summary) if summary else None

        names, found = world.from_first(listing), dict[str, Seen]()
        for name, seen in zip(names, world.map(look, range(len(names))), strict=False):
            if is_finished(found.get(run_id := name.rpartition("-")[2])):
                continue
            if seen:
                found[run_id] = seen
            if not is_finished(seen):
                self._names[run_id] = name
        return found

    def summary(self, spec: RunSpec) -> Summary | None:
        """None for a run that is missing or damaged."""
        return _summary(self._stored(spec))

    def record(self, spec: RunSpec) -> Record | None:
        """None if it is damaged, as a proof must not go on from nodes that have changed."""
        try:
            return self._stored(spec).read(
                lambda group: read_record(group) if is_intact(group) else None
            )
        except InputError:
            return None

    def save(self, spec: RunSpec, record: Record, instance: Instance | None) -> None:
        """Never replaces a finished run. The matrix goes first, so no ordering is without it."""
        fingerprint = spec.instance.fingerprint
        if instance and not (path := self.path / f"instances/{fingerprint}.h5").exists():
            write_weights(path, instance, fingerprint)
        if not is_finished(self.summary(spec)):
            write_record(Path(str(self._stored(spec))), record)

    def _stored(self, spec: RunSpec) -> Stored:
        name = f"{safe_name(spec.instance.name)}-{safe_name(spec.method)}-seed{spec.seed}-{spec.id}"
        return Stored(self.path, "run", self._names.get(spec.id, name))


def is_finished(run: Summary | Seen | None) -> bool:
    return run is not None and run.status in FINISHED


def _summary(stored: Stored) -> Summary | None:
    try:
        return stored.read(lambda group: read_summary(group, ordering=False))
    except InputError:
        return None


def _status(path: str) -> Seen | None:
    return Seen(status) if (status := root_text(path, "status")) else None
