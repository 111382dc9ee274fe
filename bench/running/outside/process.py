"""Running a program so that it, and all that it starts, ends on time and with us."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

_POLL_SECONDS = 0.005
# A solver that uses MPI itself must not take itself for one of our ranks.
_LAUNCHER_PREFIXES = ("PMI_", "PMIX_", "OMPI_COMM_", "OMPI_MCA_ess", "OMPI_MCA_orte", "PALS_")
# Its input closes when we die, even by KILL.
_WATCHDOG = "import os, sys; os.read(0, 1); os.killpg(int(sys.argv[1]), 9)"


def run_process(
    command: list[str],
    folder: Path,
    streams: tuple[IO[bytes], IO[bytes]],
    deadline: float,
    stop: Callable[[], bool],
) -> int | None:
    """The exit code, or None if the program had to be ended."""
    env = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(_LAUNCHER_PREFIXES) and name != "SLURM_STEP_NUM_TASKS"
    }
    child = subprocess.Popen(
        command,
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=streams[0],
        stderr=streams[1],
        start_new_session=True,
    )
    watchdog = None
    try:
        watchdog = subprocess.Popen(
            [sys.executable, "-IS", "-c", _WATCHDOG, str(child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        while child.poll() is None and time.monotonic() < deadline and not stop():
            time.sleep(_POLL_SECONDS)
        return child.poll()
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        if watchdog:
            watchdog.kill()
            watchdog.communicate()
        child.wait()
