"""The orderings in docs/records have the values that their page claims."""

import gzip
import re
from itertools import combinations

import pytest

from bench import cli
from bench.instances.catalog import catalog, records
from tests.support import ROOT, lolib_path, read_table

RECORDS = ROOT / "bench/data/records.csv"
PAGE = (ROOT / "docs/records.md").read_text()
CLAIMS, GRAPH_CLAIMS = (
    re.findall(rf"(?m)^\| \[(\S+)\]\(\S+{ending}\) \| (\d+) \| (\d+) \|", PAGE)
    for ending in ("txt", "gz")
)


def test_every_ordering_has_a_claim():
    files = sorted(path.stem for path in (ROOT / "docs/records").iterdir())
    assert files == sorted([*(c[0] for c in CLAIMS), *(f"{c[0]}.txt" for c in GRAPH_CLAIMS)])


@pytest.mark.parametrize(("name", "value", "published"), CLAIMS)
def test_the_ordering_exceeds_the_published_value(shared, name, value, published):
    n, *weights = map(int, next(shared.glob(f"lolib/*/{name}")).read_text().split())
    order = list(map(int, (ROOT / f"docs/records/{name}.txt").read_text().split()))
    assert sorted(order) == list(range(n))
    total = sum(weights[a * n + b] for place, a in enumerate(order) for b in order[place + 1 :])
    assert total == int(value) > int(published) == catalog().select(name)[0].value


@pytest.mark.parametrize(("name", "backward", "published"), GRAPH_CLAIMS)
def test_the_ordering_has_less_backward_weight_than_published(shared, name, backward, published):
    (entry,) = catalog().select(name)
    labels = gzip.decompress((ROOT / f"docs/records/{name}.txt.gz").read_bytes()).split()
    place = {label: index for index, label in enumerate(labels)}
    assert len(place) == len(labels) == entry.n
    data = (shared / "graphs" / entry.set.lower() / entry.file).read_bytes()
    lines = (gzip.decompress(data) if entry.file.endswith(".gz") else data).splitlines()
    if name == "larva":
        arcs = (line.split(b",") for line in lines[1:])
    else:
        ends = (line.removeprefix(b"a").split()[:2] for line in lines if line[:1] != b"p")
        arcs = ((tail, head, 1) for tail, head in ends)
    total = sum(int(weight) for tail, head, weight in arcs if place[tail] > place[head])
    assert total == int(backward) < int(published) == entry.total - entry.value


def test_the_shipped_records_exceed_the_published_values():
    published = {e.name: e.value for e in catalog().entries if e.name.startswith("os300")}
    assert records().keys() == published.keys()
    assert all(records()[name] > value for name, value in published.items())


def test_verify_rescores_the_shipped_records(shared, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("LOPBENCH_CACHE", str(shared / "lolib"))
    here = {path.name for path in shared.glob("lolib/EXIOBASE/os300*")}
    for row in read_table(RECORDS):
        if row["name"] in here:
            n, *weights = map(int, lolib_path(row["name"]).read_text().split())
            pairs = combinations(map(int, row["order"].split()), 2)
            assert sum(weights[a * n + b] for a, b in pairs) == int(row["value"])
    assert cli.main(["verify", str(RECORDS)]) == int(len(here) < 49)
    assert f"Verified {len(here)} of 49 orderings." in capsys.readouterr().out
    assert cli.main(["solve", name := min(here), "--rounds", "1"]) == 0
    assert f"record   {records()[name]}, found by lopbench" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("row", "code", "text"),
    [
        ("m,8,1 0", 0, "Verified 1 of 1 ordering."),
        ("m,9,1 0", 1, "the claimed value is 9, but the ordering scores 8"),
        ("m,8,1 1", 1, "comes twice"),
        ("m,8", 1, "lacks 2 of the items"),
        ("m,much,1 0", 1, "no plain number"),
        ("absent,8,1 0", 1, "absent"),
        ("", 2, "nothing under it"),
        ("m,8,1,0", 2, "line 2: has more cells"),
    ],
)
def test_verify_checks_a_table_of_claims(tmp_path, capsys, row, code, text):
    (tmp_path / "m").write_text("2\n0 3\n8 0\n")
    (tmp_path / "claims.csv").write_text(f"name,value,order\n{row}\n")
    assert cli.main(["verify", str(tmp_path / "claims.csv")]) == code
    assert text in "".join(capsys.readouterr())


@pytest.mark.parametrize("delimiter", ",;\t")
def test_verify_reads_claims_as_a_spreadsheet_saves_them(tmp_path, capsys, delimiter):
    (tmp_path / "m").write_text("2\n0 3\n8 0\n")
    text = "\ufeffOur values\r\nName , VALUE,Order\r\n,,\r\nm,8,1 0\r\n\r\nm,3,0 1\r\n"
    (tmp_path / "claims.csv").write_text(text.replace(",", delimiter))
    assert cli.main(["verify", str(tmp_path / "claims.csv")]) == 0
    assert "Verified 2 of 2 orderings." in capsys.readouterr().out
