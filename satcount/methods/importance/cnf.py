"""Counting by cross-entropy and MinxEnt: a pilot learns a chance for each variable, and fresh samples estimate."""

import itertools
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.oracle import STRONG, Oracle
from satcount.kernels.importance.proposals import TableSampler
from satcount.kernels.stop import Stop
from satcount.methods.components import sampled_by_components
from satcount.methods.importance.families import refitted
from satcount.methods.importance.learning import Learner
from satcount.methods.importance.options import LEARNING_RATE, PROPAGATE
from satcount.methods.importance.search_space import MOST_SAMPLES, SearchSpace, find_model, without_weightless_models
from satcount.methods.options import BUDGET, ORACLE
from satcount.methods.projection.dividing import Models
from satcount.methods.projection.witnesses import by_witnesses, unprojected
from satcount.numbers import log_of
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Known, Task
from satcount.statistics.log_weights import Reals, effective_size
from satcount.statistics.resampling import evenly_chosen
from satcount.workers.recipe import Recipe, Replicate, Seed

_FLOOR = 0.04  # times twice the lighter literal's share of the weight
_ROUND_LITERALS = 10_000_000  # samples times the formula's size, in a round of the first attempt
_ROUND_SAMPLES = (200, 10_000)
_REFUTATION_CONFLICTS = 20_000  # after the first attempt that meets no model
_FIRST_BUDGETS = 4  # so that an interval rests on about as many samples as the pilot drew
_DIVIDED_SHARE = 0.002  # of the samples: so many models have their witnesses counted
_SAMPLE_BYTES = 64  # beside three for each variable


def cross_entropy(formula: Formula, run: Run) -> Task:
    return _task_for(formula, run, "ce")


def minxent(formula: Formula, run: Run) -> Task:
    return _task_for(formula, run, "minxent")


def _task_for(formula: Formula, run: Run, method: str) -> Task:
    run.publish(Estimate(method, notes=("No sample was a model.",)))
    sampling = sampled_by_components(method, formula, run, partial(_prepare, method))
    return sampling if run.options[PROPAGATE] else Known(_as_guess(settle(sampling, run.through(_as_guess))))


def _as_guess(estimate: Estimate) -> Estimate:
    if estimate.guarantee != "interval":
        return estimate
    return estimate.distrusted("Independent bits settle on one cluster of models and can miss the others unnoticed.")


def _prepare(method: str, formula: Formula, run: Run) -> Recipe | Estimate:
    if formula.shown is None or run.options[PROPAGATE]:
        return _learned(method, formula, run, _Replicates)
    whole = unprojected(formula)  # independent bits are drawn for the hidden variables too
    if isinstance(found := _learned(method, whole, run, _ReplicatesWithLeaves), Estimate):
        return found
    fitting = run.replicate_bytes // (2 * whole.variables + _SAMPLE_BYTES)
    found = replace(found, last_budget=max(found.first_budget, min(found.last_budget, fitting)))
    return by_witnesses(formula, _models_among, _DIVIDED_SHARE).of(found)


def _models_among(leaves: tuple[Reals, Any], count: int, generator: np.random.Generator, stop: Stop) -> Models:
    log_weights, signs = leaves
    return signs[evenly_chosen(log_weights, count, generator), 1:] > 0


def _learned(method: str, formula: Formula, run: Run, sampler_class: type["_Replicates"]) -> Recipe | Estimate:
    """Learns from ever larger samples until one attempt meets models."""
    weighty = without_weightless_models(formula)
    witness = None if formula.shown is None else find_model(weighty, run)
    space = SearchSpace.of(weighty, run, witness)
    sampler = space.descent(TableSampler)
    if sampler.refuted or (formula.shown is not None and witness is None):
        return Estimate.exactly(0, method)
    for attempt in itertools.count():
        learner = _Chances(space, sampler, _round_size(space, run, attempt), run)
        learner.learn(method, run.branch(attempt))
        if (chances := learner.fruitful) is not None:
            break
        with Oracle(weighty, run.stop, run.options[ORACLE] or STRONG) as oracle:
            if oracle.solve(conflicts=_REFUTATION_CONFLICTS << min(attempt, 20)) is False:
                return Estimate.exactly(0, method)
    assert chances is not None
    make_sampler = partial(sampler_class, space, chances, run.options[PROPAGATE])
    budget = run.options[BUDGET]
    return Recipe(method, make_sampler, budget or _FIRST_BUDGETS * space.first_budget, budget or MOST_SAMPLES)


def _round_size(space: SearchSpace, run: Run, attempt: int) -> int:
    fitting = max(2, 4 * run.replicate_bytes // (3 * space.formula.variables + _SAMPLE_BYTES))
    usual = int(np.clip(_ROUND_LITERALS // space.size, *_ROUND_SAMPLES)) << min(attempt, 30)
    return min(fitting, run.options[BUDGET] or usual)


class _Chances(Learner):
    """A row for each variable: its chances of being true and false."""

    def __init__(self, space: SearchSpace, sampler: TableSampler, size: int, run: Run) -> None:
        self._sampler, self._run, self._propagate = sampler, run, run.options[PROPAGATE]
        self.target = sampler.target(self._propagate)
        self.fruitful: Reals | None = None  # the chances of being true in the last law that drew a model
        shares = np.exp(space.log_shares()).reshape(-1, 2)
        self._table = shares / shares.sum(axis=1, keepdims=True)
        # Without propagation nothing mends a stray bit, so only about one may stray in a sample.
        floor = _FLOOR if self._propagate else min(_FLOOR, 1 / len(shares))
        self._floors = 2 * floor * self._table.min(axis=1, keepdims=True)
        self._choices = np.empty((size, len(shares)), np.int8)

    def draw(self, seed: Seed) -> tuple[Reals, Reals]:
        chances = self._table[:, 0].copy()
        scores, log_weights = np.empty((2, len(self._choices)))
        self._sampler.draw(seed, chances, self._propagate, self._run.stop, self._choices, scores, log_weights)
        if (scores == self.target).any():
            self.fruitful = chances
        return scores, log_weights

    def refit(self, weights: Reals) -> None:
        tallies = np.stack([np.einsum("s,sv->v", weights, self._choices == sign) for sign in (1, -1)], axis=1)
        # A variable that few elites chose moves only as far as its evidence goes.
        tallies += self._table / effective_size(weights)
        self._table = refitted(self._table, tallies, self._run.options[LEARNING_RATE], self._floors)


class _Replicates:
    def __init__(self, space: SearchSpace, chances: Reals, propagate: bool) -> None:
        self._sampler, self._chances, self._propagate = space.descent(TableSampler), chances, propagate
        self._log_total, self._sample_work = log_of(space.total_weight()), space.sample_work

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        log_mean = self._sampler.log_mean(seed, self._chances, self._propagate, stop, budget)
        return Replicate(self._log_total + log_mean, work=budget * self._sample_work)


class _ReplicatesWithLeaves(_Replicates):
    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        signs, (scores, log_weights) = np.empty((budget, len(self._chances)), np.int8), np.empty((2, budget))
        self._sampler.draw(seed, self._chances, self._propagate, stop, signs, scores, log_weights)
        is_model = scores == self._sampler.target(self._propagate)
        log_mean = float(np.logaddexp.reduce(log_weights[is_model])) - math.log(budget)
        leaves = log_weights[is_model], signs[is_model]
        return Replicate(self._log_total + log_mean, work=budget * self._sample_work, extra=leaves)
