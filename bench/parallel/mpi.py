"""A group over MPI. It polls and sleeps, as blocking calls burn a core and hold back signals."""

import os
import pickle
import sys
import threading
import time
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, TypeVar, cast

import numpy as np
from mpi4py import MPI

from bench.parallel.group import Group
from lopcore.team import Triple

T = TypeVar("T")

_QUESTION, _ANSWER = 1, 2
# Waking from a sleep takes longer than most waits within a round.
_BUSY_SECONDS, _LONGEST_SLEEP = 0.003, 0.02
_FORWARDING_SECONDS = 1.0
_SLOWEST_BYTES_PER_SECOND = 1e7

# Rank 0 answers questions from a second thread. With this lock, MPI_THREAD_SERIALIZED is enough.
_calls = threading.Lock()


def _poll(attempt: Callable[[], T | None], busy: float = _BUSY_SECONDS) -> T:
    """Sleep for a small share of the time waited so far: short waits are quick, long ones cheap."""
    began = time.monotonic()
    while True:
        with _calls:
            # One call may only move MPI's internal state along, so try twice.
            result = attempt() or attempt()
        if result:
            return result
        if (waited := time.monotonic() - began) < busy:
            os.sched_yield()
        else:
            time.sleep(min(waited / 32, _LONGEST_SLEEP))


def _complete(start: Callable[[], MPI.Request], size: int = 0) -> None:
    """A large message moves in many steps, each of which would wait for a sleep to end."""
    with _calls:
        request = start()
    _poll(request.Test, _BUSY_SECONDS + size / _SLOWEST_BYTES_PER_SECOND)


class MpiGroup(Group):
    def __init__(self, comm: MPI.Comm) -> None:
        super().__init__()
        self._comm = comm
        self.rank, self.size = comm.Get_rank(), comm.Get_size()
        self.world_rank = MPI.COMM_WORLD.Get_rank()

    def _exchange(self, message: T) -> list[T]:
        began = time.monotonic()
        payload = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        size, sizes = np.array([len(payload)], np.int64), np.empty(self.size, np.int64)

        # The first step ends only when the slowest member arrives, so it counts as waiting.
        arrived = time.monotonic()
        _complete(lambda: self._comm.Iallgather(size, sizes))
        waited = time.monotonic() - arrived

        counts = sizes.tolist()
        data = memoryview(bytearray(sum(counts)))
        _complete(
            lambda: self._comm.Iallgatherv([payload, MPI.BYTE], [data, counts, MPI.BYTE]), len(data)
        )
        messages = [pickle.loads(data[a:b]) for a, b in pairwise(accumulate(counts, initial=0))]

        self.traffic.waiting += waited
        self.traffic.communication += time.monotonic() - began - waited
        self.traffic.bytes_received += len(data) + sizes.nbytes
        return messages

    def _largest(self, numbers: Triple) -> Triple:
        own, result = np.array(numbers, np.int64), np.empty(3, np.int64)
        began = time.monotonic()
        _complete(lambda: self._comm.Iallreduce(own, result, MPI.MAX))
        self.traffic.waiting += time.monotonic() - began
        self.traffic.bytes_received += result.nbytes
        return cast(Triple, tuple(result.tolist()))

    def _broadcast(self, message: T, root: int) -> T:
        began = time.monotonic()
        payload = pickle.dumps(message, pickle.HIGHEST_PROTOCOL) if self.rank == root else b""
        size = np.array([len(payload)], np.int64)
        _complete(lambda: self._comm.Ibcast(size, root))
        data = bytearray(payload or int(size[0]))
        _complete(lambda: self._comm.Ibcast([data, MPI.BYTE], root))
        self.traffic.communication += time.monotonic() - began
        self.traffic.bytes_received += len(data) + size.nbytes
        received: T = pickle.loads(data)
        return received

    def split(self, sizes: list[int]) -> Group | None:
        team = bisect_right(list(accumulate(sizes)), self.rank)
        if sizes == [self.size]:
            return self
        if max(sizes, default=1) == 1:
            group = Group()
            group.world_rank = self.world_rank
        else:
            self.exchange(None)  # Split spins, so all arrive at it together
            group = MpiGroup(self._comm.Split(team, self.rank))
        return group if team < len(sizes) else None

    def abort(self) -> None:
        # The launcher drops what it has not yet forwarded, which may be the cause of the abort.
        sys.stderr.flush()
        time.sleep(_FORWARDING_SECONDS)
        MPI.COMM_WORLD.Abort(1)

    def ask_first(self, message: object) -> Any:
        _complete(lambda: self._comm.isend((self.rank, message), 0, _QUESTION))
        return self._receive(_poll(lambda: self._comm.improbe(0, _ANSWER)))

    def answer(self, reply: Callable[[Any], object]) -> bool:
        with _calls:
            incoming = self._comm.improbe(MPI.ANY_SOURCE, _QUESTION)
        if incoming is None:
            return False
        rank, question = self._receive(incoming)
        response = reply(question)
        _complete(lambda: self._comm.isend(response, rank, _ANSWER))
        return True

    @staticmethod
    def _receive(incoming: MPI.Message) -> Any:
        with _calls:
            request = incoming.irecv()

        def attempt() -> list[Any] | None:
            done, message = request.test()
            return [message] if done else None

        return _poll(attempt)[0]
