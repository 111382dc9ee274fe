"""The nodes that a proof takes, by team size. Threads give what ranks would under rounds.

python -m tests.benchmarks.trees INSTANCE ...
"""

import sys

from bench.text import align
from tests.benchmarks.inputs import load
from tests.support import solve_as_team

SIZES = (1, 8, 64)


def nodes(instance, size):
    result = solve_as_team(size, instance, "exact", rounds=10**5)[0]
    assert result.status == "optimal"
    return sum(row.nodes for row in result.windows if row.solver == "tree")


def main(names):
    rows = [[name, *(str(nodes(load(name), size)) for size in SIZES)] for name in names]
    print(align([["instance", *(f"team of {size}" for size in SIZES)], *rows], left=(0,)), end="")


if __name__ == "__main__":
    main(sys.argv[1:])
