"""The lopbench harness. Its public interface is the command line and the result files."""

import os
from importlib import import_module
from typing import Any

__all__ = ["load_frames"]


def load_frames(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a results folder or a merged file.

    Returns
    -------
    A `pandas.DataFrame` for each table of `report`, by its name, with the columns of its CSV.
    "traces" has the `id`, `seconds` and `value` of each rise of every run's best value.

    Raises
    ------
    lopcore.InputError
        If there are no results, or pandas is not installed.
    """
    # On use, as a rank must set its signals and threads before the slow imports.
    frames: dict[str, Any] = import_module("bench.report.frames").load_frames(path)
    return frames
