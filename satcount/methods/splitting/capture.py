"""Capture-recapture on the last level of any model whose law is uniform on its solutions.

Every catch comes from a splitting run of its own: chains with common ancestors would meet the same solutions too often.
A solution that is hard to reach is caught seldom and then many times over, so the catch that is searched for marks
keeps its duplicates. Only enhanced cloning screens it, as published. Fingerprints tell solutions apart.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.splitting.levels import LevelModel, Population
from satcount.kernels.stop import Stop
from satcount.methods.splitting.climb import climb, log_product, refill
from satcount.methods.splitting.engine import Plan, Splitting, unreached
from satcount.methods.splitting.options import RECAPTURE
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Known, Task
from satcount.workers.recipe import Recipe, Replicate, Seed

Catch = NDArray[np.uint64]  # fingerprints

_FEWEST_ELITES = 150  # with fewer, two catches may lie in different clusters of solutions
_FEWEST_RECAPTURES = 30
_ONLINE_CATCHES = 4
_CATCH_SWEEPS = 4  # against those between two levels
_NARROWEST = 0.01  # unless epsilon asks for less: catches that hold nearly everything hide what they miss
_LOG_MOST_SURPRISE = math.log(4)
_TRIAL_KEY = 3
_BIAS = "Capture-recapture takes its chains for uniform, so this estimate is biased."
_TOO_FEW = (
    "Capture-recapture had too few recaptures, so this is only its pilot's guess, which is biased. "
    "Allow a larger --budget or --memory, or use another method, such as extended-capture-recapture."
)


def chapman(first: int, second: int, both: int) -> tuple[float, float]:
    """The size of a set, and that estimate's variance, from the sizes of two catches and the marks in the second."""
    size = (first + 1) * (second + 1) / (both + 1)
    return size - 1, size * (first - both) * (second - both) / ((both + 1) * (both + 2))


def schnabel(catches: Sequence[Catch]) -> float:
    """Each catch is searched for the marks of all before it. The added 1 is Chapman's correction."""
    marked, chances, recaptures = np.unique(catches[0]), 0, 0
    for catch in catches[1:]:
        chances += len(marked) * len(catch)
        recaptures += _marks_in(catch, marked)
        marked = np.union1d(marked, catch)
    return max(len(marked), chances / (recaptures + 1))


def _marks_in(catch: Catch, marked: Catch) -> int:
    """`marked` is sorted."""
    return int(np.count_nonzero(np.searchsorted(marked, catch, "right") - np.searchsorted(marked, catch)))


