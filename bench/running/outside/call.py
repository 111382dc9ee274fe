"""The program that calls a user's Python function. It imports nothing of lopbench."""

import importlib
import json
import sys
from functools import reduce
from pathlib import Path

import numpy as np


def _load(path: str) -> object:
    data = np.load(path)
    if path.endswith(".npy"):
        return data
    from scipy.sparse import csr_array  # its import would be charged to every callable

    return csr_array((data["weights"], (data["tails"], data["heads"])), (int(data["n"]),) * 2)


def main(name: str, matrix_file: str, output: str, arguments: str) -> None:
    module, _, function = name.rpartition(":")
    sys.path.insert(0, str(Path.cwd()))
    if module.endswith(".py"):
        sys.path.insert(0, str(Path(module).resolve().parent))
        module = Path(module).stem
    solve = reduce(getattr, function.split("."), importlib.import_module(module))
    order = solve(_load(matrix_file), **json.loads(arguments))  # type: ignore[operator]
    Path(output).write_text(" ".join(map(str, order)))


if __name__ == "__main__":
    main(*sys.argv[1:])
