"""Studies in TOML. docs/studies.md gives the keys."""

import glob
import tomllib
from pathlib import Path
from typing import Any

from bench.sources import Source, find_files
from bench.study import Study
from lopcore import InputError
from lopcore.params import unknown
from lopcore.readers.text import read_text

FORMAT_VERSION = 1

_KINDS: dict[str, tuple[str, tuple[type, ...]]] = {
    "format_version": ("an integer", (int,)),
    "instances": ("a list of paths", (list,)),
    "methods": ("a list of names", (list,)),
    "params": ("a table for each method", (dict,)),
    "time": ("a number", (int, float)),
    "rounds": ("an integer", (int,)),
    "seed": ("an integer", (int,)),
    "seeds": ("an integer", (int,)),
    "team": ("an integer", (int,)),
    "bound": ("true or false", (bool,)),
}


def read_study(path: Path, data: Path | None, skip: Path) -> Study:
    """Instance paths are relative to `data`, or else to the file's own folder."""
    try:
        values = _checked(tomllib.loads(read_text(path)))
        values.pop("format_version", None)
        patterns = values.pop("instances")
        return Study([s for p in patterns for s in _find(p, data or path.parent, skip)], **values)
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from None


def _checked(values: dict[str, Any]) -> dict[str, Any]:
    version = values.get("format_version", 1)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"has format version {version}, so it needs a newer lopbench")
    for key, value in values.items():
        if key not in _KINDS:
            raise unknown("key", key, _KINDS)
        description, types = _KINDS[key]
        if type(value) not in types or not _holds_the_right_things(value):
            raise InputError(f"{key} must be {description}, not {value!r}")
    if "instances" not in values:
        raise InputError("the key instances is missing")
    for method in values.get("params", {}):
        if method not in (methods := values.get("methods", ["hybrid"])):
            raise unknown("method in params", method, methods)
    return values


def _holds_the_right_things(value: object) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(entry, str) and "\0" not in entry for entry in value)
    return not isinstance(value, dict) or all(isinstance(entry, dict) for entry in value.values())


def _find(pattern: str, base: Path, skip: Path) -> list[Source]:
    # A name that exists is taken as it is, even if it holds * or [.
    names = glob.glob(glob.escape(pattern), root_dir=base)  # noqa: PTH207
    names = names or sorted(glob.glob(pattern, root_dir=base, recursive=True))  # noqa: PTH207
    if not names:
        raise InputError(f"no file matches {pattern!r} in {base}; --data names another folder")
    return find_files((base / name for name in names), skip)
