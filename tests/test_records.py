"""The orderings in docs/records have the values that their page claims."""

import re

import pytest

from bench.instances.catalog import catalog
from tests.support import ROOT

PAGE = (ROOT / "docs/records.md").read_text()
CLAIMS = re.findall(r"(?m)^\| \[(\S+)\]\(\S+\) \| (\d+) \| (\d+) \|", PAGE)


def test_every_ordering_has_a_claim():
    files = sorted(path.stem for path in (ROOT / "docs/records").iterdir())
    assert files == sorted(name for name, _, _ in CLAIMS)


@pytest.mark.parametrize(("name", "value", "published"), CLAIMS)
def test_the_ordering_exceeds_the_published_value(shared, name, value, published):
    n, *weights = map(int, next(shared.glob(f"lolib/*/{name}")).read_text().split())
    order = list(map(int, (ROOT / f"docs/records/{name}.txt").read_text().split()))
    assert sorted(order) == list(range(n))
    total = sum(weights[a * n + b] for place, a in enumerate(order) for b in order[place + 1 :])
    assert total == int(value) > int(published) == catalog().select(name)[0].value
