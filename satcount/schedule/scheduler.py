"""The one scheduler: a task that shares its work among other tasks, epoch by epoch.

What happens in an epoch depends only on earlier ones. So tasks can run side by side, and the answer is the same for
any number of workers.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from weakref import WeakKeyDictionary

from satcount.kernels.stop import Cancelled
from satcount.options.run import REQUIRE
from satcount.results.estimate import Estimate, strength
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task


class Scheduler(Task):
    """A subclass says who gets what share, and what their findings come to."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._debts: WeakKeyDictionary[Task, float] = WeakKeyDictionary()  # a dropped task gives its memory back
        self._finding: Estimate | None = None
        self.busiest: Task | None = None  # in the last epoch

    @abstractmethod
    def shares(self) -> Mapping[Task, float]:
        """Of the next epoch, in any unit. Empty once nothing more can be done."""

    @abstractmethod
    def combined(self) -> Estimate: ...

    def review(self) -> None:
        """Between two epochs: the place to enter new tasks."""

    def epoch_work(self) -> float:
        return policy.epoch(self.work)

    def threads(self) -> int:
        """For tasks side by side, which then must share nothing."""
        return 1

    def finding(self) -> Estimate:
        self._finding = self._finding or self.combined()
        return self._finding

    def advance(self, work: float) -> None:
        limit = self.work + work
        while not self.finished and self.work < limit:
            self.run.stop.check()
            shares = self.shares()
            if shares:
                self._epoch(shares, min(max(limit - self.work, policy.LEAST_WORK), self.epoch_work()))
                self.review()
            self.finished = not shares or self.finding().guarantee == "exact"

    def activity(self) -> str:
        return self.busiest.activity() if self.busiest else self.name

    def forget_finding(self) -> None:
        self._finding = None

    def _epoch(self, shares: Mapping[Task, float], work: float) -> None:
        """A task that overruns what it was granted sits out epochs until it has paid that back."""
        unit, self.busiest = work / sum(shares.values()), max(shares, key=shares.__getitem__)
        grants = {task: unit * share - self._debts.get(task, 0.0) for task, share in shares.items()}
        self._debts.update({task: -grant for task, grant in grants.items()})
        grants = {task: grant for task, grant in grants.items() if grant >= policy.LEAST_WORK / len(shares)}
        for task in grants:
            task.prepare()
        if grants:
            self.forget_finding()
        for task, spent in zip(grants, self._spend(grants), strict=True):
            self._debts[task] = max(0.0, spent - grants[task])
            self.work += spent
            if task.finished:
                task.close()
                if self.is_decisive(task):
                    return  # what the later ones did side by side must not count, as they would not have run

    def is_decisive(self, finished: Task) -> bool:
        return finished.finding().guarantee == "exact"

    def _spend(self, grants: Mapping[Task, float]) -> Iterator[float]:
        threads = min(len(grants), self.threads())
        if threads <= 1:
            return map(_spent, grants, grants.values())
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads, "satcount") as pool:
            largest_first = sorted(grants, key=lambda task: -grants[task])
            futures = {task: pool.submit(_spent, task, grants[task]) for task in largest_first}
        return (futures[task].result() for task in grants)


def _spent(task: Task, grant: float) -> float:
    before = task.work
    if not task.finished:
        task.advance(grant)
    return max(task.work - before, min(grant, policy.LEAST_WORK))


def is_enough(estimate: Estimate, run: Run) -> bool:
    required = run.options[REQUIRE] or "interval"
    return estimate.within(run.epsilon) and strength(estimate.guarantee) >= strength(required)


def is_settled(task: Task, run: Run) -> bool:
    return task.finished or (is_enough(task.finding(), run) and not task.owes_checks())


def epochs(task: Task, run: Run) -> Iterator[Estimate]:
    """The task's finding after each epoch, until it has finished or the stop is due."""
    with suppress(Cancelled):
        while not task.finished:
            run.stop.check()
            task.advance(policy.epoch(task.work))
            run.announce(task.activity())
            run.pace(task)
            yield task.finding()


def settle(task: Task, run: Run, most_work: float = math.inf) -> Estimate:
    """Runs a task until its finding is as good as the run asks, it has had this much work, or the stop is due."""
    with closing(task):
        for finding in epochs(task, run):
            run.publish(finding)
            if is_settled(task, run) or task.work >= most_work:
                break
    run.publish(task.finding())
    return task.finding()
