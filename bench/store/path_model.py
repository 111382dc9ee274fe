"""The time that a run would take with a core for every rank. It is a model, not a measurement."""

import math
from typing import NamedTuple

_LATENCY_SECONDS = 5e-6
_BYTES_PER_SECOND = 5e9

MODEL = (
    "The modelled time follows the critical path: between any two messages of the team, the most "
    f"CPU time that a rank took. A step adds {1e6 * _LATENCY_SECONDS:g} microseconds for each of 3 "
    f"log2(ranks) messages, and data moves at {_BYTES_PER_SECOND / 1e9:g} GB/s. It leaves out "
    "contention for memory. With more ranks than cores it needs a budget of rounds, as a clock "
    "would cut every round short."
)


class CriticalPath(NamedTuple):
    cpu_seconds: float
    steps: int
    bytes_received: int

    def seconds(self, ranks: int) -> float:
        messages = 3 * math.ceil(math.log2(ranks)) * self.steps
        network = messages * _LATENCY_SECONDS + self.bytes_received / _BYTES_PER_SECOND
        return self.cpu_seconds + network
