"""Teams on one large graph: the time to a target, measured and modelled, and their memory.

python -m tests.benchmarks.large_teams FILE ROUNDS TARGET SEED RANKS[,RANKS...] [OPTION ...]

Each is a real job under mpirun, from before the file is read until the run has ended. The memory
is the largest sum of the ranks' proportional set sizes.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py

from bench.store.path_model import CriticalPath
from bench.text import align


def ranks_of(pid):
    for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
        yield from (child, *ranks_of(child))


def megabytes(pid):
    with contextlib.suppress(OSError, IndexError):
        texts = (Path(f"/proc/{rank}/smaps_rollup").read_text() for rank in ranks_of(pid))
        return sum(int(text.split("Pss:")[1].split()[0]) for text in texts) * 1024e-6
    return 0


def job(path, rounds, target, seed, ranks, options):
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("mpirun"), "-n", ranks, sys.executable, "-m"]
        command += ["bench", path, "--rounds", rounds, "--target", target, "--seed", seed]
        command += ["--team", ranks, "--out", folder, *options]
        env, peak = os.environ | {"HYDRA_IFACE": "lo", "FI_TCP_IFACE": "lo"}, 0
        quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        with subprocess.Popen(command, env=env, **quiet) as process:
            while process.poll() is None:
                peak = max(peak, megabytes(process.pid))
                time.sleep(0.1 + int(ranks) / 50)
        with h5py.File(*Path(folder).glob("runs/*.h5")) as run:
            model = CriticalPath(**json.loads(run.attrs["provenance"])["path"])
            return run.attrs["value"], run.attrs["seconds"], model.seconds(int(ranks)), peak


def main(path, rounds, target, seed, sizes, *options):
    rows, first = [["ranks", "reached", "s", "speed-up", "modelled s", "speed-up", "MB"]], None
    for ranks in sizes.split(","):
        value, seconds, modelled, peak = job(path, rounds, target, seed, ranks, options)
        first = first or (seconds, modelled)
        fits = int(ranks) <= len(os.sched_getaffinity(0))
        measured = [f"{seconds:.1f}", f"{first[0] / seconds:.2f}" if fits else "-"]
        model = f"{modelled:.2f}", f"{first[1] / modelled:.2f}"
        rows.append(
            [ranks, "yes" if value >= float(target) else "no", *measured, *model, f"{peak:.0f}"]
        )
    print(align(rows, left=()), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
