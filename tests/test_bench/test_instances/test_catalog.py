import csv
import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import lopcore
from bench.instances import download
from bench.instances.catalog import Entry, catalog, proofs
from bench.instances.generate import Recipe
from lopcore.readers.lolib import to_text
from tests.support import best_by_recursion, lolib_path, random_matrix, read_table


def test_the_catalog_has_the_published_values(shared):
    published = [
        (
            row["name"],
            int(row["best_known"]),
            row["set"],
            int(row["n"]),
            row["fingerprint"],
            row["source"],
        )
        for row in read_table(shared / "best_known.csv")
    ]
    assert [entry[:6] for entry in catalog().entries if not entry.file] == published


def test_proved_optima_are_marked_and_their_commands_prove_them(shared, bench):
    for name, proof in proofs().items():
        assert proof.optimum >= catalog().select(name)[0].value
    bench.here("fetch", "N-p40-01", "--mirror", shared / "lolib")
    optimum, command = proofs()["N-p40-01"]
    text = bench.here(*command.split()[3:]).stdout
    assert f"status   optimal\nvalue    {optimum}\n" in text
    assert f"optimum  {optimum}, proved by `{command}`" in text


def test_a_renamed_file_is_recognised_and_a_damaged_one_is_not(shared, bench):
    shutil.copy(lolib_path("N-t1d100.01"), bench.folder / "mine")
    run = json.loads(
        bench.here("solve", "mine", "--rounds", 999, "--target", "best-known", "--json").stdout
    )
    assert (run["set"], run["value"], run["best_known"]) == ("RandA1", 106852, 106852)
    shutil.copy(shared / "samples/damaged-t1d500.01", bench.folder / "N-t1d500.01")
    for path in ("N-t1d500.01", shared / "samples/damaged-t1d500.01"):
        done = bench.here("solve", path, "--rounds", 1, "--json")
        assert "other content" in done.stderr
        assert json.loads(done.stdout)["best_known"] is None


def test_a_value_above_the_users_table_is_flagged_and_exported(bench):
    bench.instance("a", 6)
    assert "--best-known" in bench.here("a", "--target", "best-known", code=2).stderr
    bench.write("own.csv", "Name;Best known\na;10\n")
    assert "above the catalog" in bench.here("a", "--best-known", "own.csv").stdout
    assert "Above the catalog: a" in bench.here("report", "results", "--orders", "o").stderr
    (run,), (path,) = bench.report(), (bench.folder / "o").iterdir()
    assert run["above_catalog"]
    assert list(map(int, path.read_text().split())) == run["order"]
    bench.write("own.csv", "name,best_known\na,many\n")
    assert (
        "own.csv: line 2"
        in bench.here("report", "results", "--best-known", "own.csv", code=2).stderr
    )


@pytest.fixture
def toy_set(monkeypatch):
    """A set of two in place of the catalog, and the bytes of their files."""
    matrices = {name: random_matrix(5, seed) for seed, name in enumerate(("t 1", "t2"))}
    entries = [
        Entry(k, 1, "xLOLIB2", 5, lopcore.Instance(m).fingerprint) for k, m in matrices.items()
    ]
    monkeypatch.setattr(catalog(), "entries", entries)
    monkeypatch.setattr(download, "_PAUSES", (0, 0))
    return {name: to_text(matrix).encode() for name, matrix in matrices.items()}


@pytest.fixture
def server():
    """Answers each request with the next of `replies`: a status, or bytes and their stated size."""
    replies, asked = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if isinstance(reply := replies.pop(0), int):
                self.send_error(reply)
                return
            self.send_response(200)
            self.send_header("Content-Length", reply[1] or len(reply[0]))
            self.end_headers()
            self.wfile.write(reply[0])

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", replies, asked
        http.shutdown()


def test_fetch_retries_checks_and_then_works_offline(bench, toy_set, server):
    url, replies, asked = server
    first, second = toy_set.values()
    replies += [503, (first[:9], len(first)), (first, None), (first, None)]
    done = bench.here("fetch", "xlolib2", "--mirror", url, code=1)
    assert asked[:3] == ["/classic_benchmarks/xLOLIB2/t%201"] * 3
    assert "non-commercial" in done.stderr
    assert "FAILED t2" in done.stderr
    assert "lacks 1 of its 2" in bench.here("xLOLIB2", code=2).stderr

    replies += [404, (second, None)]
    bench.here("fetch", "xLOLIB2", "--mirror", url)
    assert asked[4:] == ["/classic_benchmarks/xLOLIB2/t2", "/xLOLIB2/t2"]
    bench.here("xLOLIB2")
    assert [run["instance"] for run in bench.report()] == ["t 1", "t2"]


def test_fetch_from_a_folder(shared, bench):
    bench.here("fetch", "N-be75eec", "isic_at_2022_n10", "--mirror", shared / "lolib")
    assert "236464" in bench.here("solve", "N-be75eec", "--target", "best-known").stdout
    assert "did you mean 'RandB'" in bench.here("fetch", "RandC", code=2).stderr


@pytest.mark.parametrize("n", [1, 2, 3, 7, 12])
def test_a_planted_optimum_is_the_optimum(n):
    for recipe in (Recipe("planted", n, seed) for seed in range(3)):
        assert recipe.optimum() == best_by_recursion(recipe.make().matrix)


@pytest.mark.parametrize(
    ("family", "real"),
    [("randa1", "N-t1d100.01"), ("randa2", "N-t2d150.01"), ("randb", "N-p40-10")],
)
def test_generated_instances_resemble_their_sets(shared, family, real):
    theirs = lopcore.read(lolib_path(real)).matrix
    ours = Recipe(family, len(theirs), 1).make().matrix
    assert not np.minimum(ours, ours.T).any()
    assert np.std(ours - ours.T) == pytest.approx(np.std(theirs - theirs.T), rel=0.15)


def test_generate_repeats_and_lists_planted_optima(bench):
    listing = bench.here("generate", "planted", "--n", "8,9", "--count", 2, "--out", "set").stdout
    assert bench.here("generate", "planted", "--n", "8,9", "--count", 2).stdout == listing
    bench.write("optima.csv", listing)
    bench.here("set", "--best-known", "optima.csv")
    optima = [int(row["best_known"]) for row in csv.DictReader(listing.splitlines())]
    assert [(r["value"], r["best_known"]) for r in bench.report()] == list(
        zip(optima, optima, strict=True)
    )


def test_an_instance_with_no_fingerprint_must_be_fetched_too(bench, monkeypatch):
    monkeypatch.setattr(catalog(), "entries", [Entry(name, 1, "xLOLIB2", 5) for name in "ab"])
    bench.instance("mirror/a", 5)
    assert "b: FAILED" in bench.here("fetch", "xLOLIB2", "--mirror", "mirror", code=1).stderr
    assert "lacks 1 of its 2" in bench.here("xLOLIB2", code=2).stderr
