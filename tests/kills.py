"""Kills studies of dense, sparse and exact runs at random moments.

After each kill, it checks that nothing is lost or repeated.

python -m tests.kills 50
"""

import contextlib
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench.report.analysis.loading import load
from tests.support import random_graph, random_matrix, wait_for, write_edges, write_lolib


def family(pid):
    """The process and its descendants."""
    found = [pid]
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            found += [p for child in children.read_text().split() for p in family(int(child))]
    return found


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def finished_files(results):
    loaded = load(results, logs=True)
    assert loaded.damaged == []
    stats = {run.summary.id: Path(str(run.stored)).stat() for run in loaded.runs if run.finished}
    return {run_id: (stat.st_ino, stat.st_mtime_ns) for run_id, stat in stats.items()}


def survive_kills(folder, kills):
    """Return how many runs were finished before the last, undisturbed job."""
    chance, runs, results = random.Random(1), 3 * (kills + 8), folder / "results"
    program = [sys.executable, "-m", "bench"]
    dense = write_lolib(folder / "dense", random_matrix(60))
    graph = write_edges(folder / "graph.edges", random_graph(1500, 5))
    common = ["--out", results, "--time", "0.15", "--checkpoint", "0.03", "--seeds", str(runs // 3)]
    studies = [[dense, *common], [graph, *common], [dense, "--method", "exact", *common]]
    studies = [
        [*study, "--team", str(team)] for study, team in zip(studies, (1, 2, 2), strict=True)
    ]
    env = os.environ | {"HYDRA_IFACE": "lo", "FI_TCP_IFACE": "lo"}
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "env": env}
    mpirun, done = [Path(sys.executable).with_name("mpirun"), "-n"], {}
    for kill in range(kills):
        command = [*mpirun, str(chance.choice([2, 3])), *program, *chance.choice(studies)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **quiet) as job:
            assert any(line.startswith("Runs:") for line in job.stderr)
            time.sleep(chance.uniform(0, 0.5))
            processes = family(job.pid)
            victim = chance.choice(processes[-2:]) if kill % 3 == 1 else job.pid
            os.kill(victim, signal.SIGKILL if kill % 3 else signal.SIGTERM)
            job.communicate(timeout=60)
        wait_for(lambda processes=processes: not any(map(alive, processes)))
        now = finished_files(results)
        assert done.items() <= now.items()
        done = now
    for study in studies:
        subprocess.run(
            [*mpirun, "2", *program, *study], stderr=subprocess.DEVNULL, check=True, **quiet
        )
    now = finished_files(results)
    assert done.items() <= now.items()
    assert len(now) == len(list(results.glob("runs/[!.]*"))) == runs
    subprocess.run([*program, "verify", results], check=True, **quiet)
    return len(done)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        count = survive_kills(Path(scratch), int(sys.argv[1]))
    print(f"Survived {sys.argv[1]} kills, between which {count} runs were finished.")
