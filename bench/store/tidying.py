"""Moving a folder's finished files into packs, and small packs into larger ones.

Whatever is deleted is whole in a pack by then, on the disk. So a kill at any moment, or two jobs
that tidy at once, can only leave something there twice, and readers take it once.
"""

import contextlib
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from bench import signals
from bench.files import make_folder, sync_folder
from bench.store.claims import Claims
from bench.store.files import check_format, naming, open_image, root_text
from bench.store.packs import Member, Pack, stems, write_pack
from bench.store.record import FINISHED
from bench.store.runs import read_summary, summary_line
from lopcore import InputError

LEAST_FILES = 200  # a smaller study keeps a file for each run
_LARGEST_FILE, _FULL_PACK = 2**24, 2**23  # bytes
_MOST_SMALL_PACKS = 8
_RUNS_PER_LOOK = 100
_CLAIM = "packing"


def is_due(run_id: str) -> bool:
    """After one run in so many, however many jobs and ranks share the folder."""
    return int(run_id, 16) % _RUNS_PER_LOOK == 0


def tidy(folder: Path, claims: Claims, failed: set[str] | None = None) -> None:
    """If it cannot, as on a full disk, the files stay as they are.

    `failed` collects the names of failed runs, so that a job does not look at them each time.
    """
    failed = set() if failed is None else failed
    with contextlib.suppress(InputError, OSError):
        loose = {kind: {*stems(folder, f"{kind}s")} - failed for kind in ("run", "instance")}
        crowded = {kind: names for kind, names in loose.items() if len(names) >= LEAST_FILES}
        if not (crowded and claims.take(_CLAIM)):
            return
        try:
            make_folder(folder / "packs")
            for kind, names in crowded.items():
                _pack(folder, kind, _finished_files(folder / f"{kind}s", kind, names, failed))
                _pack(folder, kind, _small_packs(folder / "packs", kind))
        finally:
            claims.release()


_Source = tuple[Path, list[Member]]


def _pack(folder: Path, kind: str, sources: Iterable[_Source]) -> None:
    paths, members, size = list[Path](), dict[str, Member](), 0

    def write() -> None:
        sync_folder(write_pack(folder, kind, list(members.values())).parent)
        for path in paths:
            path.unlink(missing_ok=True)

    for path, own in sources:
        paths.append(path)
        members.update((member.name, member) for member in own)
        size += sum(len(member.packed) for member in own)
        if size >= _FULL_PACK:
            write()
            paths, members, size = [], {}, 0
        if signals.stopping():
            break
    if members:
        write()


def _finished_files(
    folder: Path, kind: str, names: set[str], failed: set[str]
) -> Iterator[_Source]:
    """These never change again. Damaged ones stay where a user can find them."""
    for name in sorted(names):
        path, member = folder / f"{name}.h5", None
        if kind == "run" and (status := root_text(str(path), "status")) not in FINISHED:
            failed.update([name] * (status == "failed"))
            continue
        with contextlib.suppress(InputError), naming(path):
            if path.stat().st_size <= _LARGEST_FILE:
                check_format(root := open_image(image := path.read_bytes()), kind)
                line = summary_line(read_summary(root, ordering=False)) if kind == "run" else b""
                member = Member(name, line, zlib.compress(image, 1))
        if member:
            yield path, [member]


def _small_packs(folder: Path, kind: str) -> Iterator[_Source]:
    small = [p for p in sorted(folder.glob(f"{kind}-*.h5")) if os.path.getsize(p) < _FULL_PACK]  # noqa: PTH202
    for path in small if len(small) >= _MOST_SMALL_PACKS else ():
        members = []
        with contextlib.suppress(InputError), naming(path):
            members = list(Pack(path).members())
        if members:
            yield path, members
