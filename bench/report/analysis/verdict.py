"""Which method won. A headline claims no more than the tests show."""

from bench.report.analysis import statistics
from bench.report.analysis.comparison import Comparison, Duel, budget_size
from bench.text import counted


def verdict(comparison: Comparison) -> tuple[str, str]:
    """A headline, and the figures behind it."""
    if not comparison.common:
        some = "No instance has a finished run of every method"
        return some if comparison.runs else "No run has finished", ""
    if not comparison.duels:
        first, count = comparison.methods[0], counted(len(comparison.common), "instance")
        headline = f"{first} has a mean gap of {comparison.mean_gaps[first]:.3%}"
        return headline, f"That is over {count}. No other method has a finished run."
    if comparison.baseline:
        return _against_baseline(comparison.baseline, comparison.duels)
    duel = _deciding(_at_the_largest_budget(comparison))
    return _headline(duel), _figures(comparison, duel)


def _at_the_largest_budget(comparison: Comparison) -> list[Duel]:
    def size(duel: Duel) -> tuple[float, int]:
        run = comparison.runs[duel.method][0].summary
        return budget_size((run.time_limit, run.rounds))

    if not (comparison.families and comparison.by_budget):
        return comparison.duels
    largest = max(map(size, comparison.duels))
    return [duel for duel in comparison.duels if size(duel) == largest]


def _deciding(duels: list[Duel]) -> Duel:
    """The best mean against one that beats it, or else one that it does not beat, or the next."""
    own = [duel for duel in duels if duel.method == duels[0].method]
    lost = (duel for duel in own if duel.significant and duel.favours == duel.other)
    return next(lost, None) or next((duel for duel in own if not duel.significant), own[0])


def _headline(duel: Duel) -> str:
    if not (duel.wins or duel.losses):
        return f"{duel.method} and {duel.other} are level"
    if not duel.significant:
        return f"No clear winner between {duel.method} and {duel.other}"
    winner, loser = duel.favours, duel.other if duel.favours == duel.method else duel.method
    if _disagrees(duel):
        return f"{winner} beats {loser} by rank, though {loser} has the better mean"
    return f"{winner} leads {loser} by {100 * abs(duel.lead):.3g} percentage points"


def _disagrees(duel: Duel) -> bool:
    return bool(duel.favours and duel.lead) and (duel.favours == duel.method) != (duel.lead > 0)


def _figures(comparison: Comparison, duel: Duel) -> str:
    pairs = [g for p in comparison.problems if {duel.method, duel.other} <= {*(g := p.mean_gaps)}]
    first, second = (sum(g[method] for g in pairs) / len(pairs) for method in duel[:2])
    outcome = (
        f"is significant, in favour of {duel.favours}" if duel.significant else "could be chance"
    )
    parts = [
        f"Over {counted(len(pairs), 'instance')}, {duel.method} has a mean gap of {first:.3%} and "
        f"{duel.other} of {second:.3%}.",
        f"The first wins {duel.wins}, ties {duel.ties} and loses {duel.losses}.",
        f"The difference {outcome} (Wilcoxon with Holm's correction, p = {duel.p_holm:.2g}).",
    ]
    if _disagrees(duel):
        parts.append("The mean and the ranks disagree, so a few instances decide the mean.")
    return " ".join(parts + _too_few(duel.wins + duel.losses, len(comparison.duels), duel))


def _too_few(differing: int, tests: int, duel: Duel) -> list[str]:
    if duel.significant or not 0 < differing < (fewest := statistics.fewest_instances(tests)):
        return []
    return [f"Too few instances differ for significance: it takes at least {fewest}."]


def _against_baseline(baseline: str, duels: list[Duel]) -> tuple[str, str]:
    sides = {
        "Significantly better": [d.other for d in duels if d.significant and d.favours == d.other],
        "Significantly worse": [d.other for d in duels if d.significant and d.favours == baseline],
        "Could be chance": [d.other for d in duels if not d.significant],
    }
    better, worse, unclear = map(len, sides.values())
    parts = [f"{side}: {'; '.join(names)}." for side, names in sides.items() if names]
    parts += [f"The mean and the ranks disagree on {d.other}." for d in duels if _disagrees(d)]
    most = max(duels, key=lambda duel: duel.wins + duel.losses)
    return (
        f"Against {baseline}: {better} better, {worse} worse, {unclear} unclear",
        " ".join(parts + _too_few(most.wins + most.losses, len(duels), most)),
    )
