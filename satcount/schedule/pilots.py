"""Pilot runs of unbiased strategies for one count, in rounds of growing work, and the ranking that they give.

A bad strategy is nearly always too low, and by Markov's inequality it is rarely far too high. So pilots are ranked
first by how far they fall short of what the others have shown, and then by variance for work.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from satcount.kernels.enumeration.walk import OutOfWork
from satcount.numbers import LN10
from satcount.results.estimate import Estimate, Evidence
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.stream import Stream
from satcount.schedule.task import Prospect, Task
from satcount.statistics.intervals import Pool, proven_lower_bound
from satcount.statistics.tally import DEAR_REPLICATE
from satcount.workers.recipe import Recipe, Replicate

_RUNS = 8  # of a pilot, while they are cheap
_BUDGET_GROWTH = 16  # at most, from one round to the next: cost is not always linear in the budget
_OVERRUN = 3  # times the allowance: a strategy whose smallest pilot costs more sits the round out
_FEWEST_RIVALS = 3
_FAR_BEHIND = 30  # times the best loss
_WILD_ERROR = 0.5


@dataclass(frozen=True)
class Strategy:
    name: str
    family: str  # strategies of one family tend to be wrong together
    entry_work: float  # a pilot with less than this is not worth setting up
    # From a guess at the log of the count and a limit on a replicate's work; None if the strategy does not apply.
    # It may raise OutOfWork, and is then asked again with a higher limit.
    recipe: Callable[[float | None, int], Recipe | None]

    @staticmethod
    def ready(name: str, recipe: Recipe) -> "Strategy":
        """One that needs no set-up. The first word of its name is its family."""
        return Strategy(name, name.split()[0], 0, lambda log_guess, work: recipe)


class Trial:
    """What some replicates of one budget say of their strategy."""

    def __init__(self, replicates: Sequence[Replicate], budget: int) -> None:
        self.budget = budget
        self.pool = Pool(np.array([replicate.log_value for replicate in replicates]), np.ones(len(replicates)))
        self.work = max(1.0, sum(replicate.work for replicate in replicates) / len(replicates))
        self._spread = float(np.log(self.pool.ratios + 0.03).var())  # of logarithms, so no lucky run can dominate

    def loss(self, log_likely: float, allowance: float) -> float:
        """Roughly the squared error, in logarithms, of a pilot with this allowance."""
        if self.pool.log_mean == -math.inf:
            return math.inf
        shortfall = max(0.0, log_likely - self.pool.log_mean)
        return (self._spread + 1e-5) * self.work / allowance + shortfall**2


@dataclass(eq=False)
class Entrant:
    strategy: Strategy
    number: int
    running: bool = True
    has_fresh_runs: bool = False  # which then stand in for its pilots
    is_above: bool = False  # its mean lies above a lone interval, so it is not dropped
    work_per_budget: float | None = None
    history: list[list[float]] = field(default_factory=list)  # the logarithms of each pilot's replicates
    trial: Trial | None = None
    loss: float = math.inf
    log_lower: float = -math.inf


class Pilots(Task):
    def __init__(self, name: str, strategies: Sequence[Strategy], run: Run) -> None:
        self.name, self._run = name, run
        self.entrants = [Entrant(each, number, each.entry_work < math.inf) for number, each in enumerate(strategies)]
        self._risk = run.account.draw(1) / max(1, len(strategies))  # of the bound from each strategy
        self.allowance = policy.FIRST_PILOT  # what each pilot of this round gets
        self.ranked: list[Entrant] = []  # those that have shown something, best first
        self.leader: Entrant | None = None  # set by the race; it is never dropped
        self.complete: Replicate | None = None
        self.vouched = Evidence(-math.inf, name)
        self._stream = Stream(run)
        self._steps = self._rounds()

    def advance(self, work: float) -> None:
        limit = self.work + work
        while not self.finished and self.work < limit:
            self._run.stop.check()
            next(self._steps, None)
            self.finished = self.complete is not None or not self._piloted

    def finding(self) -> Estimate:
        if self.complete and self.complete.exact is not None:
            return Estimate.exactly(self.complete.exact, self.name)
        log_lower = max((entrant.log_lower for entrant in self.entrants), default=-math.inf)
        if log_lower == -math.inf:
            return Estimate(self.name, notes=("No run reached a solution.",))
        # The highest mean is mostly a lucky run.
        log_guess = max(log_lower, -math.inf if self.log_guess is None else self.log_guess)
        note = "Only pilot runs finished."
        return Estimate(self.name, "lower-bound", log_guess, None, log_lower, notes=(note,))

    def work_left(self) -> float:
        """Of fresh runs like those of the best pilot."""
        return self._work_like(self.ranked[0].trial if self.ranked else None)

    def prospect(self) -> Prospect:
        """Even before the first round has ended."""
        entrants = self.ranked[:1] or self.entrants
        return Prospect(min((self._work_like(entrant.trial) for entrant in entrants), default=math.inf))

    def _work_like(self, trial: Trial | None) -> float:
        if trial is None or trial.pool.relative_error >= _WILD_ERROR:
            return math.inf
        return trial.work * trial.pool.size * (2 * trial.pool.relative_error / math.log1p(self._run.epsilon)) ** 2

    def close(self) -> None:
        self._stream.close()

    @property
    def log_guess(self) -> float | None:
        best = max((entrant.trial.pool.log_likely for entrant in self.entrants if entrant.trial), default=-math.inf)
        return None if best == -math.inf else best

    @property
    def _piloted(self) -> list[Entrant]:
        return [entrant for entrant in self.entrants if entrant.running and not entrant.has_fresh_runs]

    def evidence(self, against: Entrant | None) -> Evidence:
        """A mere suspicion counts too. Its strategy stays in the race, so the next pilot confirms or clears it."""
        suspicions = [
            Evidence(entrant.trial.pool.log_suspected - policy.SUSPICIOUS_GAP, entrant.strategy.name)
            for entrant in self.entrants
            if entrant.trial and entrant.running and entrant is not against
        ]
        return max([self.vouched, *suspicions])

    def owes_checks(self) -> bool:
        is_waiting = any(entrant.running and entrant.trial is None for entrant in self.entrants)
        min_work_before_stop = policy.PILOT_OF_LATECOMER if is_waiting else policy.PILOT_BEFORE_INTERVAL
        return not self.finished and self.allowance <= min_work_before_stop

    def _rounds(self) -> Iterator[None]:
        """Pauses after each replicate."""
        while True:
            due = [entrant for entrant in self._piloted if entrant.strategy.entry_work <= self.allowance]
            if not due:  # the wait for a dear strategy is paid for like a pilot, so that it starts no sooner
                self.work += self.allowance
                yield
            for entrant in due:
                try:
                    yield from self._pilot(entrant)
                except OutOfWork:
                    self._stream.close()
                    self.work += self.allowance
                self._renew_bound(entrant)
                yield
            self._rank()
            self.allowance *= policy.PILOT_GROWTH

    def _pilot(self, entrant: Entrant) -> Iterator[None]:
        recipe = entrant.strategy.recipe(self.log_guess, int(self.allowance))
        if recipe is None:
            entrant.running = False
            return
        replicates: list[Replicate] = []
        if entrant.work_per_budget is None:
            yield from self._sample(entrant, recipe, 1, 1, replicates)
            entrant.work_per_budget = max(1, replicates.pop().work)
        if entrant.work_per_budget * _RUNS > _OVERRUN * self.allowance:
            return
        runs = round(_RUNS * math.sqrt(max(1.0, self.allowance / _RUNS / DEAR_REPLICATE)))
        fitting = int(self.allowance / runs / entrant.work_per_budget)
        largest = _BUDGET_GROWTH * (entrant.trial.budget if entrant.trial else 1)
        budget = max(1, min(fitting, largest, recipe.last_budget))
        yield from self._sample(entrant, recipe, budget, runs, replicates)
        entrant.trial = Trial(replicates, budget)
        entrant.work_per_budget = entrant.trial.work / budget
        if entrant.trial.pool.relative_error > 1e-9:  # equal runs may all have missed the dead ends
            self.vouched = max(self.vouched, Evidence(entrant.trial.pool.log_vouched, entrant.strategy.name))

    def _sample(
        self, entrant: Entrant, recipe: Recipe, budget: int, runs: int, replicates: list[Replicate]
    ) -> Iterator[None]:
        jobs = [(recipe, (entrant.number, len(entrant.history), index), budget) for index in range(runs)]
        logs: list[float] = []
        entrant.history.append(logs)
        for index in range(runs):
            logs.append(-math.inf)  # one that runs out of work counts as 0, which keeps the bound valid
            replicates.append(replicate := self._stream.take(jobs[index:]))
            logs[-1] = replicate.log_value
            self.work += max(policy.LEAST_WORK, replicate.work)
            if replicate.exact is not None:
                self.complete = replicate
            if entrant.log_lower == -math.inf:
                self._renew_bound(entrant)
            yield

    def _renew_bound(self, entrant: Entrant) -> None:
        if self._risk:
            entrant.log_lower = max(entrant.log_lower, proven_lower_bound(entrant.history, self._risk))

    def _rank(self) -> None:
        if (log_likely := self.log_guess) is None:
            return
        for entrant in self.entrants:
            if entrant.trial:
                entrant.loss = entrant.trial.loss(log_likely, self.allowance)
        self.ranked = sorted((entrant for entrant in self.entrants if entrant.trial), key=lambda entrant: entrant.loss)
        rivals = [entrant for entrant in self.ranked if entrant.running]
        if rivals:
            self._drop_the_worse_half(rivals, log_likely)
            self._explain(rivals)

    def _drop_the_worse_half(self, rivals: list[Entrant], log_likely: float) -> None:
        """The highest strategy, and the best of another family than the leader's, stay on as auditors."""
        best, leader = self.ranked[0], self.leader or self.ranked[0]
        auditor = next((entrant for entrant in rivals if entrant.strategy.family != leader.strategy.family), None)
        # The first pilot only sets the budget. Where even the best is wild, it takes longer to tell them apart.
        pilots_needed = 3 if best.trial and best.trial.pool.relative_error < _WILD_ERROR else 4
        for place, entrant in enumerate(rivals):
            is_highest = entrant.trial is not None and entrant.trial.pool.log_likely == log_likely
            stays = is_highest or entrant.is_above or entrant in (best, leader, auditor)
            if len(entrant.history) >= pilots_needed and not stays:
                is_far_behind = entrant.loss > _FAR_BEHIND * best.loss and place >= 2
                entrant.running = not is_far_behind and place < max(_FEWEST_RIVALS, len(rivals) // 2)

    def _explain(self, rivals: list[Entrant]) -> None:
        self._run.say(f"pilots of {self.name}, about {self.allowance / 1e6:.0f} ms each:")
        for entrant in rivals:
            assert entrant.trial
            pool = entrant.trial.pool
            self._run.say(
                f"  {entrant.strategy.name:46} log10 {pool.log_mean / LN10:9.3f}, error "
                f"{min(1.0, pool.relative_error):4.0%}, budget {entrant.trial.budget:<6} loss {entrant.loss:<8.2g} "
                f"{'goes on' if entrant.running else 'dropped'}"
            )
