"""Sampling as a task: replicates of one recipe, their mean, its interval and proven bounds.

Replicates are taken in a fixed order and every decision rests on those taken so far. Workers only compute ahead,
so their number changes no answer, and a slow replicate is never passed over.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from satcount.results.estimate import Estimate, Evidence, StandardError
from satcount.schedule.policy import SUSPICIOUS_GAP
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle
from satcount.schedule.stream import Stream
from satcount.schedule.task import Prospect, Task
from satcount.statistics.diagnostics import FEWEST_REPLICATES, LARGEST_ERROR, doubt
from satcount.statistics.intervals import proven_lower_bound, proven_upper_bound, student_interval
from satcount.statistics.tally import Tally
from satcount.workers.recipe import Recipe, Replicate

_BOUND_GROWTH = 1.25  # a bound holds whenever it is taken, so it is renewed only after this many times the replicates
_ERRORS_IN_REACH = 2.1  # about how many standard errors an interval reaches


class Sampling(Task):
    def __init__(self, source: Recipe | Tally, run: Run) -> None:
        """A tally is carried on from where it stands. Its bounds take all that is left in the run's account."""
        self.tally = source if isinstance(source, Tally) else Tally(source, (0,))
        self.name, self._run = self.tally.recipe.method, run
        self.finished = self.tally.complete is not None
        sides = 2 if self.tally.recipe.log_ceiling < math.inf else 1
        self.risk = run.account.draw(1) / sides  # of each bound; with none, it claims no bound
        self._stream = Stream(run)
        self._finding: Estimate | None = None
        self._log_lower, self._bounded_count = -math.inf, 0
        self._draws, self._total, self._squares = 0, 0.0, 0.0  # in units of the recipe's ceiling

    def advance(self, work: float) -> None:
        limit, tally = self.work + work, self.tally
        while not self.finished and self.work < limit:
            replicate = self._stream.take(self._jobs())
            self._finding = None
            tally.add(replicate)
            self._weigh_against_ceiling(replicate)
            self.work += tally.last_cost
            self.finished = tally.complete is not None

    def _weigh_against_ceiling(self, replicate: Replicate) -> None:
        if (log_ceiling := self.tally.recipe.log_ceiling) < math.inf and not self.tally.recipe.bias:
            log_square = 2 * replicate.log_value if replicate.log_mean_square is None else replicate.log_mean_square
            self._draws += replicate.draws
            self._total += replicate.draws * math.exp(replicate.log_value - log_ceiling)
            self._squares += replicate.draws * math.exp(log_square - 2 * log_ceiling)

    def _log_upper(self) -> float | None:
        if not self._draws or not self.risk:
            return None
        share = proven_upper_bound(self._draws, self._total, self._squares, self.risk)
        return max(self.tally.recipe.log_ceiling + math.log(share), self.tally.pool().log_mean)

    def _jobs(self) -> Iterator[tuple[Recipe, tuple[int, ...], int]]:
        tally = self.tally
        return ((tally.recipe, (*tally.key, key), budget) for key, budget in enumerate(tally.budgets(), tally.count))

    def finding(self) -> Estimate:
        self._finding = self._finding or self._estimate(renews_bound=False)
        return self._finding

    def work_left(self) -> float:
        finding, pool = self.finding(), self.tally.pool()
        if finding.log_value is None:
            return math.inf
        goal = math.log1p(self._run.epsilon)
        if pool.all_equal and finding.log_interval:
            return self.work * max(0.0, finding.log_spread / goal - 1)
        times = max((pool.relative_error / min(LARGEST_ERROR, goal / _ERRORS_IN_REACH)) ** 2, 1.0)
        return self.work * (times - 1 if finding.log_interval else max(times, FEWEST_REPLICATES / pool.size))

    def prospect(self) -> Prospect:
        return Prospect(self.work_left())

    def close(self) -> None:
        self._stream.close()
        self._finding = self._estimate(renews_bound=True)

    def _estimate(self, renews_bound: bool) -> Estimate:
        tally, pool = self.tally, self.tally.pool()
        if tally.complete and tally.complete.exact is not None:
            return Estimate.exactly(tally.complete.exact, self.name)
        bias = tally.recipe.bias
        details = {"replicates": tally.count, "budget": tally.stages[-1].budget, "biased": bool(bias)}
        if pool.log_mean == -math.inf:
            note = "No run reached a solution."
            return Estimate(self.name, notes=(note,), details=details, log_upper=self._log_upper())

        if renews_bound or pool.all_equal or tally.count >= _BOUND_GROWTH * self._bounded_count:
            self._log_lower = proven_lower_bound([stage.logs for stage in tally.stages], self.risk or self._run.delta)
            self._bounded_count = tally.count
        log_lower = min(self._log_lower, pool.log_mean)
        guess = Estimate(self.name, "lower-bound", pool.log_mean, details=details, log_upper=self._log_upper())
        if bias:
            guess = guess.noting(bias)
        else:
            evidence = Evidence(pool.log_suspected - SUSPICIOUS_GAP, self.name)
            guess = replace(guess, log_lower=log_lower if self.risk else None, evidence=evidence)
        if reason := doubt(tally):
            return guess.noting(reason)

        # Equal replicates show no error, but may have missed a rare branch: only the proven bound limits that.
        error = StandardError(pool.relative_error, pool.freedom, pool.log_mean - log_lower if pool.all_equal else 0.0)
        interval = student_interval(pool.log_mean, error, self._run.delta)
        claim = replace(guess, guarantee="interval", log_interval=interval, error=error)
        return claim.noting(f"It rests on {pool.size} independent runs.", relative_error=error.relative)


def estimate_mean(recipe: Recipe, run: Run) -> Estimate:
    return settle(Sampling(recipe, run), run)
