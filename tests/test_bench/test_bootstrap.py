"""`solve --bootstrap`, as a user sees it."""

import json
import signal

import h5py

from tests.support import read_table, wait_for

GAMES = (
    "home,away,home_score,away_score\n" + "<b>,b,5,0\nb,c,1,0\nc,<b>,2,1\nb,d,3,1\nd,e,0,0\n" * 4
)
SOLVE = ["solve", "g.csv", "--margins", "--rounds", 1, "--bootstrap"]


def test_the_ranking_its_table_and_its_page_show_the_intervals(bench, browser):
    bench.write("g.csv", GAMES)
    told = bench.here(*SOLVE, 40, "--ranking", "r.csv", "--html", "p.html", "--out", "results")
    assert "draws 20 games" in told.stderr
    assert "low  high" in told.stdout
    intervals = json.loads(bench(*SOLVE, 40, "--json", ranks=2).stdout)["rank_intervals"]
    rows = read_table(bench.folder / "r.csv")
    assert [[int(r["low"]), int(r["high"])] for r in rows] == [
        intervals[int(r["item"])] for r in rows
    ]
    assert intervals[4] == [1, 5]

    browser.show(bench.folder / "p.html", 390)
    assert "95% interval" in browser.one("#ranking").text
    track = browser.one("#ranking .track div").rect
    for row, bar in zip(rows, browser.all("#ranking .track i"), strict=True):
        left, right = (
            5 * (bar.rect["x"] + end - track["x"]) / track["width"]
            for end in (0, bar.rect["width"])
        )
        assert (round(left) + 1, round(right)) == (int(row["low"]), int(row["high"]))
    browser.assert_quiet()

    bench.here("verify", "results")
    with h5py.File(*bench.run_files(), "r+") as run:
        run["rank_intervals"][4] = 2, 2
    assert "do not fit the samples" in bench.here("verify", "results", code=1).stdout


def test_the_same_command_goes_on_with_the_samples(bench):
    def solved():
        with h5py.File(*bench.run_files()) as run:
            return run["resamples.0.ranks"][()].tolist() if "resamples.0.ranks" in run else []

    bench.write("g.csv", GAMES)
    command = [*SOLVE, 300, "--out", "results"]
    quick = "import bench.study.study as s, bench.__main__ as m; s.Study.checkpoint = 0.001; "
    quick += "exit(m.main())"
    job = bench.start(*command, program=("-c", quick))
    wait_for(lambda: bench.run_files() and solved())
    job.send_signal(signal.SIGTERM)
    assert "not all solved" in bench.finish(job, 128 + signal.SIGTERM).stdout
    with h5py.File(*bench.run_files()) as run:
        before, trace = solved(), run["improvements"][()].tolist()
    bench.here(*command)
    with h5py.File(*bench.run_files()) as run:
        assert run["improvements"][()].tolist() == trace
    assert (solved()[: len(before)], len(solved())) == (before, 300)
    assert bench.status() == {"done": 1}


def test_real_weights_are_refused_before_any_solving(bench):
    bench.write("m.csv", ",a,b\na,0,0.5\nb,1,0\n")
    assert (
        "m.csv: there is nothing to resample"
        in bench.here("solve", "m.csv", "--bootstrap", 9, code=2).stderr
    )
