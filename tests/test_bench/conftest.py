import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bench import cli
from tests.browser import chromium
from tests.support import lacking, random_matrix, require, write_lolib

BIN = Path(sys.executable).parent


class Program:
    """Runs `python -m bench` in a scratch folder, alone or under the real mpirun."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys

    def here(self, *args, code=0):
        """In this process, which is much quicker to start."""
        self._capsys.readouterr()
        with contextlib.chdir(self.folder):
            found = cli.main(list(map(str, args)))
        out, err = self._capsys.readouterr()
        assert found == code, err
        return subprocess.CompletedProcess(args, code, out, err)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def status(self, folder="results"):
        counts = json.loads(self.here("status", folder, "--json").stdout)
        return {state: count for state, count in counts.items() if count and state != "total"}

    def table(self, name, folder="results"):
        return json.loads(self.here("report", folder, "--format", "json", "--table", name).stdout)

    def stamps(self):
        return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in self.run_files()}

    def start(self, *args, ranks=None, program=("-m", "bench"), env=(), **streams):
        command = [sys.executable, *program, *map(str, args)]
        if ranks:
            mpirun = shutil.which("mpirun", path=f"{BIN}{os.pathsep}{os.environ['PATH']}")
            if mpirun is None:
                lacking("mpirun")
            command = [mpirun, "-n", str(ranks), *command]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            command,
            cwd=self.folder,
            env=os.environ | {"HYDRA_IFACE": "lo", "FI_TCP_IFACE": "lo"} | dict(env),
            text=True,
            **(pipes | streams),
        )

    @staticmethod
    def finish(process, code=0):
        try:
            out, err = process.communicate(timeout=120)
        except subprocess.TimeoutExpired:
            process.kill()
            raise
        assert process.returncode == code, err
        return subprocess.CompletedProcess(process.args, code, out, err)

    def __call__(self, *args, code=0, **options):
        return self.finish(self.start(*args, **options), code)

    def report(self, folder="results"):
        return json.loads(self.here("report", folder, "--format", "json").stdout)

    def instance(self, name, n, seed=0):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        matrix = random_matrix(n, seed)
        write_lolib(path, matrix)
        return matrix

    def run_files(self, folder="results"):
        return sorted((self.folder / folder / "runs").glob("[!.]*.h5"))


@pytest.fixture
def bench(tmp_path, capsys):
    return Program(tmp_path, capsys)


@pytest.fixture
def browser(monkeypatch):
    require("chromium", "chromedriver")
    monkeypatch.setenv("SE_OFFLINE", "true")
    with chromium() as running:
        yield running
