"""One run of an outside solver. We trust only its ordering, and score that ourselves."""

import json
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench import signals
from bench.instances.writing import arc_lines, arcs_of
from bench.running.outside.process import run_process
from bench.study.outside_solver import Solver
from bench.study.spec import RunSpec
from lopcore import InputError, Instance, Result
from lopcore._core import MAX_ITEMS
from lopcore.instance import checked_order
from lopcore.readers.lolib import to_text
from lopcore.result import Improvement

_SEARCHED_BYTES = 2**24
_BYTES_PER_ITEM = 12
_KEPT_CHARACTERS = 2**15
_SHOWN_LINES = 12


class Attempt(NamedTuple):
    """With neither a result nor an error, it was interrupted."""

    result: Result | None
    error: str | None
    seconds: float
    output: str | None = None


def attempt(spec: RunSpec, solver: Solver, instance: Instance) -> Attempt:
    """Its clock starts once its input file is written."""
    limit = spec.nominal_seconds
    allowed = limit + (max(2, limit / 10) if solver.grace is None else solver.grace)
    with tempfile.TemporaryDirectory(prefix="lopbench-") as scratch:
        out, err, answer = (Path(scratch, name) for name in ("stdout", "stderr", "output"))
        command = _command(spec, solver, instance, Path(scratch, "instance"), answer)
        began = time.monotonic()
        try:
            with out.open("wb") as stdout, err.open("wb") as stderr:
                streams = stdout, stderr
                code = run_process(
                    command, solver.folder, streams, began + allowed, signals.stopping
                )
        except (OSError, ValueError) as error:
            return Attempt(None, f"{command[0]} could not be started: {error}", 0.0)
        seconds = time.monotonic() - began
        to_file = bool(solver.callable) or "output" in solver.slots
        text = _tail(answer if to_file else out, _BYTES_PER_ITEM * instance.n)
        parts = (_tail(out), text if to_file else "", _tail(err))
    output = "\n".join(part[-_KEPT_CHARACTERS:].rstrip() for part in parts if part.strip())
    if code != 0 and signals.stopping():
        return Attempt(None, None, seconds)
    try:
        if code is None:
            raise InputError(f"overran its {limit:g} s, and was ended after {allowed:g} s")
        if code:
            raise InputError(f"ended with code {code}" if code > 0 else f"died of signal {-code}")
        order = _order(text, solver, instance.n)
        return Attempt(_result(instance, order, seconds), None, seconds, output)
    except InputError as error:
        last = [line[:200] for line in output.splitlines()[-_SHOWN_LINES:]]
        return Attempt(None, "\n".join([f"{spec.method} {error}", *last]), seconds, output)


def _command(
    spec: RunSpec, solver: Solver, instance: Instance, file: Path, answer: Path
) -> list[str]:
    if instance.n > MAX_ITEMS and not solver.sparse:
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
        arguments = json.dumps({"seconds": spec.time_limit, "seed": spec.seed, **spec.params})
        caller = [sys.executable, "-P", str(Path(__file__).with_name("call.py"))]
        return [*caller, solver.callable, str(file), str(answer), arguments]
    with file.open("wb") as stream:
        if solver.sparse:
            stream.writelines(arc_lines(arcs_of(instance), solver.first_item))
        else:
            stream.write(to_text(instance.matrix).encode())
    values = {"instance": file, "output": answer, "seed": spec.seed, "n": instance.n}
    values |= {"seconds": f"{spec.time_limit:.12g}", "python": sys.executable}
    return solver.arguments(spec.params | values)


def _tail(path: Path, more: int = 0) -> str:
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - _SEARCHED_BYTES - more))
            return file.read().decode(errors="replace")
    except OSError:
        return ""


def _order(text: str, solver: Solver, n: int) -> list[int]:
    """From the pattern's last match."""
    if not (matches := list(re.finditer(solver.pattern, text))):
        raise InputError("gave nothing that matches the pattern")
    found = matches[-1][1 if matches[-1].re.groups else 0] or ""
    words = re.findall(r"[^\s,;()\[\]]+", found)
    if wrong := [word for word in words if not re.fullmatch("[0-9]{1,9}", word)]:
        raise InputError(f"gave {wrong[0][:30]!r} where an item's number should be")
    order = [int(word) - solver.first_item for word in words]
    try:
        checked_order(order, n)
    except InputError:
        raise InputError(
            f"gave {len(order)} numbers that are not each of {solver.first_item} to "
            f"{n - 1 + solver.first_item} once (see first_item and pattern)"
        ) from None
    return order


def _result(instance: Instance, order: list[int], seconds: float) -> Result:
    value = instance.value(order)
    return Result(
        order=order,
        labels=[instance.labels[item] for item in order] if instance.labels else None,
        value=value,
        bound=None,
        status="budget",
        seconds=seconds,
        trace=[Improvement(seconds, value)],
        rounds=[],
        windows=[],
        proof=None,
    )
