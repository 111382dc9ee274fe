"""One run on one team: load the instance, solve, and hand the result to the recorder."""

import time
import traceback
from collections.abc import Callable
from functools import partial

import lopcore
from bench import signals
from bench.parallel.group import Group, MemberFailedError
from bench.running.attempt import Attempt
from bench.running.outside.trial import attempt
from bench.running.recorder import Recorder, summarise
from bench.running.sharing import share_instance
from bench.running.stopwatch import Stopwatch
from bench.store.record import Outcome
from bench.study.sources import Inspected, Source
from bench.study.spec import RunSpec
from bench.text import OUT_OF_MEMORY
from lopcore.instance import digest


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
        clock, done = Stopwatch(group, preloaded or 0.0), Attempt(None, None, 0.0)
        try:
            started = time.monotonic() - group.broadcast(time.monotonic() - clock.began, 0)
            instance = self._load(spec.instance, group, read=preloaded is None)
            if spec.solver is None:
                done = self._solve(spec, instance, group, started, earlier, clock)
            elif group.rank == 0:
                done = attempt(spec, spec.solver, instance)
            group.wait_for_all()
        except MemberFailedError as failure:
            done = self._failed(str(failure))
        except Exception as failure:
            done = self._failed(group.fail(f"rank {group.world_rank}: {_cause(failure, spec)}"))

        own, path = clock.times(), clock.path()
        if not (shares := group.gather((own, clock.laps))):
            return None
        times = [share[0] for share in shares]
        if spec.solver is None:
            before = earlier.seconds if earlier else 0.0
            done = done._replace(
                seconds=before + own.solving + own.waiting + own.communication,
                cpu_seconds=sum(member.cpu_seconds for member in times),
                peak_mb=max(member.peak_mb for member in times),
                facts={"path": path._asdict()} if spec.point else {},
                laps=sorted(lap for _, laps in shares for lap in laps),
            )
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
        clock: Stopwatch,
    ) -> Attempt:
        def checkpoint(progress: lopcore.Progress) -> None:
            self.watch(progress)
            if spec.point:
                clock.note_round()
            if group.rank == 0 and self._recorder and self._recorder.checkpoint_is_due(spec):
                self._recorder.checkpoint(
                    spec, instance, progress.result(), group.size, clock.times()
                )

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
            solutions=spec.solutions,
            within=spec.within,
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
