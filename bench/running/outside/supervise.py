"""The parent of an outside solver. It imports nothing of lopbench.

All that the solver starts stays below it, even in a session of its own. A byte on the control pipe
sends them TERM. When the pipe closes, as it does if lopbench is killed, they are all ended.
"""

import contextlib
import ctypes
import json
import os
import resource
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

_SET_CHILD_SUBREAPER = 36
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0  # seconds between two looks at the memory


def _descendants() -> list[int]:
    found = [os.getpid()]
    if Path(f"/proc/self/task/{os.getpid()}/children").exists():
        for process in found:
            with contextlib.suppress(OSError):
                for listing in Path(f"/proc/{process}/task").glob("*/children"):
                    found += map(int, listing.read_text().split())
        return found[1:]
    # Not every kernel has those lists. Going through all processes is slower.
    children: dict[int, list[int]] = {}
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, ValueError, IndexError):
            parent = int((path / "stat").read_bytes().rpartition(b")")[2].split()[1])
            children.setdefault(parent, []).append(int(path.name))
    for process in found:
        found += children.get(process, [])
    return found[1:]


def _total_mb() -> float:
    """Of all the solver's processes, with the pages that they share counted once.

    The kernel knows the peak of a single one, which is then left undisturbed.
    """
    kilobytes, processes = 0, _descendants()
    for process in processes if len(processes) > 1 else ():
        with contextlib.suppress(OSError, IndexError):
            sizes = Path(f"/proc/{process}/smaps_rollup").read_text()
            kilobytes += int(sizes.partition("\nPss:")[2].split()[0])
    return kilobytes * 1024e-6


def _any_left() -> bool:
    """Whether the processes that the solver left behind have not all ended."""
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True


def _signal_all(child: int, number: int) -> None:
    for process in _descendants() if sys.platform == "linux" else [-child]:
        with contextlib.suppress(OSError):
            os.kill(process, number)


def main(control: int, status: int, command: list[str]) -> None:
    def tell(**facts: object) -> None:
        with contextlib.suppress(OSError):
            os.write(status, json.dumps(facts).encode() + b"\n")

    with contextlib.suppress(AttributeError, OSError):
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    woken, waker = os.pipe()
    os.set_blocking(waker, False)
    signal.set_wakeup_fd(waker)
    # SLURM signals every process of a step, and this one must outlast the solver.
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGUSR1):
        signal.signal(number, lambda *_: None)
    began = time.monotonic()
    try:
        child = subprocess.Popen(command, start_new_session=True)
    except OSError as error:
        tell(error=str(error))
        return
    tell(began=began)
    warned, killed, total_mb = False, False, 0.0
    # A shell dies of TERM at once, and the program under it needs its grace all the same.
    while not killed and (child.poll() is None or (warned and _any_left())):
        pause = min(max((time.monotonic() - began) / 20, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        ready = select.select([control, woken], [], [], pause)[0]
        if not ready:
            total_mb = max(total_mb, _total_mb())
        elif control not in ready:
            os.read(woken, 512)
        elif os.read(control, 1):
            warned = True
            _signal_all(child.pid, signal.SIGTERM)
        else:
            killed = True
    ended, code = time.monotonic(), None if killed and warned else child.poll()
    with contextlib.suppress(ChildProcessError):
        while True:
            _signal_all(child.pid, signal.SIGKILL)
            os.wait()
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_mb = max(total_mb, used.ru_maxrss * (1e-6 if sys.platform == "darwin" else 1024e-6))
    tell(ended=ended, code=code, cpu_seconds=used.ru_utime + used.ru_stime, peak_mb=peak_mb)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
