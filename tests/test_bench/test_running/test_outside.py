import json
import os
import signal
import sys

import h5py
import pytest

from tests.kills import alive
from tests.support import value_of, wait_for

# Leaves a helper behind, and writes down both their ids.
STUBBORN = """
import os, signal, subprocess, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
helper = subprocess.Popen(["sleep", "500"])
print("thinking", flush=True)
open("draft", "w").write(f"{os.getpid()} {helper.pid}")
os.rename("draft", "pids")
time.sleep(500)
"""


def study(bench, code, *arguments, time=30, extra=""):
    bench.write("x.py", code)
    command = json.dumps(["{python}", "x.py", *arguments])
    bench.write(
        "s.toml", f'instances = ["a"]\ntime = {time}\n[solvers.x]\ncommand = {command}\n{extra}'
    )
    return bench.instance("a", 4)


def assert_ended(bench):
    pids = (bench.folder / "pids").read_text().split()
    wait_for(lambda: not any(map(alive, pids)), seconds=20)


def test_arguments_stay_text_and_the_ordering_is_rescored(bench):
    code = "import sys; print(sys.argv[1:]); print('best 999: 1 2 3 4\\nbest 999: 4, 2, 3, 1')"
    extra = "first_item = 1\npattern = ': (.*)'\n[params.x]\nword = '$(touch y) {seed};'"
    matrix = study(bench, code, "{word}", "{seed}", "{seconds}", "{{n}}", extra=extra)
    bench.here("s.toml", "--seed", 5)
    (run,) = bench.report()
    assert (run["order"], run["value"]) == ([3, 1, 2, 0], value_of(matrix, [3, 1, 2, 0]))
    with h5py.File(bench.run_files()[0]) as file:
        assert file.attrs["output"].startswith("['$(touch y) {seed};', '5', '30', '{n}']")
    bench.here("verify", "results")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("print('so far'); 1 / 0", "ended with code 1\nso far"),
        ("import os; os.kill(os.getpid(), 9)", "died of signal 9"),
        ("print(0, 1, 1, 3)", "not each of 0 to 3 once"),
        ("print(0, 1, 2)", "gave 3 numbers"),
        ("print(0, 1, 2.5, 3)", "gave '2.5'"),
        ("", "nothing that matches"),
    ],
)
def test_a_bad_solver_fails_its_run_and_the_rest_go_on(bench, code, cause):
    study(bench, code)
    bench.here("s.toml", "--method", "x,hybrid", code=1)
    ours, theirs = bench.report()
    assert (ours["status"], theirs["status"]) == ("optimal", "failed")
    assert cause in theirs["error"]


def test_an_overrun_is_ended_with_all_that_it_started(bench):
    study(bench, STUBBORN, time=1.5, extra="grace = 0")
    bench.here("s.toml", code=1)
    assert "overran its 1.5 s" in (error := bench.report()[0]["error"])
    assert "thinking" in error
    assert_ended(bench)


@pytest.mark.parametrize(("number", "code"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_a_solver_does_not_outlive_the_job(bench, number, code):
    study(bench, STUBBORN)
    job = bench.start("s.toml")
    wait_for((bench.folder / "pids").exists)
    job.send_signal(number)
    bench.finish(job, code)
    assert_ended(bench)
    assert bench.status() == {"missing": 1}


def test_a_callable_runs_on_a_team(bench):
    bench.instance("a", 4)
    bench.write("mine.py", "def solve(matrix, seconds, seed, by):\n    return list(range(4))[::by]")
    bench.write(
        "s.toml", 'instances = ["a"]\nsolvers.f.callable = "mine:solve"\nparams.f.by = [-1, 2]'
    )
    bench("s.toml", "--team", 2, ranks=2, code=1)
    assert [run["order"] for run in bench.report()] == [[3, 2, 1, 0], None]


@pytest.mark.parametrize("wrapper", ["timeout 500", "setsid"])
def test_a_wrapped_solver_does_not_outlive_its_run(bench, wrapper):
    study(bench, STUBBORN)
    command = json.dumps(["sh", "-c", f"{wrapper} {sys.executable} x.py; :"])
    bench.write(
        "s.toml", f'instances = ["a"]\ntime = 1.5\n[solvers.x]\ngrace = 0\ncommand = {command}'
    )
    bench.here("s.toml", code=1)
    assert not any(map(alive, (bench.folder / "pids").read_text().split()))


def test_output_by_way_of_dev_stdout_stays_whole(bench):
    code = "print('a long line of chatter')\nopen('/dev/stdout', 'w').write('3 1 2 0\\n')"
    study(bench, code)
    bench.here("s.toml")
    assert bench.report()[0]["order"] == [3, 1, 2, 0]


# Prints its best on TERM, after a while, as a solver for PACE does.
POLITE = """
import os, signal, sys, time
def last_words(*_):
    time.sleep(float(sys.argv[1]))
    print(3, 2, 1, 0)
    sys.exit(0)
signal.signal(signal.SIGTERM, last_words)
open("draft", "w").write(str(os.getpid()))
os.rename("draft", "pids")
time.sleep(500)
"""


def test_a_solver_that_hears_of_a_cancel_first_is_not_finished(bench):
    study(bench, POLITE, "0", extra="term = true")
    job = bench.start("s.toml")
    wait_for((pids := bench.folder / "pids").exists)
    os.kill(solver := int(pids.read_text()), signal.SIGTERM)
    wait_for(lambda: not alive(solver))
    job.terminate()
    bench.finish(job, 128 + signal.SIGTERM)
    assert bench.status() == {"missing": 1}


def test_a_solver_behind_a_shell_has_its_grace(bench):
    study(bench, POLITE)
    command = json.dumps(["sh", "-c", f"{sys.executable} -S x.py 0.3; true"])
    solver = f"[solvers.x]\ncommand = {command}\nterm = true\ngrace = 30"
    bench.write("s.toml", f'instances = ["a"]\ntime = 1\n{solver}')
    bench.here("s.toml")
    assert bench.report()[0]["order"] == [3, 2, 1, 0]


def test_the_peak_is_of_all_a_solvers_processes(bench):
    # One process answers, as several would mix their lines, and only once all hold their memory.
    code = """import os, time
ready, tell = os.pipe()
first = os.getpid()
os.fork(); os.fork()
own = b'x' * 60_000_000
os.write(tell, b'.')
if os.getpid() != first:
    time.sleep(60)
for _ in range(4):
    os.read(ready, 1)
time.sleep(1)
print(0, 1, 2, 3)
"""
    study(bench, code)
    bench.here("s.toml")
    assert 200 < bench.report()[0]["peak_mb"] < 400
