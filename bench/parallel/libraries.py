"""Which launcher suits which MPI library under SLURM."""

import os
import re
import shlex
import subprocess
import sys

_PROBE = (
    "import mpi4py; mpi4py.rc.initialize = False; from mpi4py import MPI; "
    "print('library:', ' '.join(MPI.Get_library_version().split()))"
)


def name_of(version: str) -> str:
    """The first line of what the library says of itself."""
    return " ".join(re.split("[\n,\0]", version.strip())[0].split())[:80]


def loaded_library(modules: list[str]) -> str:
    """What mpi4py would load after these modules, with no start of MPI. Empty if there is none."""
    command = [sys.executable, "-c", _PROBE]
    if modules:
        command = ["bash", "-c", f"module load {shlex.join(modules)}; {shlex.join(command)}"]
    return name_of(_output(command).partition("library:")[2])


def site_plugins() -> list[str] | None:
    """None where there is no SLURM to ask."""
    listed = {*re.findall(r"\b(?:pmi2|pmix|cray_shasta|none)\b", _output(["srun", "--mpi=list"]))}
    # A plug-in is listed even if its library is not installed.
    if "pmix" in listed and "MPI type" in _output(["srun", "--mpi=pmix", "--test-only", "true"]):
        listed = listed - {"pmix"} | {"none"}
    return sorted(listed) or None


def _output(command: list[str]) -> str:
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=30, check=False
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout + done.stderr


def _plugins_for(library: str) -> list[str]:
    if "Open MPI" in library:
        return ["pmix"]  # version 4 has PMI-2 only if it was built for it, and 5 never
    if "CRAY" in library.upper():
        return ["cray_shasta", "pmi2"]
    if "Intel" in library:
        path = os.environ.get("I_MPI_PMI_LIBRARY")
        return [] if not path else ["pmix" if "pmix" in path else "pmi2"]
    return ["pmi2"]


def launcher_for(library: str, plugins: list[str] | None) -> list[str]:
    """srun if the site has a plug-in that the library speaks, and else the library's own."""
    for plugin in _plugins_for(library):
        if plugins is None or plugin in plugins:
            return ["srun", f"--mpi={plugin}", "-K"]
    return ["mpiexec.hydra" if "Intel" in library else "mpiexec"]


def advice(library: str) -> str:
    if plugins := _plugins_for(library):
        return f"`srun --mpi={plugins[0]}`"
    return "`srun --mpi=pmi2` with I_MPI_PMI_LIBRARY set"
