"""Timed runs of lopbench and of MA-EDM, kept in a ledger so that a long benchmark can go on."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import lopcore
from bench.commands.options import method_params
from bench.instances.catalog import catalog


class Trial(NamedTuple):
    solver: str  # "peer", or the parameters of `hybrid` as NAME=VALUE, joined by spaces
    instance: str
    seconds: float
    seed: int = 1
    ranks: int = 1


class Ledger:
    """One JSON line for each trial. Several processes may add to it."""

    def __init__(self, path, data, peer=None):
        self.path, self.data, self.peer = Path(path), Path(data), peer
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()

    def entries(self):
        lines = map(json.loads, self.path.read_text().splitlines())
        return {Trial(*line["trial"]): line for line in lines}

    def complete(self, trials):
        done = self.entries()
        for trial in trials:
            if trial in done or (trial.solver == "peer" and not self.peer):
                continue
            path = next(self.data.rglob(trial.instance))
            instance = lopcore.read(path)
            if trial.solver == "peer":
                order, seconds = _run_peer(self.peer, path, instance.n, trial)
            elif trial.ranks == 1:
                order, seconds = _run_alone(path, trial)
            else:
                order, seconds = _run_team(path, trial)
            entry = {"trial": trial, "value": instance.value(order), "took": seconds}
            print(entry, file=sys.stderr)
            with self.path.open("a") as file:
                print(json.dumps(entry | {"order": order}), file=file)


def _run_peer(binary, path, n, trial):
    # The best of three settings in trials at n = 250 to 1000.
    settings = ["64", "cx"] if n <= 300 or "t1d" in path.name else ["20", "ob"]
    with tempfile.TemporaryDirectory() as folder:
        out, began = Path(folder, "out"), time.monotonic()
        command = [binary, *settings, str(trial.seconds), str(trial.seed), path, out]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        numbers = [int(word) for word in out.read_text().split() if word.isdigit()]
        return numbers[:n], time.monotonic() - began


def _run_alone(path, trial):
    """Reading the file counts. A run on one of the paper's instances ends at its best known."""
    began, params = time.monotonic(), method_params(trial.solver.split(), ["hybrid"])["hybrid"]
    (entry,) = catalog().select(trial.instance)
    result = lopcore.solve(
        lopcore.read(path),
        time_limit=trial.seconds,
        seed=trial.seed,
        params=params,
        started=began,
        target=entry.value if entry.set.startswith("RandA") and entry.n <= 200 else None,
    )
    return result.order, result.seconds


def _run_team(path, trial):
    launcher = [Path(sys.executable).with_name("mpirun"), "-n", str(trial.ranks)]
    command = [*launcher, sys.executable, "-m", "bench", "solve", path]
    command += ["--json", "--time", str(trial.seconds), "--seed", str(trial.seed)]
    command += [f"--param={setting}" for setting in trial.solver.split()]
    loopback = os.environ | {"HYDRA_IFACE": "lo", "FI_TCP_IFACE": "lo"}
    done = subprocess.run(command, check=True, capture_output=True, env=loopback)
    result = json.loads(done.stdout)
    return result["order"], result["seconds"]
