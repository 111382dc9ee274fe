"""What the harness itself costs. It needs both cores, and about a quarter of an hour.

python -m tests.benchmarks.harness [PART ...]

The parts are pool reports traffic reading games resuming messages
"""

import json
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

import lopcore
from bench.report.analysis.loading import load
from bench.store.runs import read_record, write_record
from lopcore.readers.lolib import to_text
from tests.support import open_mpi, random_matrix

ENV = os.environ | {"HYDRA_IFACE": "lo", "FI_TCP_IFACE": "lo"}


def bench(*args, ranks=None):
    """Return the wall time and the output."""
    launcher = [Path(sys.executable).with_name("mpirun"), "-n", str(ranks)] if ranks else []
    began, command = time.monotonic(), [*launcher, sys.executable, "-m", "bench", *map(str, args)]
    done = subprocess.run(command, env=ENV, check=True, capture_output=True, text=True)
    return time.monotonic() - began, done.stdout


def family(name, sizes):
    Path("s.toml").write_text(f'[[generate]]\nfamily = "{name}"\nn = {sizes}')
    return "s.toml"


def pool():
    # Subsets prove the small ones at once, and the large ones take the whole budget.
    options = ["--time", 0.7, "--seeds", 4, "--ranks", "1,2", "--out", "pool"]
    print(
        bench("scale", family("uniform", [200, 8, 19, 120, 20, 16]), *options)[1].split("\n\n")[0]
    )
    few, many = (bench(family("uniform", 3), "--seeds", k, "--out", k)[0] for k in (10, 510))
    print(f"A trivial run, stored: {(many - few) / 500 * 1000:.1f} ms")


