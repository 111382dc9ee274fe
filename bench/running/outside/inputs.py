"""The instance and the arguments, as an outside solver gets them."""

import shutil
import sys
from pathlib import Path

import numpy as np

from bench.instances.writing import arc_lines, arcs_of, as_file
from bench.running.outside.calling import caller
from bench.study.outside_solver import Solver
from bench.study.spec import RunSpec
from lopcore import InputError, Instance
from lopcore._core import MAX_ITEMS
from lopcore.readers.lolib import to_text
from lopcore.readers.options import Options
from lopcore.readers.text import open_document


def command_for(
    spec: RunSpec, solver: Solver, instance: Instance, file: Path, answer: Path
) -> list[str]:
    """Write the instance to `file`, or for a callable beside it."""
    if instance.n > MAX_ITEMS and not (solver.sparse or solver.stdin):
        raise InputError(
            f"{spec.method} gets a matrix, which cannot hold {instance.n} items. With "
            "`sparse = true` in its table, it gets arcs"
        )
    if solver.callable:
        if solver.sparse:
            arcs, file = arcs_of(instance), file.with_suffix(".npz")
            np.savez(file, n=arcs.n, tails=arcs.tails, heads=arcs.heads, weights=arcs.weights)
        else:
            np.save(file := file.with_suffix(".npy"), instance.matrix)
        arguments = {"seconds": spec.time_limit, "seed": spec.seed, **spec.params}
        return [*caller(solver, arguments), str(file), str(answer)]
    with file.open("wb") as stream:
        if solver.stdin and isinstance(origin := spec.instance.source.origin, Path):
            with open_document(origin, Options.of(spec.instance.reading)) as original:
                shutil.copyfileobj(original.binary(), stream)
        elif solver.stdin:
            stream.write(as_file(instance))
        elif solver.sparse:
            stream.writelines(arc_lines(arcs_of(instance), solver.first_item))
        else:
            stream.write(to_text(instance.matrix).encode())
    values = {"instance": file, "output": answer, "seed": spec.seed, "n": instance.n}
    values |= {"seconds": f"{spec.time_limit:.12g}", "python": sys.executable}
    return solver.arguments(spec.params | values)
