"""Finding out how the program was started, and joining the other ranks."""

import os

from bench.parallel.group import Group
from lopcore import InputError

# SLURM_NTASKS is not here: it is also set for a serial program inside an allocation.
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
_RANKS = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PALS_RANKID")


def _first_set(names: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)


def is_first_process() -> bool:
    """For messages from before there is a world."""
    return not _first_set((*_RANKS, "SLURM_PROCID"))


def join_world() -> Group:
    """All the ranks of the job. MPI is loaded only under a launcher."""
    launched = _first_set(_SIZES)
    if _first_set(_RANKS) is None and launched in (None, 1):
        return Group()
    try:
        import mpi4py

        mpi4py.rc.thread_level = "serialized"
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(
            f"started by an MPI launcher, but {cause}. Load your site's MPI, or install the "
            "mpich extra"
        ) from None
    from bench.parallel.mpi import MpiGroup

    world = MpiGroup(MPI.COMM_WORLD)
    if world.size == 1 and launched not in (None, 1):
        raise InputError(
            f"the launcher started {launched} processes, but MPI sees each one alone. Use the "
            "mpirun of the MPI library that mpi4py loads, or `srun --mpi=pmi2` (or pmix)"
        )
    if MPI.Query_thread() < MPI.THREAD_SERIALIZED:
        raise InputError("this MPI library does not support MPI_THREAD_SERIALIZED")
    return world
