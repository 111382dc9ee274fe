import pytest

GAMES = "winner,loser\na,b\nb,c\n"
IDLE = "--unranked has no effect on"


@pytest.fixture
def files(bench):
    bench.instance("m", 5)
    bench.write("games.csv", GAMES)
    return bench


@pytest.mark.parametrize("command", ["run", "slurm", "scale"])
def test_a_flag_with_no_effect_on_any_file_is_refused(files, command):
    done = files.here(command, "m", "games.csv", "--rounds", 1, "--unranked", "last", code=2)
    assert f"{IDLE} any of the files" in done.stderr
    assert not (files.folder / "results").exists()


def test_every_rank_ends_at_the_refusal(files):
    done = files("m", "--rounds", 1, "--unranked", "last", ranks=2, code=2)
    assert done.stderr.count(f"{IDLE} m:") == 1


def test_an_effect_on_one_file_is_enough(files):
    assert "no effect" not in files.here("m", "games.csv", "--rounds", 1, "--case", "ignore").stderr


def test_a_study_file_with_such_an_option_still_runs_and_its_runs_resume(files):
    files.write("s.toml", 'instances = ["m"]\nrounds = 1\n[read]\nunranked = "last"\n')
    assert f"Note: {IDLE}" in files.here("s.toml").stderr
    done = files.here("m", "--rounds", 1, "--seeds", 2, "--unranked", "last")
    assert f"Note: {IDLE}" in done.stderr
    assert files.status() == {"done": 2}


def test_a_job_that_reads_some_of_the_files_cannot_refuse(files):
    done = files.here("m", "games.csv", "--rounds", 1, "--case", "ignore", "--share", "1/2")
    assert "Note: --case has no effect on m" in done.stderr
    assert len(files.run_files()) == 1
