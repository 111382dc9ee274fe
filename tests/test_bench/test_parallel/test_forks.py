import os
import sys

import pytest

from bench.parallel.forks import forked_map
from bench.report.analysis import loading
from tests.support import ROOT


@pytest.fixture(autouse=True)
def no_mpi(monkeypatch):
    monkeypatch.delitem(sys.modules, "mpi4py.MPI", raising=False)


@pytest.mark.parametrize(("count", "used"), [(0, 0), (1, 1), (2, 2), (8, 3)])
def test_results_keep_their_order(count, used):
    found = forked_map(lambda item: (item, os.getpid()), range(count), 3)
    assert [item for item, _ in found] == list(range(count))
    assert len({pid for _, pid in found}) == used


def test_the_share_of_a_dead_child_is_done():
    parent = os.getpid()
    found = forked_map(lambda item: item if os.getpid() == parent else os._exit(1), range(5), 2)
    assert found == [0, 1, 2, 3, 4]


def test_an_error_in_a_child_is_raised():
    with pytest.raises(ZeroDivisionError):
        forked_map(lambda item: 1 / item, [2, 1, 0], 3)


def test_a_folder_loads_the_same_on_several_cores(monkeypatch):
    def load():
        runs = loading.load(ROOT / "tests/fixtures/results-v1", logs=True, ordering=True).runs
        return [(run.summary, run.stored, run.provenance, run.trace.tolist()) for run in runs]

    alone = load()
    monkeypatch.setattr(loading, "_RUNS_PER_PROCESS", 1)
    assert len(alone) > 1
    assert load() == alone
