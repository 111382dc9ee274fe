"""The program under the real mpirun."""

import json
import re
import signal
from collections import Counter

import h5py
import pytest

import lopcore
from tests.support import solve_as_team, value_of

# Runs the program after `patch`, in which `rank` is the process's rank.
PATCHED = """
import os, sys, time, lopcore
from bench.__main__ import main
rank = int(os.environ.get("PMI_RANK") or os.environ["OMPI_COMM_WORLD_RANK"])
{patch}
sys.exit(main())
"""


def patched(patch):
    return ("-c", PATCHED.format(patch=patch))


def world_ranks(path):
    with h5py.File(path) as file:
        return file["ranks"]["world_rank"].tolist()


@pytest.mark.parametrize(("ranks", "team"), [(1, None), (2, None), (3, 2), (8, None), (8, 3)])
def test_every_run_is_done_once_and_every_rank_solves(bench, ranks, team):
    matrices = {f"i{k}": bench.instance(f"set/i{k}", 45, seed=k) for k in range(3)}
    options = ["--team", team] if team else []
    done = bench("set", "--method", "windows,hybrid", "--time", 0.2, *options, ranks=ranks)
    runs = bench.report()
    assert Counter(run["instance"] for run in runs) == dict.fromkeys(matrices, 2)
    assert all(run["value"] == value_of(matrices[run["instance"]], run["order"]) for run in runs)
    assert {rank for path in bench.run_files() for rank in world_ranks(path)} == set(range(ranks))
    assert done.stderr.count("[6/6]") == done.stdout.count("status") == 1
    assert "Verified 6 of 6" in bench.here("verify", "results").stdout


@pytest.mark.parametrize(("ranks", "method"), [(2, "hybrid"), (3, "windows"), (8, "hybrid")])
def test_rounds_give_the_ordering_that_threads_give(bench, ranks, method):
    matrix = bench.instance("a", 150)
    done = bench("solve", "a", "--method", method, "--rounds", 3, "--json", ranks=ranks)
    run = json.loads(done.stdout)
    assert run["ranks"] == ranks
    assert run["order"] == solve_as_team(ranks, matrix, method, rounds=3)[0].order


def test_other_teams_take_runs_while_rank_0_solves(bench):
    bench.instance("a", 5)
    # Rank 0 does not leave its first run until all the others are stored.
    patch = """
solve = lopcore.solve
def slow(*args, **options):
    while rank == 0 and len([f for f in os.listdir("results/runs") if f.endswith(".h5")]) < 5:
        time.sleep(0.01)
    return solve(*args, **options)
lopcore.solve = slow"""
    bench("a", "--seeds", 6, ranks=2, program=patched(patch))
    assert sorted(map(world_ranks, bench.run_files())) == [[0]] + [[1]] * 5


def test_a_team_reads_its_instance_once(bench):
    bench.instance("a", 600)  # more than one message
    patch = """
from bench.study import sources
read = sources.read_file
sources.read_file = lambda *a, **k: (print("read by", rank, flush=True), read(*a, **k))[1]"""
    done = bench("a", "--seeds", 3, "--team", 2, "--rounds", 1, ranks=2, program=patched(patch))
    assert done.stdout.count("read by 0") == 2  # once to check it, and once for the team
    assert "read by 1" not in done.stdout
    bench.here("verify", "results")


@pytest.mark.parametrize("ranks", [2, 8])
@pytest.mark.parametrize("args", [["a", "bad"], ["solve", "bad"], ["a", "--time", "bad"]])
def test_bad_input_is_reported_once(bench, ranks, args):
    bench.instance("a", 5)
    (bench.folder / "bad").write_text("2\n0 1\ninf 0\n")
    done = bench(*args, ranks=ranks, code=2)
    assert (done.stdout, len(done.stderr.splitlines())) == ("", 1)
    assert "bad" in done.stderr
    assert not (bench.folder / "results").exists()


@pytest.mark.parametrize("failing", [{0}, {2}, {1, 2}])
def test_an_exception_fails_one_run_and_hangs_nobody(bench, failing):
    bench.instance("a", 60)
    patch = f"""
from lopcore.running.run import Run
note, calls = Run.note_round, iter(range(10**9))
if rank in {failing}:
    Run.note_round = lambda *a, **k: 1 / 0 if next(calls) == 1 else note(*a, **k)"""
    bench("a", "--seeds", 2, "--team", 3, "--rounds", 1, ranks=3, program=patched(patch), code=1)
    failed, finished = bench.report()
    assert (failed["status"], failed["order"], finished["status"]) == ("failed", None, "budget")
    assert failed["error"].startswith(f"rank {min(failing)}: Traceback")
    assert "ZeroDivisionError" in failed["error"]


def test_a_fault_outside_a_run_ends_the_job(bench):
    bench.instance("a", 5)
    bench.instance("b", 5)
    patch = "from bench.study import sources\nif rank == 1: sources.read_file = None"
    assert "TypeError" in bench("a", "b", ranks=2, program=patched(patch), code=1).stderr


@pytest.mark.parametrize(
    ("ranks", "number"), [(None, signal.SIGINT), (None, signal.SIGUSR1), (2, signal.SIGTERM)]
)
def test_a_signal_saves_the_run_and_stops(bench, ranks, number):
    bench.instance("a", 80)
    options = ["--method", "windows", "--param", "width=80", "--param", "round_seconds=1000"]
    process = bench.start("a", *options, "--time", 1000, "--seeds", 3, ranks=ranks)
    assert process.stderr.readline().startswith("Runs: 3")
    process.send_signal(number)
    bench.finish(process, code=128 + number)
    assert [run["status"] for run in bench.report()] == ["interrupted"] * (ranks or 1)
    bench.here("verify", "results")


def test_unrelated_one_rank_worlds_are_refused(bench):
    done = bench("--time", 0.1, env={"SLURM_STEP_NUM_TASKS": "2"}, code=2)
    assert "srun --mpi=pmi2" in done.stderr


def test_the_library_and_the_program_agree(bench):
    matrix = bench.instance("a", 150)
    run = json.loads(bench("solve", "a", "--rounds", 1, "--seed", 9, "--json").stdout)
    assert run["order"] == lopcore.solve(matrix, rounds=1, seed=9).order
    assert run["order"] != lopcore.solve(matrix, rounds=1, seed=10).order


def test_no_rank_but_the_first_receives_more_in_a_larger_job(bench):
    bench.instance("a", 5)
    patch = """
import atexit, bench.cli
join = bench.cli.join_world
def counted():
    world = join()
    if rank == world.size - 1:
        atexit.register(lambda: print(world.traffic.steps, world.traffic.bytes_received))
    return world
bench.cli.join_world = counted"""
    counts = []
    for ranks in (3, 8):
        options = ["--seeds", 8, "--team", 1, "--out", f"r{ranks}"]
        out = bench("a", *options, ranks=ranks, program=patched(patch)).stdout
        counts.append(tuple(map(int, re.search(r"(?m)^(\d+) (\d+)$", out).groups())))
    assert counts[0][0] == counts[1][0]
    assert abs(counts[0][1] - counts[1][1]) < 50


def test_only_the_first_process_does_a_serial_command_and_it_starts_no_mpi(bench):
    stale = {"PMI_RANK": "0", "PMI_SIZE": "4", "PMI_FD": "99", "SLURM_STEP_NUM_TASKS": "4"}
    assert bench("--version", env=stale).stdout.startswith("lopbench")
    assert "xLOLIB" in bench("fetch", env=stale).stdout
    assert bench("fetch", ranks=2).stdout.count("xLOLIB2") == 1
