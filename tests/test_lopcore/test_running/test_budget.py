"""A budget's arithmetic, and that a run of rounds does not feel the clock."""

import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import lopcore
from lopcore.running import budget as module
from lopcore.running.budget import Budget, TeamMeter
from tests.support import ROOT, random_graph, random_matrix


def test_what_a_share_is_charged_is_gone_from_the_whole():
    whole = Budget.of_work(8)
    whole.charge(2)
    share = whole.share(0.5)
    share.charge(1)
    assert (share.seconds, share.left, whole.left, whole.progress) == (3, 2, 5, 3 / 8)
    share.charge(4)
    assert share.spent() and not whole.spent()
    assert [part.seconds for part in whole.divide(1)] == [whole.next(9).seconds] == [1]


def test_members_see_a_stop_at_once_and_the_team_when_it_agrees():
    meter = TeamMeter(1000, stop=lambda: True)
    assert meter.whole.own().spent() and not meter.whole.spent()
    meter.agree(*meter.report())
    assert meter.whole.spent()


def test_counted_work_ends_with_the_time():
    assert TeamMeter(1e-9).whole.own().counted(1000).spent()
    work = TeamMeter(1000).whole.own().counted(1)
    work.charge(1)
    assert work.spent()


METHODS = ["hybrid", "exact", "windows", "paper", "mip"]
EXTRAS = [{}, {"with_bound": True, "solutions": 3, "within": 1}]


def run_of_rounds(method, kind, extras):
    """On instances that stay open, and on a graph whose passes take milliseconds."""
    small = method in ("paper", "mip")
    if kind == "matrix":
        instance = random_matrix(24 if small else 70)
    else:
        instance = random_graph(28, 3) if small else random_graph(12_000, 3, most=3)
    params = {"windows": {"round_seconds": 0.05}, "exact": {"bound_share": 0.1}}.get(method)
    result = lopcore.solve(instance, method, rounds=5, params=params, **extras)
    return [result.order, result.bound, result.status, result.solutions, len(result.rounds)]


@pytest.mark.parametrize("kind", ["matrix", "graph"])
@pytest.mark.parametrize("method", METHODS)
def test_a_run_of_rounds_is_the_same_if_it_is_paused_for_most_of_its_life(
    method, kind, monkeypatch
):
    program = f"""
import json, runpy
run = runpy.run_path({__file__!r})["run_of_rounds"]
print(flush=True)
print(json.dumps([run({method!r}, {kind!r}, extras) for extras in {EXTRAS}]), file=open(2, "w"))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, **pipes) as child:
        child.stdout.readline()
        answer = _read_while_pausing(child)
    monkeypatch.setattr(module, "time", None)  # so that no budget can even read a clock
    unpaused = [run_of_rounds(method, kind, extras) for extras in EXTRAS]
    assert json.loads(answer) == json.loads(json.dumps(unpaused))


def _read_while_pausing(child):
    with ThreadPoolExecutor(1) as reader:
        answer = reader.submit(child.stderr.read)
        while not answer.done():
            child.send_signal(signal.SIGSTOP)
            time.sleep(0.008)
            child.send_signal(signal.SIGCONT)
            time.sleep(0.003)
        return answer.result()
