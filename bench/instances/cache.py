"""Where fetched instances are kept, so that they work by name and with no network."""

import os
from pathlib import Path

from bench.instances.catalog import Entry, catalog
from bench.text import counted
from lopcore import InputError


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    return Path(os.environ.get("LOPBENCH_CACHE") or Path(home, "lopbench"))


def cached_path(entry: Entry) -> Path:
    return cache_folder() / entry.set / entry.name


def cached_files(name: str) -> list[Path]:
    """The files of a set or an instance of the catalog, or none if it has no such name."""
    wanted = catalog().select(name)
    if missing := [entry for entry in wanted if not cached_path(entry).is_file()]:
        raise InputError(
            f"{name}: is no file, and the cache in {cached_path(missing[0]).parent} lacks "
            f"{len(missing)} of its {counted(len(wanted), 'instance')}. "
            f"Run `python -m bench fetch {name}` on a machine with a network"
        )
    return [cached_path(entry) for entry in wanted]
