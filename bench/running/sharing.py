"""Sending an instance to the members of a team."""

import numpy as np

from lopcore import Instance, Team
from lopcore.arrays import Matrix
from lopcore.instance import adopt
from lopcore.team import broadcast

# An MPI message holds under 2 GB, and each member keeps a few copies of it.
_WEIGHTS_PER_MESSAGE = 2**18


def share_instance(team: Team, instance: Instance | None) -> Instance:
    """Give every member the leader's instance."""
    own = (instance.n, instance.matrix.dtype, instance.labels, instance.name) if instance else None
    header = broadcast(team, own, 0)
    assert header is not None
    n, dtype, labels, name = header
    matrix = instance.matrix if instance else np.empty((n, n), dtype)
    step = max(1, _WEIGHTS_PER_MESSAGE // n)
    for start in range(0, n if team.size > 1 else 0, step):
        rows = broadcast(team, _narrowed(matrix[start : start + step]) if instance else None, 0)
        if instance is None:
            matrix[start : start + step] = rows
    return instance or adopt(matrix, labels, name)


def _narrowed(rows: Matrix) -> Matrix:
    """The same numbers in fewer bytes."""
    if rows.dtype.kind == "f":
        return rows
    return rows.astype(np.min_scalar_type(min(int(rows.min()), -1 - int(rows.max()), -1)))
