from bench.running.machine import cores_in, cores_text, crowded_hosts
from tests.test_bench.test_parallel.test_mpirun import patched


def test_one_node_is_ready(bench):
    assert bench.here("doctor").stdout.endswith("Ready.\n")
    assert list(bench.folder.iterdir()) == []


def test_each_problem_comes_with_its_cure(bench):
    patch = """
from bench.cluster import checks
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
if rank == 1:
    now = time.time
    time.time = lambda: now() + 70
    checks._appears = lambda _: False"""
    out = bench("doctor", ranks=2, program=patched(patch), code=1).stdout
    for words in (
        "2 ranks share 1 core",
        "nomultithread",
        "NTP",
        "not shared with",
        "LOPBENCH_CACHE",
    ):
        assert words in out


def test_cores_are_shared_if_some_ranks_cannot_avoid_each_other():
    assert cores_in(cores_text({0, 1, 2, 5, 7, 8})) == {0, 1, 2, 5, 7, 8}
    assert crowded_hosts([("a", "0-1", 2), ("b", "0", 1), ("b", "0-1", 1)]) == {}
    assert crowded_hosts([("a", "0", 2), ("a", "0-7", 1)]) == {"a": (2, 1)}


def test_the_report_warns_where_ranks_shared_a_core(bench):
    bench.instance("a", 90)
    patch = "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    bench.here("a", "--time", 0.1, "--seeds", 3)
    assert "shared a core" not in bench.here("report", "results").stderr
    bench("a", "--time", 1, "--seeds", 2, ranks=2, program=patched(patch))
    assert "shared a core in 2 timed runs" in bench.here("report", "results").stderr
