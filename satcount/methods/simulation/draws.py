"""The count is the weight of all that can be drawn, times the chance that a draw is a hit. Its interval is a proof."""

import math
import operator
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from satcount.methods.simulation.binomial import ChanceBounds
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.stream import Job, Stream
from satcount.schedule.task import Task
from satcount.workers.recipe import Recipe, Replicate

_BATCH_WORK = 25e6  # batches double until one has cost this much
_DOUBLINGS_AHEAD = 3


class Batch(NamedTuple):
    """Of independent draws. Each is worth from 0 to 1, and `hits` is their sum."""

    hits: float
    trials: int
    undecided: int = 0  # these count as misses for the lower bound, and as hits for the upper

    def replicate(self, work: int) -> Replicate:
        return Replicate(math.log(self.hits / self.trials) if self.hits else -math.inf, work=work, extra=(*self,))


class Draws(Task):
    """The recipe's replicates are batches. They are taken in a fixed order, and workers only compute ahead."""

    def __init__(self, recipe: Recipe, log_scale: float, run: Run, basis: str) -> None:
        """`basis` is a sentence with places for the fields of a batch."""
        self.name, self._recipe, self._log_scale, self._run, self._basis = recipe.method, recipe, log_scale, run, basis
        self._bounds, self._stream = ChanceBounds(run.epsilon, run.delta), Stream(run)
        self._finding = Estimate(self.name)
        self.total = Batch(0, 0)
        self._batches, self._budget, self._last_budget = 0, recipe.first_budget, recipe.last_budget

    def advance(self, work: float) -> None:
        """It takes at least one batch, and pauses at the one that brings the interval within epsilon."""
        until, was_enough = self.work + work, self._finding.within(self._run.epsilon)
        while self.work < until or not self._batches:
            self._take_batch()
            if not was_enough and self._finding.within(self._run.epsilon):
                return

    def finding(self) -> Estimate:
        return self._finding

    def work_left(self) -> float:
        hits, _, undecided = self.total
        return self.least_work_left() if hits and undecided <= self._run.epsilon * hits else math.inf

    def least_work_left(self) -> float:
        if self._finding.within(self._run.epsilon):
            return 0
        return self.work * max(self._bounds.hits_needed() / max(self.total.hits, 1) - 1, 0.1)

    def close(self) -> None:
        self._stream.close()

    def _jobs(self) -> Iterator[Job]:
        for ahead in count():
            budget = min(self._budget << min(ahead, _DOUBLINGS_AHEAD), self._last_budget)
            yield self._recipe, (self._batches + ahead,), budget

    def _take_batch(self) -> None:
        replicate = self._stream.take(self._jobs())
        self.total = Batch._make(map(operator.add, self.total, replicate.extra))
        self._batches, self.work = self._batches + 1, self.work + replicate.work
        if replicate.work >= _BATCH_WORK:
            self._last_budget = self._budget
        self._budget = min(2 * self._budget, self._last_budget)
        self._finding = self._estimate()

    def _estimate(self) -> Estimate:
        hits, trials, undecided = self.total
        low, high = self._bounds.interval(hits, trials)[0], self._bounds.interval(hits + undecided, trials)[1]
        upper = self._log_scale + math.log(high)
        if low <= 0:
            return Estimate(self.name, log_upper=upper)
        lower, value = (self._log_scale + math.log(chance) for chance in (low, (hits + undecided / 2) / trials))
        if undecided > hits:  # more draws will not close this gap, and its middle says nothing
            return Estimate(self.name, "lower-bound", lower, None, lower, log_upper=upper)
        basis = self._basis.format(hits=hits, trials=trials)
        return Estimate(self.name, "pac", value, (lower, upper), lower, notes=(basis,), log_upper=upper)
