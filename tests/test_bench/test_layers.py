"""Two layers through the harness, where their matrix would not fit."""

import json

import h5py

from bench import cli


def test_a_run_on_edges_is_stored_verified_and_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert cli.main(["generate", "layers", "--n", "33000"]) == 0
    outputs = ["--out", "results", "--html", "page.html", "--json"]
    assert cli.main(["solve", "layers-33000-1", "--rounds", "1", *outputs]) == 0
    run = json.loads(capsys.readouterr().out)
    assert sorted(run["order"]) == list(range(33000))
    assert "data:image/png" in (tmp_path / "page.html").read_text()
    assert cli.main(["verify", "results"]) == 0
    (stored,) = (tmp_path / "results/instances").iterdir()
    with h5py.File(stored, "r+") as file:
        file["fixed"][0] += 1
    assert cli.main(["verify", "results"]) != 0


def test_the_heuristic_track_is_fetched_and_known(shared, tmp_path, capsys):
    assert cli.main(["fetch", "pace-h9", "--mirror", str(shared / "pace2024/heuristic")]) == 0
    assert cli.main(["solve", "pace-h9", "--rounds", "1"]) == 0
    assert "known 177606 backward; this is level" in capsys.readouterr().out
