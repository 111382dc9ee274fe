"""Sets of ten orderings in 10 s against the medians of Fagiolo, Baioletti and Santucci (2026).

python -m tests.benchmarks.sets SETS_OF_TEN.csv FAMILY WITHIN [STEP]
"""

import sys
from pathlib import Path
from statistics import fmean

import numpy as np

import lopcore
from lopcore.alternatives.distances import distance_matrix, nearest_sum
from tests.benchmarks.inputs import load
from tests.support import read_table


def main(table, family, within, step=1):
    rows = [row for row in read_table(Path(table)) if row["name"].startswith(family)][:: int(step)]
    wins = 0
    for row in rows:
        result = lopcore.solve(load(row["name"]), solutions=10, within=float(within))
        orders, values = zip(*result.solutions, strict=True)
        ours = fmean(values), nearest_sum(distance_matrix(list(np.array(orders))))
        theirs = [
            max(float(row[f"{s}_{m}"]) for s in ("cdrvns", "maedm")) for m in ("phi", "delta_nn")
        ]
        wins += (won := len(orders) == 10 and ours[0] >= theirs[0] and ours[1] >= theirs[1])
        print(
            row["name"],
            won,
            len(orders),
            result.value,
            *ours,
            *theirs,
            f"{result.seconds:.1f} s",
            flush=True,
        )
    print(f"At least as good on both measures: {wins} of {len(rows)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
