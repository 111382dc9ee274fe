"""Jobs across two hosts that share only a folder and a link, and whose clocks disagree."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from bench import run_files
from tests.hosts import AHEAD_HOURS, NAMES, two_hosts
from tests.kills import alive, family
from tests.support import random_graph, wait_for, write_edges


@pytest.fixture
def start(bench):
    with two_hosts(bench.folder) as launcher:
        streams = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
        }
        program = [*launcher, sys.executable, "-m", "bench"]
        yield lambda *args: subprocess.Popen([*program, *map(str, args)], text=True, **streams)


def provenances(bench):
    return [json.loads(run.attrs["provenance"]) for run in run_files(bench.folder / "results")]


def test_a_team_across_hosts_gets_what_it_gets_on_one(bench, start):
    bench.instance("a", 60)
    write_edges(bench.folder / "g.edges", random_graph(500, 4))
    study = ["a", "g.edges", "--team", 2, "--method", "hybrid,exact"]
    bench.finish(start(*study, "--rounds", 3))
    bench(*study, "--rounds", 3, "--out", "here", ranks=2)
    assert [r["order"] for r in bench.report()] == [r["order"] for r in bench.report("here")]
    assert {tuple(facts["hosts"]) for facts in provenances(bench)} == {NAMES}
    bench.here("verify", "results")


def test_the_times_of_a_scaling_job_are_on_one_clock(bench, start):
    bench.instance("a", 80)
    began = time.monotonic()
    bench.finish(start("a", "--time", 0.3, "--seeds", 4, "--team", 1, "--point", "strong:s:0:2"))
    ends = {facts["hosts"][0]: facts["span"][1] for facts in provenances(bench)}
    assert ends["beta"] - ends["alpha"] == pytest.approx(3600 * AHEAD_HOURS, abs=120)
    (point,) = bench.table("scaling")
    assert 0.5 < point["seconds"] < time.monotonic() - began


def test_a_host_that_dies_ends_the_job_and_its_claim_lapses(bench, start):
    bench.instance("a", 80)
    study = ["a", "--time", 2, "--seeds", 2, "--team", 1, "--checkpoint", 0.05]
    job = start(*study)
    wait_for(lambda: len(bench.run_files()) == 2 or job.poll() is not None)
    processes = family(job.pid)
    for process in family(int((bench.folder / "beta.pid").read_text())):
        os.kill(process, signal.SIGKILL)
    job.communicate(timeout=60)
    assert job.returncode
    wait_for(lambda: not any(map(alive, processes)))

    claims = list((bench.folder / "results/running").iterdir())
    assert any(claim.read_text().startswith("beta ") for claim in claims)
    assert bench.status()["running"] == len(claims)
    for claim in claims:
        os.utime(claim, (claim.stat().st_mtime - 61,) * 2)
    bench.finish(start(*study))
    assert bench.status() == {"done": 2}
    bench.here("verify", "results")
