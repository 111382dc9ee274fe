"""Running SCIP so that signals, Ctrl-C and deadlines reach it."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from pyscipopt import SCIP_STAGE, Model

from lopcore.running.budget import Effort

_POLL_SECONDS = 0.01


@contextmanager
def new_model() -> Iterator[Model]:
    model = Model()
    try:
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        yield model
    finally:
        model.free()  # a model with plugins is otherwise kept until a full garbage collection


def optimize(model: Model, effort: Effort) -> None:
    """Solve in another thread, as Python runs signal handlers only in this one."""
    if math.isfinite(effort.deadline):
        model.setParam("limits/time", min(effort.seconds, 1e20))
    with ThreadPoolExecutor(max_workers=1) as executor:
        solving = executor.submit(model.optimizeNogil)
        try:
            while wait([solving], _POLL_SECONDS).not_done and not effort.stop():
                pass
        finally:
            # SCIP forgets an interrupt that comes before it starts, so ask until it ends.
            while not solving.done():
                if model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
                    model.interruptSolve()
                wait([solving], _POLL_SECONDS)
        solving.result()


def scip_version() -> str:
    with new_model() as model:
        return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"
