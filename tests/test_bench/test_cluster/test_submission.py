"""The scripts against stand-ins for what the SLURM of the tests cannot be made to do."""

import os
import signal
import subprocess

import pytest

from bench.parallel.libraries import launcher_for
from tests.support import wait_for

SBATCH = """#!/usr/bin/env bash
echo "$* ${PMI_FD:-}${SLURM_STEP_ID:-}" >> "$CALLS"
[[ $* == *"array.sbatch 4"* ]] && { echo "sbatch: error: MaxSubmitJobs" >&2; exit 1; }
echo "Welcome to node 7"
echo "$((100 + $(wc -l < "$CALLS")));far"
echo "You have 3 hours left"
"""


def program(bench, monkeypatch, name, text):
    (bench.folder / "bin").mkdir(exist_ok=True)
    bench.write(f"bin/{name}", text)
    (bench.folder / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{bench.folder}/bin:{os.environ['PATH']}")


def test_banners_refusals_and_stale_variables(bench, monkeypatch):
    program(bench, monkeypatch, "sbatch", SBATCH)
    program(bench, monkeypatch, "srun", "#!/bin/sh\necho pmi2")
    for name, value in {"CALLS": bench.folder / "calls", "PMI_FD": 9, "SLURM_STEP_ID": 0}.items():
        monkeypatch.setenv(name, str(value))
    bench.instance("a", 5)
    bench.write(
        "s.toml",
        'instances = ["a"]\ntime = 50\nseeds = 7\nslurm = {time = "4", max_array_size = 2}',
    )
    done = bench("slurm", "s.toml", "--submit", code=1)
    assert (bench.folder / "calls").read_text().splitlines() == [
        "--parsable --array=0-1 array.sbatch 0 ",
        "--parsable --clusters=far --array=0-1 array.sbatch 2 ",
        "--parsable --clusters=far --array=0-1 array.sbatch 4 ",
        "--parsable --clusters=far --dependency=afterany:101:102 finish.sbatch ",
    ]
    assert done.stdout.split() == ["101", "102", "104"]
    assert "submits only the rest" in done.stderr
    program(bench, monkeypatch, "squeue", "#!/bin/sh\necho down >&2; exit 1")
    assert "squeue cannot tell" in bench.here("slurm", "s.toml", code=2).stderr


@pytest.mark.parametrize(
    ("library", "plugins", "pmi", "first_words"),
    [
        ("MPICH Version: 5.0.0", ["pmix", "pmi2"], "", ["srun", "--mpi=pmi2"]),
        ("Open MPI v5.0.8", ["pmi2", "pmix"], "", ["srun", "--mpi=pmix"]),
        ("Open MPI v5.0.8", ["pmi2"], "", ["mpiexec"]),
        (
            "MPI VERSION : CRAY MPICH version 8",
            ["pmi2", "cray_shasta"],
            "",
            ["srun", "--mpi=cray_shasta"],
        ),
        ("Intel(R) MPI Library 2021", ["pmi2"], "", ["mpiexec.hydra"]),
        ("Intel(R) MPI Library 2021", ["pmi2"], "/lib/libpmi2.so", ["srun", "--mpi=pmi2"]),
    ],
)
def test_the_launcher_suits_the_library_and_the_site(
    monkeypatch, library, plugins, pmi, first_words
):
    monkeypatch.setenv("I_MPI_PMI_LIBRARY", pmi)
    assert launcher_for(library, plugins)[:2] == first_words


def test_the_warning_passes_a_launcher_that_is_a_script(bench, monkeypatch):
    program(bench, monkeypatch, "wrapper", '#!/bin/sh\n"$@"\nexit $?')
    bench.instance("a", 80)
    resources = 'slurm = {launcher = ["wrapper"], requeues = 0}'
    bench.write("s.toml", f'instances = ["a"]\ntime = 100\ncheckpoint = 0.1\n{resources}')
    script, env = bench.here("slurm", "s.toml").stdout.split()[0], {"SLURM_ARRAY_TASK_ID": "0"}
    with subprocess.Popen(["bash", script], env=os.environ | env) as task:
        wait_for(bench.run_files)
        task.send_signal(signal.SIGUSR1)
    assert (task.returncode, bench.status()) == (138, {"interrupted": 1})
