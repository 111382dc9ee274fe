"""Installed copies, outside the checkout. They compile the core, so they run only in CI."""

import configparser
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest

from lopcore import _core
from tests.support import ROOT, require

pytestmark = [
    pytest.mark.xdist_group("install"),
    pytest.mark.skipif(not os.environ.get("LOPBENCH_TEST_ALL"), reason="set LOPBENCH_TEST_ALL=1"),
]

JOB = ["-m", "bench", "--time", "0.1", "--out", "r"]


def call(*command, cwd, **env):
    env = os.environ | {"HYDRA_IFACE": "lo", "FI_TCP_IFACE": "lo"} | env
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """An sdist, and the portable wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    files = call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines()
    for name in filter(lambda name: (ROOT / name).exists(), files):
        (folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / "source" / name)
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, "source", cwd=folder)
    (plain,), tools = folder.glob("*.whl"), f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    call("auditwheel", "repair", "--strip", "--wheel-dir", folder, plain, cwd=folder, PATH=tools)
    plain.unlink()
    return folder


@pytest.fixture(scope="module")
def python(dist):
    """An environment with the wheel and our dependencies, but no MPI library."""
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=dist)
    (packages,) = dist.glob("env/lib/*/site-packages")
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if not any(word in path.name for word in ("lopbench", "mpich", "__pycache__")):
            (packages / path.name).symlink_to(path)
    python = dist / "env/bin/python"
    (wheel,) = dist.glob("*manylinux*.whl")
    call(python, "-m", "pip", "install", "--no-index", wheel, cwd=dist, PATH=str(python.parent))
    return python


def test_the_packages_hold_their_data(dist):
    with zipfile.ZipFile(*dist.glob("*.whl")) as wheel, tarfile.open(*dist.glob("*.gz")) as sdist:
        for name in ("lopcore/py.typed", "bench/py.typed", "bench/data/best_known.csv"):
            assert name in wheel.namelist()
        assert any(name.endswith("jobs/lolib.toml") for name in sdist.getnames())


def test_the_main_job_runs_with_no_mpi_library(python, tmp_path):
    none = {"MPI4PY_LIBMPI": str(tmp_path / "libmpi.so")}
    where = call(python, "-c", "import lopcore; print(lopcore.__file__)", cwd=tmp_path, **none)
    assert where.startswith(str(python.parent.parent))
    call(python, *JOB, cwd=tmp_path, **none, PATH=str(python.parent))
    sets = call(
        python, "-c", "import lopcore._core as c; print(*c.instruction_sets())", cwd=tmp_path
    )
    assert sets.split() == _core.instruction_sets()
    page = call(
        python.with_name("lopbench"), "report", "r", "--format", "html", cwd=tmp_path, **none
    )
    assert "<h1>" in page


def test_the_main_job_runs_under_open_mpi(python, tmp_path):
    require("mpirun.openmpi")
    local = ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    launcher = ["mpirun.openmpi", "--allow-run-as-root", "--oversubscribe", *local, "-n", "4"]
    call(*launcher, python, *JOB, "--team", "2", cwd=tmp_path)
    assert "Verified 10 of 10" in call(python, "-m", "bench", "verify", "r", cwd=tmp_path)
    facts = call(
        python, "-m", "bench", "report", "r", "--format=json", "--table=provenance", cwd=tmp_path
    )
    assert any(row["value"].startswith("Open MPI") for row in json.loads(facts))


def test_the_lowest_versions_that_are_allowed_work(dist, tmp_path):
    (settings := configparser.ConfigParser()).read(ROOT / "setup.cfg")
    lowest = settings["options"]["install_requires"].replace(">=", "==").split()
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-compile"]
    call(*pip, *dist.glob("*.whl"), *lowest, cwd=tmp_path)
    none = {"MPI4PY_LIBMPI": str(tmp_path / "libmpi.so")}
    call(python, *JOB, "--method", "hybrid,windows,exact", cwd=tmp_path, **none)
    assert "Verified" in call(python, "-m", "bench", "verify", "r", cwd=tmp_path, **none)
    page = call(python, "-m", "bench", "report", "r", "--format=html", cwd=tmp_path, **none)
    assert "<svg" in page or "<img" in page


def test_the_portable_core_makes_the_same_moves_on_arm(tmp_path):
    require("aarch64-linux-gnu-g++", "qemu-aarch64")
    sources = [Path(__file__).with_name("portable_check.cpp"), f"-I{ROOT}/lopcore/cpp"]
    options = ["-std=c++17", "-O1", "-ffp-contract=off", "-fwrapv", "-static", *sources]
    call("aarch64-linux-gnu-g++", *options, "-o", "arm", cwd=tmp_path)
    call("c++", *options, "-o", "here", cwd=tmp_path)
    scores = call("qemu-aarch64", "arm", cwd=tmp_path)
    assert len(scores.split()) == 3
    assert scores == call("./here", cwd=tmp_path)
