"""Solve the linear ordering problem. The names listed here are the public interface."""

from lopcore.bound import bound
from lopcore.descend import local_search
from lopcore.errors import InputError
from lopcore.instance import Instance
from lopcore.readers import read
from lopcore.result import Progress, Result
from lopcore.solve import solve
from lopcore.team import Team

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Team",
    "bound",
    "local_search",
    "read",
    "solve",
]
