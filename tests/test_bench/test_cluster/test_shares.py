"""A job that is one of several reads only its own instances."""

import shutil

import pytest

from bench.cluster.snapshot import read_task
from bench.study import sources
from tests.support import ROOT


@pytest.fixture
def reads(monkeypatch):
    names, read = set(), sources.read_file
    monkeypatch.setattr(
        sources, "read_file", lambda path, *a, **k: (names.add(path.name), read(path, *a, **k))[1]
    )
    return names


def test_a_share_reads_its_own_and_the_rest_are_missing(bench, reads):
    for k in range(6):
        bench.instance(f"set/i{k}", 5, seed=k)
    bench.here("set", "--share", "2/3")
    assert reads == {"i1", "i4"}
    assert bench.status() == {"done": 2, "missing": 4}
    bench.here("set", "--share", "1/3")
    assert bench.status() == {"done": 4, "missing": 2}
    assert "and kept: 4" in bench.here("set").stderr
    assert bench.status() == {"done": 6}


def test_copies_have_the_ids_that_a_whole_job_gives_them(bench):
    bench.instance("set/a", 5)
    shutil.copy(bench.folder / "set/a", bench.folder / "set/b")
    for share in ("2/2", "1/2"):
        bench.here("set", "--share", share)
    bench.here("set", "--out", "whole")
    assert [run["id"] for run in bench.report()] == [run["id"] for run in bench.report("whole")]


def test_a_submitted_task_reads_its_own(bench, reads):
    for k in range(3):
        bench.instance(f"set/i{k}", 5, seed=k)
    snapshot = bench.here("slurm", "set", "--time", 50, "--wall", 4).stdout.split()[1]
    reads.clear()
    bench.here("run", f"--task={snapshot}:1")
    assert (reads, bench.status()) == ({"i1"}, {"done": 1, "missing": 2})
    assert "has no whole task 3" in bench.here("run", f"--task={snapshot}:3", code=2).stderr


def test_a_snapshot_of_version_1_keeps_its_ids():
    _, _, specs, sizes = read_task(f"{ROOT}/tests/fixtures/runs-v1.jsonl:0", 1)
    assert [spec.id for spec in specs] == [*sizes] == ["3dfa48712b0cc54e"]


def test_a_line_of_ids_is_still_a_share(bench):
    bench.instance("a", 5)
    listing = bench.here("slurm", "a", "--seeds", 2, "--time", 50, "--wall", 4).stdout.split()[2]
    bench.here("a", "--seeds", 2, "--time", 50, "--share", f"{listing}:1")
    assert [run["seed"] for run in bench.report()] == [2]
