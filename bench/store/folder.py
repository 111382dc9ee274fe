"""Writing a results folder: a file for each run and each matrix, until those are packed."""

from pathlib import Path
from typing import NamedTuple

from bench import signals
from bench.files import make_folder, safe_name
from bench.parallel.group import Group
from bench.store.files import root_text
from bench.store.packs import key_of, stems
from bench.store.record import FINISHED, Record, Summary
from bench.store.results import KINDS, Stored, shelf_of
from bench.store.runs import is_intact, read_record, write_record
from bench.store.weights import write_weights
from bench.study.spec import RunSpec
from lopcore import InputError, Instance

_READ_IN_FULL = 2000  # of more runs, only the status is read, which takes a third of the time


class Seen(NamedTuple):
    status: str
    summary: Summary | None = None


_PACKED = Seen(FINISHED[-1])  # only finished runs are, and which status they have is no matter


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

        found: dict[str, Seen] = {}

        def listing() -> list[str]:
            wanted = {spec.id for spec in specs}
            names = sorted(stems(self.path, "runs")) if self.path.is_dir() else []
            places = shelf_of(self.path, "run").places if self.path.is_dir() else {}
            packed = wanted & places.keys()
            found.update(dict.fromkeys(packed, _PACKED))
            for run_id in packed if len(packed) < _READ_IN_FULL else ():
                summary = _summary(Stored(self.path, "run", run_id, packed=True))
                found[run_id] = _PACKED._replace(summary=summary)
            return [n for n in names if (run_id := key_of(n)) in wanted and run_id not in packed]

        def look(place: int) -> Seen | None:
            signals.check()
            if place >= _READ_IN_FULL and (seen := _status(f"{self.path}/runs/{names[place]}.h5")):
                return seen
            summary = _summary(Stored(self.path, "run", names[place]))
            return Seen(summary.status, summary) if summary else None

        names = world.from_first(listing)
        for name, seen in zip(names, world.map(look, range(len(names))), strict=False):
            if is_finished(found.get(run_id := key_of(name))):
                continue
            if seen:
                found[run_id] = seen
            if not is_finished(seen):
                self._names[run_id] = name
        return found

    def summary(self, spec: RunSpec) -> Summary | None:
        """None for a run that is missing or damaged."""
        loose = _summary(self._stored(spec))
        if loose and not is_finished(loose) and spec.id in shelf_of(self.path, "run").places:
            return _summary(self._stored(spec)._replace(packed=True))
        return loose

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
        path = self.path / f"instances/{fingerprint}.h5"
        if instance and not (
            path.exists() or fingerprint in shelf_of(self.path, "instance").places
        ):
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
        return stored.summary()
    except InputError:
        return None


def _status(path: str) -> Seen | None:
    return Seen(status) if (status := root_text(path, "status")) else None
