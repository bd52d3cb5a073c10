"""Replicates in a fixed order, with the workers computing ahead."""

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.schedule.run import Run
from satcount.workers.recipe import Recipe, Replicate

if TYPE_CHECKING:
    from satcount.workers.opening import Pending

Job = tuple[Recipe, tuple[int, ...], int]  # the recipe, the key of the seed, and the budget

_JOBS_PER_WORKER = 3  # replicates differ in cost, and the workers should not wait for the slowest
_REFILL_BELOW = 0.9  # of that many: on a wide cluster, planning after each replicate would be the bottleneck


class Stream:
    def __init__(self, run: Run, jobs_per_worker: int = _JOBS_PER_WORKER) -> None:
        self._run, self._jobs_per_worker = run, jobs_per_worker
        self._pending: dict[Job, tuple[Stop, Pending]] = {}

    def take(self, jobs: Iterable[Job]) -> Replicate:
        """The replicate of the first job. The others are a forecast, and what an earlier one got wrong is cancelled."""
        jobs, journal = iter(jobs), self._run.journal
        first = next(jobs)
        if journal is None or (name := self._name_of(first)) is None:
            return self._computed(first, jobs)
        if name in journal:
            self._run.stop.check()
            if (replicate := journal.recall(name)) is None:
                raise OutOfWork
            return replicate
        try:
            replicate = self._computed(first, (job for job in jobs if self._name_of(job) not in journal))
        except OutOfWork:
            journal.record(name, None)
            raise
        journal.record(name, replicate)
        return replicate

    def _name_of(self, job: Job) -> str | None:
        recipe, key, budget = job
        return self._run.journal.name_of(recipe, self._run.seed(*key), budget) if self._run.journal else None

    def _computed(self, first: Job, jobs: Iterable[Job]) -> Replicate:
        width = self._run.workers.width
        depth = 1 if width == 1 else self._jobs_per_worker * width
        if first not in self._pending or len(self._pending) <= _REFILL_BELOW * depth:
            self._plan([first, *islice(jobs, depth - 1)])
        return self._pending.pop(first)[1].result()

    def _plan(self, jobs: list[Job]) -> None:
        self._cancel(self._pending.keys() - jobs)
        for job in jobs:
            if job not in self._pending:
                recipe, key, budget = job
                stop = Stop(parent=self._run.stop)
                self._pending[job] = stop, self._run.workers.submit(recipe, self._run.seed(*key), budget, stop)

    def close(self) -> None:
        self._cancel(list(self._pending))

    def _cancel(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            stop, pending = self._pending.pop(job)
            stop.request()
            pending.cancel()
