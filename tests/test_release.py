"""A program that was written against a release keeps working."""

import pytest

from tests import surface

RELEASES = sorted(surface.FIXTURES.glob("surface-*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_of_the_public_surface_is_gone(release):
    recorded = set(release.read_text().splitlines())
    assert recorded
    assert sorted(recorded - surface.facts()) == []
