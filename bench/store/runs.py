"""The file of one run."""

import hashlib
import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bench.record import Record, Summary
from bench.store.files import create, open_file
from bench.store.tables import ROWS, Multiplier

_SPEC = (
    *("id", "instance", "n", "fingerprint", "method", "params", "with_bound"),
    *("seed", "time_limit", "rounds", "ranks"),
)
_RESULT = ("status", "value", "bound", "seconds", "error")
_COMPRESS_FROM_ROWS = 256  # below this, a chunk index takes more room than gzip saves


def write_record(path: Path, record: Record) -> None:
    run = record.summary
    spec = {name: getattr(run, name) for name in _SPEC}
    with create(path, "run") as file:
        file.attrs["spec"] = json.dumps(spec | {"settings": record.settings})
        file.attrs["provenance"] = json.dumps(record.provenance)
        for name in _RESULT:
            if (value := getattr(run, name)) is not None:
                file.attrs[name] = _storable(value) if isinstance(value, str) else value
        if run.order is not None:
            file["order"] = np.array(run.order, np.int32)
        if run.labels is not None:
            file["labels"] = np.array(list(map(_storable, run.labels)), h5py.string_dtype())
        for name, table in record.tables.items():
            packed = len(table) >= _COMPRESS_FROM_ROWS
            file.create_dataset(name, data=table, compression="gzip" if packed else None)
        file.attrs["checksum"] = _checksum(file)


def read_summary(path: Path) -> Summary:
    with open_file(path, "run") as file:
        return _summary(file)


def read_record(path: Path) -> tuple[Record, bool]:
    """The whole record, and whether it matches its checksum."""
    with open_file(path, "run") as file:
        tables = ROWS | ({"multipliers": Multiplier} if "multipliers" in file else {})
        record = Record(
            _summary(file),
            json.loads(file.attrs["spec"])["settings"],
            json.loads(file.attrs["provenance"]),
            {name: file[name][()][list(row._fields)] for name, row in tables.items()},
        )
        return record, file.attrs["checksum"] == _checksum(file)


def _summary(file: h5py.File) -> Summary:
    spec = json.loads(file.attrs["spec"])
    attrs = file.attrs
    return Summary(
        **{name: spec[name] for name in _SPEC},
        status=str(attrs["status"]),
        value=_number(attrs.get("value")),
        bound=_number(attrs.get("bound")),
        seconds=float(attrs["seconds"]),
        error=attrs.get("error"),
        order=[int(item) for item in file["order"][()].tolist()] if "order" in file else None,
        labels=file["labels"].asstr()[()].tolist() if "labels" in file else None,
    )


def _number(value: Any) -> int | float | None:
    if value is None:
        return None
    return int(value) if isinstance(value, np.integer) else float(value)


def _storable(text: str) -> str:
    """HDF5 strings are UTF-8, and end at a NUL."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")


def _checksum(file: h5py.File) -> str:
    """SHA-256 of every other attribute and dataset, as values and so free of their layout."""
    attributes = {name: np.asarray(value).tolist() for name, value in file.attrs.items()}
    attributes.pop("checksum", None)
    datasets = {name: file[name][()].tolist() for name in file}
    text = json.dumps([attributes, datasets], sort_keys=True, default=bytes.hex)
    return hashlib.sha256(text.encode()).hexdigest()