@dataclass(frozen=True)
class RecapturePlan(Plan):
    """The levels above `counted_level` are auxiliary: the catches are made at the last, and scaled by their ratios."""

    online: bool = False
    counted_level: float = math.inf
    narrowest: float = 0
    trial: tuple[int, int, int] = (0, 0, 0)  # the distinct solutions of two catches, and of both

    @staticmethod
    def after(plan: Plan, run: Run, counted_level: float = math.inf) -> "RecapturePlan | Estimate":
        """Grow a pair of trial catches until they overlap enough; an estimate with no claim if they cannot."""
        fields = vars(plan.with_elites(_FEWEST_ELITES))
        narrowest = min(_NARROWEST, math.log1p(run.epsilon))
        self = RecapturePlan(
            **fields, online=run.options[RECAPTURE] == "online", counted_level=counted_level, narrowest=narrowest
        )
        log_caught = plan.log_guess + log_product(step for step in plan.trace if step.level > counted_level)
        wanted = math.exp(min(log_caught, 100) / 2) * math.sqrt(4 * _FEWEST_RECAPTURES)
        size, model = min(max(self.first_budget, int(wanted)), self.last_budget), plan.splitting.make_model()
        while True:
            first, second = (self.catch(model, run.seed(_TRIAL_KEY, size, side), size, run.stop)[0] for side in (0, 1))
            first, second = np.unique(first), np.unique(second)
            self = replace(self, first_budget=size, trial=(len(first), len(second), _marks_in(second, first)))
            run.say("catches of {:,} and {:,} distinct solutions have {:,} in common".format(*self.trial))
            if self.trial[2] >= min(_FEWEST_RECAPTURES, max(*self.trial, 1) / 2):
                return self
            if size == self.last_budget:
                return self.annotated(replace(self.guess(), notes=(_TOO_FEW,)))
            size = min(4 * size, self.last_budget)

    def recipe(self) -> Recipe:
        return replace(super().recipe(), make_sampler=partial(_Catcher, self), bias=_BIAS)

    def annotated(self, estimate: Estimate) -> Estimate:
        """With the trial catches, and the error that Chapman's variance claims for them alone."""
        if estimate.log_interval and estimate.log_value is not None:
            low, high = estimate.log_interval
            interval = min(low, estimate.log_value - self.narrowest), max(high, estimate.log_value + self.narrowest)
            estimate = replace(estimate, log_interval=interval)
        size, variance = chapman(*self.trial)
        trial = dict(zip(("first", "second", "both"), self.trial, strict=True), estimate=size, variance=variance)
        return super().annotated(estimate).noting(biased=True, trial_catches=trial)

    def catch(self, model: LevelModel, seed: Seed, size: int, stop: Stop) -> tuple[Catch, float, float, Any]:
        """A sorted catch, the logs of its run's products up to the counted level and up to the last, and its `extra`.

        That is read at the counted level, where the elites are still a fair sample of all solutions.
        """
        population, steps, extra = Population(model, seed, stop, self.policy.random_scan), [], None
        for step in climb(population, size, self.policy):
            steps.append(step)
            if self.splitting.extra and step.elites and step.level == min(self.counted_level, model.target):
                extra = self.splitting.extra(population)
        if population.size:
            sweeps = _CATCH_SWEEPS * self.policy.sweeps
            refill(population, model.target, size, replace(self.policy, cloning="even", sweeps=sweeps))
        catch = (np.unique if self.policy.cloning == "enhanced" else np.sort)(population.fingerprints())
        counted = (step for step in steps if step.level <= self.counted_level)
        return catch, log_product(counted), log_product(steps), extra


def recapture_task(splitting: Splitting, run: Run, method: str = "capture-recapture") -> Task:
    if (pilot := splitting.plan(run, method)) is None:
        return Known(unreached(method))
    plan = RecapturePlan.after(pilot, run)
    return Known(plan) if isinstance(plan, Estimate) else plan.task(run)


class _Catcher:
    def __init__(self, plan: RecapturePlan) -> None:
        self._plan, self._model = plan, plan.splitting.make_model()

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        plan = self._plan
        # Spawning changes a seed, and the same one may come again.
        children = copy.copy(seed).spawn(_ONLINE_CATCHES if plan.online else 2)
        catches, counted, caught, extras = zip(
            *(plan.catch(self._model, child, budget, stop) for child in children), strict=True
        )
        if not any(map(len, catches)):
            return Replicate(-math.inf)
        size = schnabel(catches) if plan.online else (_classic(*catches) + _classic(*catches[::-1])) / 2
        # Catches from different clusters share nothing, however few the solutions are. Their own products expose that.
        log_size = min(math.log(size), self._model.log_size + max(caught) + _LOG_MOST_SURPRISE)
        extra = next((each for each in extras if each is not None), None)
        return Replicate(log_size + _log_ratio(np.array(counted), np.array(caught)), extra=extra)


def _classic(first: Catch, second: Catch) -> float:
    marked = np.unique(first)
    if not len(marked):
        return len(np.unique(second))
    return chapman(len(marked), len(second), _marks_in(second, marked))[0] if len(second) else len(marked)


def _log_ratio(log_above: NDArray[np.float64], log_below: NDArray[np.float64]) -> float:
    """Beale's estimate of the ratio of two means from pairs: it takes out the bias that a noisy divisor brings."""
    log_sums = np.logaddexp.reduce(log_above), np.logaddexp.reduce(log_below)
    runs = len(log_above)
    above, below = np.exp(log_above - log_sums[0]) - 1 / runs, np.exp(log_below - log_sums[1]) - 1 / runs
    correction = (runs - 1 + runs * (above @ below)) / (runs - 1 + runs * (below @ below))
    return float(log_sums[0] - log_sums[1] + math.log(max(correction, 1e-9)))
