"""The software and hardware behind a result."""

import os
import platform
import subprocess
import sys
import uuid
from datetime import UTC, datetime, timedelta
from functools import cache
from importlib.metadata import version
from pathlib import Path

import h5py

import lopcore
from bench.parallel.group import Group
from bench.store.record import RankTime
from bench.study.spec import RunSpec
from lopcore.dense.search import instruction_set
from lopcore.scip.optimize import scip_version


def describe_job() -> dict[str, object]:
    libraries = {name: version(name) for name in ("numpy", "pyscipopt", "h5py", "mpi4py")}
    mpi = sys.modules.get("mpi4py.MPI")
    return {
        "versions": {
            "lopbench": lopcore.__version__,
            "python": platform.python_version(),
            "scip": scip_version(),
            "hdf5": h5py.version.hdf5_version,
            **libraries,
        },
        "commit": _commit(),
        "platform": f"{platform.system()} {platform.release()} {platform.machine()}",
        "mpi_library": mpi and " ".join(mpi.Get_library_version().splitlines()[0].split()),
        "world_size": mpi.COMM_WORLD.Get_size() if mpi else 1,
        "command": sys.orig_argv,
        "slurm_job": os.environ.get("SLURM_JOB_ID"),
    }


def describe_run(spec: RunSpec, times: list[RankTime], seconds: float) -> dict[str, object]:
    rare = {
        "point": spec.point and spec.point._asdict(),
        "solver": spec.solver and spec.solver.describe(),
    }
    return {name: value for name, value in rare.items() if value} | {
        "source": str(spec.instance.source.origin),
        "started": (datetime.now(UTC) - timedelta(seconds=seconds)).isoformat(
            timespec="microseconds"
        ),
        "hosts": sorted({entry.host for entry in times}),
        "cpus": sorted({entry.cpu for entry in times}),
        "instruction_sets": sorted({entry.instruction_set for entry in times}),
    }


def describe_scaling_job(world: Group) -> dict[str, object]:
    """All ranks call this. Threads of one core count once, as they do not scale as cores do."""
    cores = set().union(*world.exchange({(platform.node(), core) for core in own_cores()}))
    return {"job": world.from_first(lambda: uuid.uuid4().hex), "cores": len(cores)}


def own_cores() -> set[str]:
    affinity = getattr(os, "sched_getaffinity", None)
    return set(map(_core_of, affinity(0) if affinity else range(os.cpu_count() or 1)))


def _core_of(cpu: int) -> str:
    try:
        return Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list").read_text()
    except OSError:
        return str(cpu)


@cache
def describe_rank() -> tuple[str, str, str]:
    """This process's host, processor and instruction set."""
    return platform.node(), _cpu(), instruction_set()


def _cpu() -> str:
    try:
        with Path("/proc/cpuinfo").open() as lines:
            return next(line.split(":", 1)[1].strip() for line in lines if "model name" in line)
    except (OSError, StopIteration):
        return platform.machine()


def _commit() -> str | None:
    """From the stamp that the build leaves, or else from the checkout that holds the package."""
    package = Path(__file__).parents[1]
    if (stamp := package / "COMMIT").exists():
        return stamp.read_text().strip() or None
    if not (package.parent / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        found = subprocess.run(command, cwd=package, capture_output=True, text=True, check=False)
    except OSError:
        return None
    return found.stdout.strip() or None
