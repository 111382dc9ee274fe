"""The orderings in docs/records have the values that their page claims."""

import gzip
import re

import pytest

from bench.instances.catalog import catalog
from tests.support import ROOT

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
