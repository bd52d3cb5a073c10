"""What a method is handed: its options, its share of epsilon and delta, seeds, workers and a way to report."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from satcount.kernels.stop import Stop
from satcount.numbers import Number
from satcount.options import Options
from satcount.options.run import MEMORY, SEED
from satcount.results.estimate import Estimate
from satcount.schedule.account import Account
from satcount.schedule.policy import AUDIT_RISK
from satcount.schedule.task import Task
from satcount.workers.opening import Workers
from satcount.workers.recipe import Seed

if TYPE_CHECKING:
    from satcount.schedule.journal import Journal


@dataclass(frozen=True)
class Run:
    options: Options
    epsilon: float
    delta: float  # of a statistical interval; for a task that was given its run by `with_delta_share`, of its proofs
    account: Account  # what its proofs may risk. A branch has the same one
    stop: Stop
    workers: Workers
    publish: Callable[[Estimate], None]  # the best answer so far, which stands if the method is then cancelled
    say: Callable[[str], None]  # a line for --verbose
    warn: Callable[[str], None]  # a doubt about the input
    set_task: Callable[[str], None]  # mc, wmc, pmc or pwmc; with a w, the answer is a real number
    announce: Callable[[str], None] = lambda activity: None  # what is going on, for the live line
    pace: Callable[[Task], None] = lambda task: None  # shows the task of the whole count, after each epoch
    journal: "Journal | None" = None  # only with --checkpoint
    path: tuple[int, ...] = ()
    memory_share: float = 1
    count_neighbours: Callable[[], int] = lambda: 1

    def seed(self, *key: int) -> Seed:
        """The spawn of --seed that this key names. Different keys give independent streams."""
        from numpy.random import SeedSequence

        return SeedSequence(self.options[SEED], spawn_key=(*self.path, len(key), *key))

    def branch(self, key: int) -> "Run":
        """A run whose seeds are independent of this one's."""
        return replace(self, path=(*self.path, key + (1 << 16)))

    def through(self, convert: Callable[[Estimate], Estimate]) -> "Run":
        """A run for a subproblem, whose published estimates `convert` turns into estimates of this problem."""
        return replace(self, publish=lambda estimate: self.publish(convert(estimate)))

    def times(self, factor: Number) -> "Run":
        return self.through(lambda estimate: estimate.times(factor))

    def silent(self) -> "Run":
        return replace(self, publish=lambda estimate: None, pace=lambda task: None)

    def with_bound_share(self, share: float) -> "Run":
        """A run whose proven bounds may fail with this share of the chance that is left in this one's account."""
        return replace(self, account=Account(self.account.draw(share)))

    def with_delta_share(self, share: float) -> "Run":
        """The same for a task all of whose claims are proofs: that share is then its whole delta."""
        run = self.with_bound_share(share)
        return replace(run, delta=run.risk)

    def for_audit(self) -> "Run":
        """A run for the tasks that check this one's method: quiet, and free of that method's options."""
        quiet = replace(self.branch(1 << 15).silent(), say=lambda line: None)
        return replace(quiet, options=self.options.only(MEMORY, SEED)).with_bound_share(AUDIT_RISK)

    @property
    def risk(self) -> float:
        """What is left in its account."""
        return self.account.balance

    @property
    def neighbours(self) -> int:
        """The unfinished factors of the count, this one among them. They share the memory."""
        return self.count_neighbours()

    @property
    def memory_bytes(self) -> int:
        return int(self.options[MEMORY] * 10**6 * self.memory_share / self.neighbours)

    @property
    def replicate_bytes(self) -> int:
        """What one replicate may take. It does not depend on --jobs, or answers would; workers are limited instead."""
        return int(self.options[MEMORY] * 10**6 * self.memory_share) // 16
