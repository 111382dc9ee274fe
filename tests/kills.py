"""Kills studies of dense, sparse and exact runs at random moments.

After each kill, it checks that nothing is lost or repeated.

python -m tests.kills 50            jobs under mpirun
python -m tests.kills 1000 packing  two jobs at once, that spend most of their time packing
"""

import contextlib
import io
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench import cli
from bench.report.analysis.loading import load
from bench.store.results import shelf_of
from tests.support import random_graph, random_matrix, wait_for, write_edges, write_lolib

# The program, but it packs after every second run, and combines its packs as often.
EAGER_PROGRAM = """
from bench.store import tidying
tidying.LEAST_FILES, tidying._RUNS_PER_LOOK, tidying._MOST_SMALL_PACKS = 2, 1, 2
from bench.__main__ import main
exit(main())
"""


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


def images(folder):
    """The bytes of every run's file, packed or not, by its name."""
    loose = {path.stem: path.read_bytes() for path in folder.glob("runs/[!.]*")}
    places = shelf_of(folder, "run").places.values()
    return loose | {pack.names[row]: pack.image(row) for pack, row in places}


def finished_files(results):
    """A run that was done again would have other times in its file."""
    loaded, stored = load(results, logs=False), images(results)
    assert loaded.damaged == []
    return {run.summary.id: stored[run.stored.name] for run in loaded.runs if run.finished}


def survive_kills(folder, kills):
    """Return how many runs were finished before the last, undisturbed job."""
    chance, runs, results = random.Random(1), 3 * (kills + 8), folder / "results"
    program = [sys.executable, "-c", EAGER_PROGRAM]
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
    assert len(now) == len(images(results)) == runs
    subprocess.run([*program, "verify", results], check=True, **quiet)
    return len(done)


def survive_kills_while_packing(folder, kills):
    """The jobs are forks, which start in no time. Return the number of finished runs."""
    chance, earlier, done = random.Random(1), 0, {}
    instance = write_lolib(folder / "tiny", random_matrix(4))
    with contextlib.redirect_stdout(None), contextlib.redirect_stderr(io.StringIO()):
        cli.main([str(instance), "--out", str(folder / "imports")])
    for kill in range(0, kills, 2):
        if kill % 50 == 0:  # a new folder, as checking a large one is slow
            results, earlier, done = folder / f"results{kill}", earlier + len(done), {}
        study = [str(instance), "--out", str(results), "--seeds", str(len(done) + 60)]
        jobs = [_forked(study), _forked(study)]
        wait_for((results / "plans").exists)
        for job in jobs:
            time.sleep(chance.uniform(0.03, 0.15))
            os.kill(job, signal.SIGKILL)
            os.waitpid(job, 0)
        now = finished_files(results)
        assert done.items() <= now.items()
        done = now
    return earlier + len(done)


def _forked(arguments):
    if job := os.fork():
        return job
    try:
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.argv[1:] = arguments
        exec(EAGER_PROGRAM, {})
    finally:
        os._exit(0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        survive = survive_kills_while_packing if sys.argv[2:] == ["packing"] else survive_kills
        count = survive(Path(scratch), int(sys.argv[1]))
    print(f"Survived {sys.argv[1]} kills, between which {count} runs were finished.")
