"""One run on one team: load the instance, solve, and hand the result to the recorder."""

import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import lopcore
from bench import signals
from bench.parallel.group import Group, MemberFailedError, Traffic
from bench.running.outside.attempt import Attempt, attempt
from bench.running.provenance import describe_rank
from bench.running.recorder import Recorder, summarise
from bench.running.sharing import share_instance
from bench.store.record import Outcome, RankTime
from bench.study.sources import Inspected, Source
from bench.study.spec import RunSpec
from bench.text import OUT_OF_MEMORY
from lopcore.instance import digest

_Clock = Callable[[], RankTime]


class Executor:
    """Keeps the last instance, so that a team reads it once for all its runs on it."""

    def __init__(self, recorder: Recorder | None) -> None:
        self.instance: lopcore.Instance | None = None
        self.watch: Callable[[lopcore.Progress], None] = lambda _: None
        self._recorder = recorder
        self._shared: tuple[Source, Group] | None = None
        self.head_start: float | None = None  # the seconds that `preload` took

    def preload(self, source: Source, reading: dict[str, object]) -> Inspected:
        """On the leader: read the next run's instance now, and leave it without a fingerprint.

        The time counts towards that run.
        """
        began = time.monotonic()
        with signals.raising():
            self.instance = source.load(reading)
            inspected = Inspected.unnamed(source, reading, self.instance)
        self.head_start = time.monotonic() - began
        return inspected

    def run(self, spec: RunSpec, group: Group) -> Outcome | None:
        """Every member calls this. The leader gets the outcome."""
        earlier = group.from_first(partial(self._recorder.begin, spec)) if self._recorder else None
        if isinstance(earlier, Outcome):
            return None if group.rank else earlier
        preloaded, self.head_start = self.head_start, None
        own_start = time.monotonic() - (preloaded or 0.0)
        clock = partial(_rank_time, group, replace(group.traffic), own_start)
        done = Attempt(None, None, 0.0)
        try:
            started = time.monotonic() - group.broadcast(time.monotonic() - own_start, 0)
            instance = self._load(spec.instance, group, read=preloaded is None)
            if spec.solver is None:
                done = self._solve(spec, instance, group, started, earlier, clock)
            elif group.rank == 0:
                done = attempt(spec, spec.solver, instance)
            group.exchange(None)
        except MemberFailedError as failure:
            done = self._failed(str(failure))
        except Exception as failure:
            done = self._failed(group.fail(f"rank {group.world_rank}: {_cause(failure, spec)}"))

        times = group.exchange(own := clock())
        if group.rank:
            return None
        if spec.solver is None:
            before = earlier.seconds if earlier else 0.0
            done = done._replace(seconds=before + own.solving + own.waiting + own.communication)
        store_error = (
            self._recorder.end(spec, self.instance, done, times) if self._recorder else None
        )
        summary = (
            summarise(spec, self.instance, group.size, done) if done.result or done.error else None
        )
        return Outcome(spec.id, summary, store_error)

    def _failed(self, cause: str) -> Attempt:
        self._shared = None  # the members may not all have the instance
        return Attempt(None, cause, 0.0)

    def _solve(
        self,
        spec: RunSpec,
        instance: lopcore.Instance,
        group: Group,
        started: float,
        earlier: lopcore.Result | None,
        clock: _Clock,
    ) -> Attempt:
        def checkpoint(progress: lopcore.Progress) -> None:
            self.watch(progress)
            if group.rank == 0 and self._recorder and self._recorder.checkpoint_is_due(spec):
                self._recorder.checkpoint(spec, instance, progress.result(), group.size, clock())

        result = lopcore.solve(
            instance,
            spec.method,
            time_limit=spec.time_limit,
            rounds=spec.rounds,
            seed=spec.seed,
            params=spec.params,
            with_bound=spec.with_bound,
            team=group,
            stop=signals.stopping,
            started=started,
            start=spec.start,
            target=spec.target,
            progress=checkpoint,
            resume=earlier,
        )
        return Attempt(result, None, result.seconds)

    def _load(self, wanted: Inspected, group: Group, read: bool) -> lopcore.Instance:
        if self.instance is None or self._shared != (wanted.source, group):
            if read:
                self.instance = None  # free the last one first
            if read and group.rank == 0:
                instance = wanted.source.load(wanted.reading)
                if digest(instance) != wanted.digest:
                    raise lopcore.InputError(f"{wanted.source.origin}: changed since the job began")
                self.instance = instance
            self.instance = share_instance(group, self.instance)
            self._shared = wanted.source, group
        return self.instance


def _cause(failure: Exception, spec: RunSpec) -> str:
    if isinstance(failure, MemoryError):
        return f"{spec.instance.name}: {OUT_OF_MEMORY}"
    return str(failure) if isinstance(failure, lopcore.InputError) else traceback.format_exc()


def _rank_time(group: Group, before: Traffic, started: float) -> RankTime:
    waiting = group.traffic.waiting - before.waiting
    communication = group.traffic.communication - before.communication
    received = group.traffic.bytes_received - before.bytes_received
    solving = time.monotonic() - started - waiting - communication
    return RankTime(
        group.rank, group.world_rank, solving, waiting, communication, received, *describe_rank()
    )
