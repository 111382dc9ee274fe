"""The modelled speed-up of teams too large for this machine's memory. Members are threads.

python -m tests.benchmarks.paths FILE METHOD ROUNDS SIZE,SIZE,...

They share the instance and its reductions, and each is charged the CPU time that those took.
"""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import lopcore
from bench.parallel.group import Group
from bench.store.path_model import CriticalPath
from lopcore.sparse import parts
from tests.benchmarks.inputs import load
from tests.support import ThreadTeam


class ThreadGroup(Group):
    def __init__(self, team):
        super().__init__()
        self.rank, self.size, self._team = team.rank, team.size, team

    def _exchange(self, message):
        began = time.thread_time()
        messages = self._team.exchange(message)
        self._lap_began += time.thread_time() - began
        return messages

    def _allreduce_max(self, numbers):
        own = np.array(numbers)
        began = time.thread_time()
        largest = np.max(self._team.exchange(own), axis=0)
        self._lap_began += time.thread_time() - began
        return tuple(largest.tolist())

    def _broadcast(self, message, root):
        return self._exchange(message)[root]

    def _allgatherv(self, piece):
        whole = np.concatenate(self._exchange(piece))
        self.traffic.bytes_received += whole.nbytes * (self.size > 1)
        return whole

    def _sendrecv(self, parcels, senders):
        everyone = self._exchange(parcels)
        return [everyone[sender][self.rank] for sender in senders]


def timed(work):
    began = time.thread_time()
    return work(), time.thread_time() - began


def model(instance, method, rounds, size):
    """The result, and the modelled seconds at the end of each round, by its kind."""
    barrier, mailboxes, ends = threading.Barrier(size), [None] * size, []
    lock, kernels, reduce = threading.Lock(), [], parts.Kernel

    def reduce_once(*arguments):
        with lock:
            if not kernels:
                kernels.append(reduce(*arguments))
        return kernels[0]

    def member(rank):
        group = ThreadGroup(ThreadTeam(rank, barrier, mailboxes))

        def note(progress):
            if rank == 0:
                now = group.traffic
                path = CriticalPath(now.path, now.steps, now.bytes_received)
                ends.append(path.seconds(size))

        return lopcore.solve(instance, method, rounds=rounds, team=group, progress=note)

    parts.Kernel = reduce_once  # the member that does it is the slowest of that step
    try:
        with ThreadPoolExecutor(size) as threads:
            return next(iter(threads.map(member, range(size)))), ends
    finally:
        parts.Kernel = reduce


def main(path, method, rounds, sizes):
    instance, reading = timed(lambda: load(path))
    print(f"Reading takes {reading:.1f} s.")
    for size in map(int, sizes.split(",")):
        result, ends = model(instance, method, int(rounds), size)
        kinds = {}
        for row, seconds in zip(result.rounds, np.diff(ends, prepend=0), strict=True):
            kinds[row.kind] = kinds.get(row.kind, 0) + seconds
        split = ", ".join(f"{kind} {seconds:.2f}" for kind, seconds in kinds.items())
        backward = instance.value(result.order[::-1])
        outcome = f"{result.status} with {backward} backward"
        print(f"{size}: {outcome}, modelled {reading + ends[-1]:.2f} s ({split})", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
