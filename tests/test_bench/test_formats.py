"""Files of every released format version still open, whole."""

import shutil

import lopcore
from tests.support import ROOT, brute_force

FIXTURES = ROOT / "tests/fixtures"


def test_version_1_results_verify_and_report(bench):
    results = FIXTURES / "results-v1"
    assert "Verified 2 of 2 runs. Proofs rechecked: 1." in bench("verify", results).stdout
    exact, windows = bench.report(results)
    optimum = brute_force(lopcore.read(FIXTURES / "six.lop").matrix)
    assert (exact["method"], exact["status"], exact["value"]) == ("exact", "optimal", optimum)
    assert (windows["params"], windows["rounds"], windows["ranks"]) == ({"width": 3}, 2, 1)


def test_a_version_1_study_finds_its_stored_runs(bench):
    shutil.copytree(FIXTURES / "results-v1", bench.folder / "results")
    assert "kept: 2" in bench(FIXTURES / "study-v1.toml").stderr
    assert len(bench.run_files()) == 2
