import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED, lacking

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_make_parametrize_id(val, argname):
    """Bytes stay out of ids, which must agree between workers: packed data holds the time."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker is left with it at the end."""
    items.sort(key=lambda item: item.path.name != "test_sanitizers.py")


@pytest.fixture(autouse=True)
def offline(tmp_path_factory, monkeypatch):
    """No test may reach the network, the user's cache, or an array that runs the tests."""
    empty = tmp_path_factory.mktemp("cache")
    for name in ("LOPBENCH_CACHE", "LOPBENCH_MIRROR"):
        monkeypatch.setenv(name, str(empty))
    monkeypatch.setenv("SLURM_CONF", os.devnull)  # with none, its commands look for one by DNS
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("SLURM_ARRAY_TASK_ID", raising=False)


@pytest.fixture
def shared():
    if not (SHARED / "lolib").is_dir():
        lacking("the benchmark instances in ../shared")
    return SHARED
