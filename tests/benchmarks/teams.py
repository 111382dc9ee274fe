"""Quality by team size, with the work of each member fixed. Threads give what ranks would.

python -m tests.benchmarks.teams FILE [ROUNDS [SEEDS]]
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import lopcore
from bench.instances.catalog import catalog
from tests.benchmarks.inputs import load
from tests.support import solve_as_team


def main(path, rounds=10, seeds=3):
    instance, rounds, seeds = load(path), int(rounds), range(1, int(seeds) + 1)
    best = catalog().find(instance.name, instance.n, instance.fingerprint).value

    def show(name, values):
        gaps = [100 * (1 - value / best) for value in values]
        print(f"{name}: mean gap {fmean(gaps):.3f}%;", *(f"{gap:.3f}" for gap in gaps), flush=True)

    def alone(seed):
        return lopcore.solve(instance, rounds=rounds, seed=seed).value

    for size in (1, 8, 64):
        results = (solve_as_team(size, instance, rounds=rounds, seed=seed)[0] for seed in seeds)
        show(f"a team of {size}", [result.value for result in results])
    with ThreadPoolExecutor(2) as threads:
        show(
            "best of 64 runs", [max(threads.map(alone, range(64 * s, 64 * s + 64))) for s in seeds]
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
