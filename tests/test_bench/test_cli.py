import json
import os
import pty
import shutil
import subprocess

import pytest

from bench import cli
from bench.commands import COMMANDS
from tests.support import brute_force, value_of

KEYS = {"instance", "n", "method", "seed", "ranks", "value", "order", "labels", "bound"}


def test_solve_prints_one_object(bench):
    matrix = bench.instance("a", 6)
    run = json.loads(bench("solve", "a", "--json", "--seed", 7).stdout)
    assert KEYS | {"seconds", "status"} <= set(run)
    assert run["value"] == run["bound"] == value_of(matrix, run["order"]) == brute_force(matrix)
    assert (run["instance"], run["seed"], run["labels"], run["status"]) == ("a", 7, None, "optimal")
    assert not (bench.folder / "results").exists()


def test_solve_never_replaces_a_finished_run(bench):
    bench.instance("a", 6)
    bench("solve", "a", "--out", "results")
    stored = [path.read_bytes() for path in bench.run_files()]
    assert "already holds this run" in bench("solve", "a", "--out", "results").stderr
    assert [path.read_bytes() for path in bench.run_files()] == stored != []


def test_solve_reads_a_pipe(bench):
    process = bench.start("solve", "/dev/stdin", stdin=subprocess.PIPE)
    assert "order    1 0" in process.communicate("2\n0 1\n5 0\n", timeout=60)[0]


def test_the_demo_says_what_it_does_and_where_it_stores(bench):
    done = bench("--time", 0.1)
    (folder,) = (bench.folder / "results").iterdir()
    assert "generated demo suite" in done.stderr
    assert f"Results are in results/{folder.name}" in done.stderr
    runs = done.stdout.split("\n\n")[0].splitlines()[1:]
    assert {line.split()[2] for line in runs} == {"windows", "hybrid"}


def test_a_second_command_adds_only_what_is_new(bench):
    bench.instance("set/a", 5, seed=1)
    bench.instance("set/b", 5, seed=2)
    shutil.copy(bench.folder / "set/b", bench.folder / "set/c")
    (bench.folder / "set/.notes").write_text("not an instance")
    bench("set", "set/a")
    stamps = {path: path.stat().st_mtime_ns for path in bench.run_files()}
    assert len(bench("set", "--seeds", 2).stdout.split("\n\n")[0].splitlines()) == 1 + 6
    assert stamps == {path: path.stat().st_mtime_ns for path in stamps}
    runs = [(run["instance"], run["seed"]) for run in bench.report()]
    assert runs == [(name, seed) for name in "abc" for seed in (1, 2)]


def test_a_parameter_reaches_the_methods_that_have_it(bench):
    bench.instance("a", 30)
    bench("a", "--method", "hybrid,windows", "--param", "width=6", "--rounds", 1)
    assert [run["params"] for run in bench.report()] == [{}, {"width": 6}]


def test_odd_names_stay_text(bench):
    bench.instance("a\x1b[2J $(b)\udcff", 3)
    assert "a\\x1b[2J $(b)\\xff" in bench(".").stdout
    assert [run["instance"] for run in bench.report()] == ["a\x1b[2J $(b)\\xff"]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["a", "gone"], "gone: cannot be read"),
        (["a", "short"], "short: too short"),
        (["solve", "short"], "short: too short"),
        (["empty"], "empty: the folder holds no instance files"),
        (["a", "--method", "widows"], "did you mean 'windows'"),
        (["a", "--time", "-1"], "positive number of seconds"),
        (["a", "--time", "inf"], "positive number of seconds"),
        (["a", "--time", "1", "--rounds", "1"], "not allowed with"),
        (["a", "--seeds", "0"], "--seeds: expected a positive integer"),
        (["a", "--seed", "-1"], "seed must be"),
        (["a", "--team", "2"], "a team of 2 needs as many ranks"),
        (["a", "--param", "heat"], "NAME=VALUE"),
        (["a", "--param", "heat=x"], "heat must be a number"),
        (["a", "--colour"], "unrecognized arguments: --colour"),
        (["a", "--out", "short"], "short: cannot be written"),
        (["slove", "a"], "did you mean 'solve'"),
        (["report", "gone"], "gone: there is no such folder"),
        (["verify", "empty"], "empty: the folder holds no runs"),
    ],
)
def test_bad_input_gives_one_message_and_solves_nothing(bench, monkeypatch, capsys, args, cause):
    bench.instance("a", 5)
    (bench.folder / "short").write_text("3\n1 2\n")
    (bench.folder / "empty").mkdir()
    monkeypatch.chdir(bench.folder)
    assert cli.main(args) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert cause in err
    assert not (bench.folder / "results").exists()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(capsys, command):
    assert cli.main([command, "--help"]) == 0
    assert "example: " in capsys.readouterr().out


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_bar_and_a_log_gets_lines(bench, ranks):
    bench.instance("a", 5)
    assert "[2/2] a hybrid" in bench("a", "--seeds", 2, "--out", "log", ranks=ranks).stderr
    screen, terminal = pty.openpty()
    bench("a", "--seeds", 2, ranks=ranks, stderr=terminal)
    shown = os.read(screen, 2**16).decode()
    os.close(screen)
    os.close(terminal)
    assert "%|" in shown
    assert "[2/2]" not in shown


def test_inspect_and_solve_say_how_a_file_is_read(bench):
    bench.write("g.csv", "home,away,home_goals,away_goals\nZoë,b,2,0\nb,c,1,1\nc,Zoë,0,3\n")
    facts = json.loads(bench.here("inspect", "g.csv", "--json").stdout)
    wanted = {"format": "games", "n": 3, "total": 2, "labels": ["Zoë", "b", "c"]}
    assert facts.items() >= (wanted | {"notes": ["1 draw left out"]}).items()
    assert "Zoë    0  1  1" in bench.here("inspect", "g.csv").stdout
    done = bench(
        "solve", "g.csv", env={"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    )
    assert "g.csv: 3 games between 3 teams; 1 draw left out." in done.stderr
    assert "1  Zo\\xeb" in done.stdout


def test_the_files_are_written_when_nobody_reads_the_output(bench):
    bench.write("games.csv", "winner,loser\na,b\nb,c\n")
    reader, writer = os.pipe()
    os.close(reader)
    process = bench.start("solve", "games.csv", "--solution", "s", "--html", "p", stdout=writer)
    os.close(writer)
    assert "Traceback" not in bench.finish(process, code=141).stderr
    assert (bench.folder / "s").read_text().split() == ["a", "b", "c"]
    assert (bench.folder / "p").stat().st_size
