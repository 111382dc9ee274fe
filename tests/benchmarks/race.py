"""`hybrid` against MA-EDM, against its own parts, and as a team. About 100 core-minutes.

python -m tests.benchmarks.race [--data FOLDER] [--peer BINARY] [--share K/N] [--plot FILE]
"""

from argparse import ArgumentParser
from itertools import chain, product
from pathlib import Path
from statistics import fmean, stdev

from bench.instances.cache import cache_folder
from bench.instances.catalog import catalog
from bench.report.formats.paper import printed_rows
from bench.text import align
from tests.benchmarks.trials import Ledger, Trial


def tables(*sizes):
    return [f"N-be75{kind}_{n}" for n in sizes for kind in ("eec", "np", "oi")]


MIDDLE, LARGE = "xLOLIB, n = 150 to 300", "xLOLIB2, n = 500 to 1000"
GROUPS = {
    MIDDLE: tables(150, 250, 300),
    "RandA1, n = 500": ["N-t1d500.01", "N-t1d500.02"],
    LARGE: [*tables(500, 750), "N-t59n11xx_1000"],
    "The paper's 48": [row["name"] for row in printed_rows()],
}
PARTS = ["search=annealing", "search=population", "window_share=0", "heat=0.001"]

# group, solver, seconds, seeds, ranks
ROWS = [
    *((group, "peer", 90, 1, 1) for group in list(GROUPS)[:3]),
    (LARGE, "", 3, 5, 1),
    *(("The paper's 48", "", seconds, 5, 1) for seconds in (1, 5)),
    *((group, "", 9, 5, 1) for group in list(GROUPS)[:2]),
    *((MIDDLE, "", seconds, 2, 1) for seconds in (0.3, 1, 3)),
    *((LARGE, "", seconds, seeds, 1) for seconds, seeds in ((1, 2), (9, 5))),
    *((group, part, 3, 2, 1) for group in (MIDDLE, LARGE) for part in PARTS),
    *((group, "peer", seconds, 1, 1) for group in (MIDDLE, LARGE) for seconds in (3, 9)),
    (LARGE, "", 90, 3, 1),
    *((LARGE, "", round(seconds / 1.7, 2), 5, 2) for seconds in (3, 9)),
]


def trials(group, solver, seconds, seeds, ranks):
    runs = product(range(1, seeds + 1), GROUPS[group])
    return [Trial(solver, name, seconds, seed, ranks) for seed, name in runs]


def gaps(row, entries):
    """In percent, with a list for each seed. None unless the row is complete."""
    if not all(trial in entries for trial in trials(*row)):
        return None
    by_seed = {}
    for trial in trials(*row):
        best = catalog().select(trial.instance)[0].value
        by_seed.setdefault(trial.seed, []).append(100 * (1 - entries[trial]["value"] / best))
    return list(by_seed.values())


def table(entries):
    lines = [["instances", "solver", "ranks", "seconds", "seeds", "gap %", "s.e.", "at best known"]]
    for row in sorted(ROWS, key=lambda row: (row[0], row[1], row[4], row[2])):
        if found := gaps(row, entries):
            group, solver, seconds, seeds, ranks = row
            means = list(map(fmean, found))
            error = f"{stdev(means) / seeds**0.5:.3f}" if seeds > 1 else "-"
            hits = " ".join(str(sum(gap <= 0 for gap in seed)) for seed in found)
            name = "MA-EDM" if solver == "peer" else f"hybrid {solver}"
            lines.append(
                [
                    group,
                    name,
                    *map(str, (ranks, seconds, seeds)),
                    f"{fmean(means):.3f}",
                    error,
                    hits,
                ]
            )
    return align(lines, left=(0, 1))


def plot(entries, path):
    from bench.report.figures.style import as_bytes, new_figure, plain_axis

    with new_figure(columns=2, width=8) as (figure, panels):
        for axes, group in zip(panels, (MIDDLE, LARGE), strict=True):
            for solver, name in (("", "lopbench hybrid"), ("peer", "MA-EDM")):
                rows = sorted(row for row in ROWS if row[:2] == (group, solver) and row[4] == 1)
                points = [(r[2], fmean(chain(*found))) for r in rows if (found := gaps(r, entries))]
                if points:
                    axes.plot(*zip(*points, strict=True), "o-", label=name)
            axes.axhline(0, color="grey", linewidth=0.8)
            axes.set(title=group, xlabel="budget on one core, seconds")
            plain_axis(axes, "x")
        panels[0].set_ylabel("mean gap to best known, %")
        panels[0].legend()
    path.write_bytes(as_bytes(figure, path.suffix[1:]))


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--data", default=cache_folder(), help="holds the instances, at any depth")
    parser.add_argument("--peer", help="MA-EDM's executable")
    parser.add_argument("--ledger", default="build/race.jsonl")
    parser.add_argument("--share", help="K/N: only every Nth one-rank trial, from the Kth")
    parser.add_argument("--plot", type=Path, help="also draw gap against time into this file")
    args = parser.parse_args()
    ledger = Ledger(args.ledger, args.data, args.peer)
    planned = [trial for row in ROWS for trial in trials(*row)]
    if args.share:
        first, step = map(int, args.share.split("/"))
        planned = [trial for trial in planned if trial.ranks == 1][first - 1 :: step]
    ledger.complete(planned)
    print(table(ledger.entries()), end="")
    if args.plot:
        plot(ledger.entries(), args.plot)


if __name__ == "__main__":
    main()
