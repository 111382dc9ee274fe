"""A results folder: one file per run in runs/, and one per matrix in instances/."""

import os
import re
import tempfile
from pathlib import Path

from bench.record import Record, Summary
from bench.spec import RunSpec
from bench.store.files import create, open_file
from bench.store.runs import read_summary, write_record
from lopcore import InputError, Instance
from lopcore.arrays import Matrix


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._runs = path / "runs"
        self._instances = path / "instances"

    def prepare(self) -> None:
        """Find out now, not after hours of solving, whether results can be written."""
        try:
            for folder in (self._runs, self._instances):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None

    def run_files(self) -> list[Path]:
        if not os.path.isdir(self.path):  # noqa: PTH112
            raise InputError(f"{self.path}: there is no such folder")
        if not (paths := self._listing()):
            raise InputError(f"{self.path}: the folder holds no runs")
        return paths

    def finished(self, specs: list[RunSpec]) -> dict[str, Summary]:
        """Those of `specs` that are stored and need no repeat, by their ids."""
        wanted = {spec.id for spec in specs}
        found = {}
        for path in self._listing():
            if path.stem.rpartition("-")[2] in wanted and (summary := _if_finished(path)):
                found[summary.id] = summary
        return found

    def save(self, record: Record, instance: Instance | None) -> None:
        """Never replaces a finished run. The matrix goes first, so no ordering is without it."""
        run = record.summary
        if instance and not (path := self._instances / f"{instance.fingerprint}.h5").exists():
            with create(path, "instance") as file:
                file.attrs["fingerprint"] = instance.fingerprint
                file.create_dataset("matrix", data=instance.matrix, compression=1, shuffle=True)
        name = re.sub(r"[^\w.+-]|^\.", "_", run.instance, flags=re.ASCII)[:80]
        path = self._runs / f"{name}-{run.method}-seed{run.seed}-{run.id}.h5"
        if not _if_finished(path):
            write_record(path, record)

    def matrix(self, fingerprint: str) -> Matrix:
        with open_file(self._instances / f"{fingerprint}.h5", "instance") as file:
            instance = Instance(file["matrix"][()])
            if instance.fingerprint != fingerprint:
                raise InputError("the matrix does not match its fingerprint")
        return instance.matrix

    def _listing(self) -> list[Path]:
        try:
            return sorted(self._runs.glob("[!.]*.h5"))
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None


def _if_finished(path: Path) -> Summary | None:
    """None for a run that is missing, damaged, failed or interrupted."""
    try:
        summary = read_summary(path)
    except InputError:
        return None
    return summary if summary.status in ("optimal", "budget") else None
