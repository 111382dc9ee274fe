import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import h5py
import pytest

from bench.cluster.packing import pack
from bench.study.resources import Resources
from tests.cluster import PROGRAMS, cluster
from tests.support import ROOT, require, wait_for

BENCH = (sys.executable, "-m", "bench")

pytestmark = pytest.mark.xdist_group("slurm")


@pytest.fixture(scope="module")
def slurm():
    require(*PROGRAMS)
    if os.geteuid():
        pytest.skip("needs root, to start SLURM's daemons")
    # Short, as the path of a socket is limited.
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder)) as running:
        yield running


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("5", 300), ("5:30", 330), ("1:00:10", 3610), ("1-2", 93600), ("1-0:5", 86700)],
)
def test_wall_times_mean_what_they_mean_to_slurm(text, seconds):
    assert Resources(time=text).seconds == seconds


@pytest.mark.parametrize(("seconds", "sizes"), [(10, [18, 18, 4]), (500, [2] * 20)])
def test_runs_are_packed_by_the_wall_time(seconds, sizes):
    runs = [SimpleNamespace(nominal_seconds=seconds)] * 40
    assert list(map(len, pack(runs, teams=2, seconds=100))) == sizes


def test_scripts_keep_users_text_as_text_and_split_large_arrays(bench):
    name = "a b'$(touch x)\n;`touch x`%j"
    bench.instance("a", 5)
    slurm = 'time = "4"\nmax_array_size = 2\nlauncher = ["env"]\nthrottle = 1'
    bench.write(f"{name}.toml", f'instances = ["a"]\ntime = 50\nseeds = 3\n[slurm]\n{slurm}')
    bench.here("slurm", f"{name}.toml", "--out", name)
    (folder,) = (bench.folder / name / "slurm").iterdir()
    assert (folder / "submit.sh").read_text().splitlines()[-3:] == [
        "submit --array=0-1%1 array.sbatch 0",
        'submit --dependency="afterany$jobs" --array=0-0%1 array.sbatch 2',
        'submit --dependency="afterany$jobs" finish.sbatch',
    ]
    env = os.environ | {"SLURM_ARRAY_TASK_ID": "0"}
    subprocess.run(["bash", "array.sbatch", "2"], cwd=folder, env=env, check=True)
    assert [run["seed"] for run in bench.report(name)] == [3]
    assert list(bench.folder.rglob("x")) == []
    assert "Runs: 2 of 3" in bench.here("slurm", f"{name}.toml", "--out", name).stderr


def test_a_run_with_no_checkpoints_must_fit_the_wall_time(bench):
    bench.instance("a", 5)
    assert "has no checkpoints" in bench.here("slurm", "a", "--rounds", 10**6, code=2).stderr


def submit_shipped(slurm, bench, script, *options):
    bench.instance("a", 40)
    bench.write("s.toml", 'instances = ["a"]\nrounds = 1\nseeds = 6')
    path = f"--export=ALL,PATH={Path(sys.executable).parent}:{os.environ['PATH']}"
    command = ["sbatch", path, "--mem-per-cpu=0", *options, ROOT / "jobs" / script]
    slurm(*command, "s.toml", cwd=bench.folder)
    slurm.drain()
    assert bench.status() == {"done": 6}
    found = []
    for path in bench.run_files():
        with h5py.File(path) as file:
            found.append(json.loads(file.attrs["provenance"]))
    return found


def test_a_job_on_two_nodes(slurm, bench):
    runs = submit_shipped(slurm, bench, "multinode.sbatch", "--nodes=2", "--ntasks-per-node=1")
    assert {run["world_size"] for run in runs} == {2}


def test_a_hand_written_array_with_gaps(slurm, bench):
    runs = submit_shipped(slurm, bench, "array.sbatch", "--array=1,2,7", "--ntasks=1")
    assert len({run["slurm_job"] for run in runs}) == 3


def test_plain_srun_is_refused(slurm, bench):
    process = slurm.start("srun", "-n", 2, *BENCH, cwd=bench.folder, stderr=subprocess.PIPE)
    assert "srun --mpi=pmi2" in process.communicate(timeout=60)[1]
    assert process.returncode == 2


def test_a_signalled_task_is_requeued_and_the_study_is_merged(slurm, bench):
    bench.instance("a", 80)
    resources = 'time = "3"\nranks = 2\nnodes = 2'
    bench.write(
        "s.toml", f'instances = ["a"]\ntime = 6\nseeds = 2\ncheckpoint = 0.1\n[slurm]\n{resources}'
    )
    array, _ = slurm(*BENCH, "slurm", "s.toml", "--submit", cwd=bench.folder).split()
    wait_for(bench.run_files)
    slurm("scancel", "--batch", "--signal=USR1", f"{array}_0")
    wait_for(lambda: slurm("squeue", "-h", "-j", array, "-o", "%T").strip() == "PENDING")
    assert bench.status() == {"interrupted": 2}
    time.sleep(3)  # nodes refuse a start in the same second or two as the requeue
    slurm("scontrol", "update", f"job={array}_0", "StartTime=now")
    slurm.drain()
    assert bench.status() == bench.status("results/merged.h5") == {"done": 2}
    assert len(bench.run_files()) == 2
    assert (bench.folder / "results/report.html").exists()
    assert slurm(*BENCH, "slurm", "s.toml", "--submit", cwd=bench.folder) == ""


def test_scaling_points_as_jobs(slurm, bench):
    bench.instance("a", 5)
    options = ["--ranks", "1,2", "--repeats", 1, "--seeds", 2]
    slurm(*BENCH, "scale", "a", *options, "--submit", cwd=bench.folder)
    slurm.drain()
    points = bench.table("scaling", "results/merged.h5")
    assert [(point["ranks"], point["repeats"]) for point in points] == [(1, 1), (2, 1)]
