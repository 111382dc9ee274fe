"""What the harness itself costs. It needs both cores, and about four minutes.

python -m tests.benchmarks.harness [pool] [reports] [traffic] [reading]
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

import lopcore
from bench.report.analysis.loading import load
from bench.store.runs import read_record, write_record
from lopcore.readers.lolib import to_text
from tests.support import random_matrix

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


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pool, reports, traffic, reading)}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for chosen in sys.argv[1:] or parts:
            parts[chosen]()
