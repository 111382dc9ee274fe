"""Rechecking a stored semidefinite bound: one factorisation, and no solver."""

import numpy as np

from lopcore.result import Semidefinite
from lopcore.running.budget import Budget
from lopcore.running.weights import Weights
from lopcore.semidefinite.proof import proved_score


def proved_bound(weights: Weights, certificates: list[Semidefinite]) -> int | float:
    """What they prove of the whole instance. Raises ValueError if one falls short of its claim.

    A pair outside their blocks counts with its larger weight.
    """
    bound, covered = weights.plain_bound(), np.zeros(weights.n, bool)
    for certificate in certificates:
        items = certificate.items
        if items.ndim != 1 or len({*items.tolist()} & {*range(weights.n)}) != len(items):
            raise ValueError("its items are not distinct ones of the instance")
        block = weights.part(items)
        differences = weights.differences(items)
        # Scores are whole, so a bound below the next one proves the claim.
        if not proved_score(differences, certificate, Budget.of_work()) < certificate.score + 1:
            raise ValueError("its multipliers do not prove the bound that it claims")
        if not covered[items].any():
            bound -= block.plain_bound() - block.value(certificate.score)
        covered[items] = True
    return weights.bound_to_user(bound)
