import math
from datetime import UTC, datetime
from types import SimpleNamespace

import h5py
import pytest

from bench.parallel.group import Group
from bench.report.analysis.loading import Run
from bench.report.analysis.projection import project, replay
from bench.report.analysis.speedup import measure, ratio_interval
from bench.study.spec import Point
from tests.support import paley, random_matrix, run_as_team, write_lolib


class ThreadGroup(Group):
    def __init__(self, team):
        super().__init__()
        self.rank, self.size, self._team = team.rank, team.size, team

    def _allreduce_max(self, numbers):
        return tuple(map(max, zip(*self._team.exchange(numbers), strict=True)))


def series(mode, seconds, cores=8, missing=()):
    """`seconds` has, by ranks, each repeat's time. Every rank has one run of that length."""
    runs = []
    for ranks, times in seconds.items():
        for repeat, time in enumerate(times):
            summary = SimpleNamespace(seconds=time, status="budget", ranks=1, target=None)
            facts = {
                "started": datetime(2026, 1, 1, tzinfo=UTC).isoformat(),
                "job": 1,
                "cores": cores,
            }
            point = Point(mode, "s", repeat, ranks)
            runs += [Run(summary, None, facts, None, point, (0.5 * time, 0.1 * time))] * ranks
    lacking = [SimpleNamespace(point=[mode, "s", *point]) for point in missing]
    return measure(SimpleNamespace(runs=runs, missing=lacking))[mode, "s"]


def test_amdahls_law_gives_back_its_serial_fraction():
    _, two, eight = series("strong", {p: [10 + 90 / p] * 2 for p in (1, 2, 8)})
    assert two.speedup[0] == pytest.approx(100 / 55)
    assert eight.efficiency[0] == pytest.approx(100 / 21.25 / 8)
    assert [*two.karp_flatt, *eight.karp_flatt] == pytest.approx([0.1] * 6)
    assert eight.split == pytest.approx((0.5, 0.4, 0.1))


def test_weak_scaling_counts_the_extra_work():
    assert series("weak", {2: [10], 8: [20]})[1].speedup == (pytest.approx(2), None, None)


def test_oversubscribed_and_incomplete_points_are_kept_out():
    _, two, four = series("strong", {1: [8, 8], 2: [4, 1], 4: [2, 2]}, cores=2, missing=[(1, 2)])
    assert (two.speedup[0], two.incomplete) == (pytest.approx(2), 1)
    assert (four.oversubscribed, four.speedup, four.karp_flatt) == (True, None, None)


def test_the_interval_is_students():
    # Logarithms of -1, 0 and 1 have a standard deviation of 1, and t(2, 0.975) = 4.3027.
    half = 4.3027 / math.sqrt(3)
    wanted = 1, math.exp(-half), math.exp(half)
    assert ratio_interval([1 / math.e, 1, math.e]) == pytest.approx(wanted, rel=1e-4)


def test_the_replay_follows_its_model():
    assert replay([3, 1, 1, 1], teams=2) == pytest.approx(3.006)
    assert replay([0.0] * 5000, teams=1000) == pytest.approx(4.002)  # rank 0 is the bottleneck
    ranks, _, speedup, _ = project("strong", series("strong", {1: [5]}))[-1]
    assert (ranks, speedup) == (1024, 1)


@pytest.mark.parametrize(
    ("mode", "runs", "teams"), [("strong", 4, {1}), ("weak", 6, {1}), ("target", 4, {1, 2})]
)
def test_scale_runs_every_point_once(bench, monkeypatch, mode, runs, teams):
    for name in ("HYDRA_IFACE", "FI_TCP_IFACE"):
        monkeypatch.setenv(name, "lo")
    bench.write("s.toml", 'seeds = 2\n[[generate]]\nfamily = "planted"\nn = 40')
    command = ["scale", "s.toml", "--mode", mode, "--ranks", "1,2", "--repeats", 1]
    out = bench.here(*command).stdout
    assert ("projected and not measured" in out) == (mode != "target")
    assert bench.status() == {"done": runs}
    assert {run["ranks"] for run in bench.report()} == teams
    assert "Job 1" not in bench.here(*command).stderr
    bench.here("report", "results", "--figures", "f", "--figure-format", "svg")
    assert (bench.folder / f"f/speedup-{mode}.svg").exists()


def test_the_critical_path_takes_the_slowest_member_of_every_step():
    def work(team):
        group = ThreadGroup(team)
        for slow in (0, 1, 1):
            group.traffic.lap_began -= 3 if team.rank == slow else 1
            group.wait_for_all()
        return round(group.traffic.cpu), round(group.traffic.path)

    assert run_as_team(2, work) == [(5, 9), (7, 9)]


def test_a_proof_on_a_growing_team_has_a_modelled_speed_up(bench, monkeypatch):
    for name in ("HYDRA_IFACE", "FI_TCP_IFACE"):
        monkeypatch.setenv(name, "lo")
    write_lolib(bench.folder / "a", paley(23) * 20 + random_matrix(23, 0, high=8))
    options = ["--mode", "proof", "--ranks", "1,3", "--repeats", 1, "--rounds", 9999]
    assert "modelled and not measured" in bench.here("scale", "a", *options).stdout
    assert {run["status"] for run in bench.report()} == {"optimal"}
    one, three = bench.table("modelled")
    ratio = one["modelled_seconds"] / three["modelled_seconds"]
    assert three["modelled_speedup"] == pytest.approx(ratio)
    for path in bench.run_files():
        with h5py.File(path) as file:
            laps, ranks = file["cpu"][()], len(file["ranks"])
            assert len(laps) == ranks * len(file["rounds"])
        assert (laps["own"] <= laps["path"] + 1e-6).all()
