"""One run on one team: load the instance, solve, and store the record."""

import time
import traceback
from dataclasses import asdict, replace

import lopcore
from bench import signals
from bench.parallel.crew import Crew, MemberFailedError
from bench.parallel.group import Group, Traffic
from bench.provenance import describe_rank, describe_run
from bench.record import Outcome, RankTime, Record, Summary
from bench.sources import Inspected, Source
from bench.spec import RunSpec
from bench.store.files import StoreError
from bench.store.folder import Folder
from bench.store.tables import make_tables
from lopcore.methods import find_method


class Executor:
    """Keeps the last instance, so that a team reads it once for all its runs on it."""

    def __init__(self, folder: Folder | None, job: dict[str, object]) -> None:
        self._folder = folder
        self._job = job
        self._instance: lopcore.Instance | None = None
        self._shared: Source | None = None
        self._head_start: float | None = None

    def preload(self, source: Source) -> Inspected:
        """On the leader: read the next run's instance now. The time counts towards that run."""
        self._head_start = time.monotonic()
        self._instance = source.load()
        return Inspected.of(source, self._instance)

    def run(self, spec: RunSpec, group: Group) -> Outcome | None:
        """Every member calls this. The leader gets the outcome."""
        preloaded, self._head_start = self._head_start, None
        started = preloaded or time.monotonic()
        before = replace(group.traffic)
        crew, result, error = Crew(group), None, None
        try:
            started = time.monotonic() - crew.exchange(time.monotonic() - started)[0]
            result = lopcore.solve(
                self._load(spec.instance, crew, read=preloaded is None),
                spec.method,
                time_limit=spec.time_limit,
                rounds=spec.rounds,
                seed=spec.seed,
                params=spec.params,
                with_bound=spec.with_bound,
                team=crew,
                stop=signals.stopping,
                started=started,
            )
            crew.exchange(None)
        except MemberFailedError as failure:
            error = str(failure)
        except lopcore.InputError as failure:
            error = crew.fail(str(failure))
        except Exception:
            error = crew.fail(traceback.format_exc())
        if error:
            result, self._shared = None, None

        seconds = time.monotonic() - started
        times = group.exchange(_rank_time(group, before, seconds))
        if group.rank:
            return None
        return self._store(spec, _summary(spec, group.size, seconds, result, error), result, times)

    def _load(self, wanted: Inspected, crew: Crew, read: bool) -> lopcore.Instance:
        if self._instance is None or self._shared != wanted.source:
            if read:
                self._instance = None  # free the last one first
            if read and crew.rank == 0:
                instance = wanted.source.load()
                if instance.fingerprint != wanted.fingerprint:
                    raise lopcore.InputError(f"{wanted.source.origin}: changed since the job began")
                self._instance = instance
            self._instance, self._shared = crew.share(self._instance), wanted.source
        return self._instance

    def _store(
        self, spec: RunSpec, summary: Summary, result: lopcore.Result | None, times: list[RankTime]
    ) -> Outcome:
        if self._folder is None:
            return Outcome(summary)
        settings = asdict(find_method(spec.method).params.of(spec.params))
        provenance = self._job | describe_run(spec, times, summary.seconds)
        record = Record(summary, settings, provenance, make_tables(result, times))
        try:
            self._folder.save(record, self._instance)
        except StoreError as error:
            return Outcome(summary, str(error))
        return Outcome(summary)


def _rank_time(group: Group, before: Traffic, seconds: float) -> RankTime:
    waiting = group.traffic.waiting - before.waiting
    communication = group.traffic.communication - before.communication
    received = group.traffic.bytes_received - before.bytes_received
    solving = seconds - waiting - communication
    return RankTime(
        group.rank, group.world_rank, solving, waiting, communication, received, *describe_rank()
    )


def _summary(
    spec: RunSpec, ranks: int, seconds: float, result: lopcore.Result | None, error: str | None
) -> Summary:
    return Summary(
        instance=spec.instance.name,
        n=spec.instance.n,
        method=spec.method,
        seed=spec.seed,
        ranks=ranks,
        status=result.status if result else "failed",
        value=result.value if result else None,
        bound=result.bound if result else None,
        seconds=seconds,
        time_limit=spec.time_limit,
        rounds=spec.rounds,
        params=spec.params,
        with_bound=spec.with_bound,
        id=spec.id,
        fingerprint=spec.instance.fingerprint,
        error=error,
        order=result.order if result else None,
        labels=result.labels if result else None,
    )