def reports():
    """Real runs, stored again under further seeds."""
    options = ["--method", "windows,hybrid", "--time", 0.3, "--out", "big"]
    bench(family("heavy", list(range(100, 150, 5))), *options)
    records, count = [run.stored.read(read_record) for run in load(Path("big"), False).runs], 20
    for total in (2500, 5000, 10_000):
        for index in range(count, total):
            record = records[index % len(records)]
            summary = replace(record.summary, id=f"{index:016x}", seed=1 + index // len(records))
            write_record(Path(f"big/runs/{summary.id}.h5"), replace(record, summary=summary))
        count = total
        times = {"status": bench("status", "big")[0]}
        for kind in ("table", "json", *["html"] * (total == 5000)):
            times[kind] = bench("report", "big", "--format", kind, "--out", kind)[0]
        print(f"{total} runs:", ", ".join(f"{name} {s:.1f} s" for name, s in times.items()))
    print(f"The page of 5000 runs: {Path('html').stat().st_size / 1e6:.1f} MB")


def traffic(n=600):
    """The difference between two budgets leaves out the set-up, which brings the matrix."""
    cases = {"annealing": "hybrid", "windows": "windows"}
    for ranks in (8, 64):
        Path("t.toml").write_text(
            f"methods = {json.dumps([*cases.values()])}\nteam = {ranks}\n"
            "params.hybrid.window_share = 0\nparams.windows.round_seconds = 0.01\n"
            f'[[generate]]\nfamily = "uniform"\nn = {n}'
        )
        found = {}
        for rounds in (1, 4):
            bench("t.toml", "--rounds", rounds, "--out", out := f"t{ranks}-{rounds}", ranks=ranks)
            for name, method in cases.items():
                with h5py.File(*Path(out).glob(f"runs/*{method}*")) as file:
                    found[name, rounds] = (
                        file["ranks"]["bytes_received"].max(),
                        len(file["windows"]),
                    )
        for name in cases:
            received, windows = np.subtract(found[name, 4], found[name, 1]) / 3
            print(f"{ranks} ranks, {name}: {received:.0f} bytes and {windows:.0f} windows a round")


def resuming(total=100_000):
    """Real runs, of 50 seeds on each of many tiny instances."""
    Path("s.toml").write_text(f'[[generate]]\nfamily = "uniform"\nn = 8\ncount = {total // 50}')
    options = ["s.toml", "--team", "1", "--out", "many", "--seeds"]
    seconds = bench(*options, 50, ranks=2)[0]
    files = sum(path.is_file() for path in Path("many").rglob("*"))
    print(f"{total} runs take {seconds:.0f} s on two ranks, and leave {files} files")
    print(f"Resuming, with nothing left to do: {bench(*options, 50)[0]:.1f} s")
    print(f"status: {bench('status', 'many')[0]:.1f} s")
    # A child's peak starts from its parent's, so a fresh process is the parent.
    peak = "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2][2])"
    began, command = time.monotonic(), [sys.executable, "-m", "bench", "merge", "many"]
    used = int(subprocess.check_output([sys.executable, "-c", peak, *command]).split()[-1])
    print(f"Merged in {time.monotonic() - began:.0f} s and {used * 1024e-6:.0f} MB")


def messages():
    """Open MPI counts them, those within collectives too. A run of one item has no rounds."""
    watch = {
        "pml": "ob1,monitoring",
        "pml_monitoring_enable": "1",
        "pml_monitoring_enable_output": "3",
    }
    for ranks, team in product((8, 64), (1, 0)):
        Path(out := f"m{ranks}-{team}").mkdir()
        watch["pml_monitoring_filename"] = f"{out}/count"
        env = ENV | open_mpi() | {f"OMPI_MCA_{name}": value for name, value in watch.items()}
        command = ["mpirun.openmpi", "-n", str(ranks), sys.executable, "-m", "bench"]
        command += [family("uniform", 1), "--seeds", str(ranks if team else 1), "--out", out]
        subprocess.run(command, env=env, check=True, capture_output=True)
        texts = [Path(f"{out}/count.{rank}.prof").read_text() for rank in range(ranks)]
        sent = [sum(map(int, re.findall(r"(?m)^[EI]\t.*?\t(\d+) msgs", text))) for text in texts]
        print(
            f"{ranks} in teams of {team or ranks}: rank 0 sends {sent[0]}, others {max(sent[1:])}"
        )


def reading():
    text = to_text(random_matrix(1000))
    rows = [f"r{i},{row}" for i, row in enumerate(text.replace(" ", ",").splitlines()[1:])]
    header = "".join(f",r{i}" for i in range(1000))
    for name, content in (("lolib", text), ("m.csv", "\n".join([header, *rows]))):
        Path(name).write_text(content)
        times = []
        for _ in range(5):
            began = time.monotonic()
            lopcore.read(name)
            times.append(time.monotonic() - began)
        print(f"n = 1000, {name}: {np.median(times):.2f} s")
    lines = text.splitlines()[1:]
    with Path("huge").open("w") as file:
        print(10_000, file=file)
        for picks in np.random.default_rng(1).integers(0, 1000, (10_000, 10)):
            print(*(lines[pick] for pick in picks), file=file)
    run = json.loads(bench("solve", "huge", "--time", 30, "--json")[1])
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9
    print(f"n = 10000, read and solved for 30 s: {run['seconds']:.0f} s, {peak:.2f} GB")


def games(count=1_000_000):
    draws = np.random.default_rng(1).integers(0, (300, 300, 6, 6), (count, 4))
    frame = pd.DataFrame(draws, columns=["home", "away", "home_score", "away_score"])
    frame = frame.assign(away=(frame.home + 1 + frame.away % 299) % 300)
    frame[["home", "away"]] = "Team " + frame[["home", "away"]].astype(str)
    frame.to_csv("g.csv", index=False)
    frame.to_json("g.jsonl", orient="records", lines=True)
    for name in ("g.csv", "g.jsonl"):
        print(f"{count} games, {name}: {bench('inspect', name)[0]:.1f} s")


if __name__ == "__main__":
    every = pool, reports, traffic, reading, games, resuming, messages
    parts = {part.__name__: part for part in every}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for chosen in sys.argv[1:] or parts:
            parts[chosen]()
