"""SampleSearch (Gogate and Dechter): sampling from beliefs, with search in place of rejection."""

import math
from functools import partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.kernels.importance.proposals import SearchSampler
from satcount.kernels.stop import Stop
from satcount.methods.components import sampled_by_components
from satcount.methods.importance.search_space import MOST_SAMPLES, SearchSpace, find_model, without_weightless_models
from satcount.methods.options import BUDGET
from satcount.methods.se.method import beliefs
from satcount.numbers import log_of
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task
from satcount.statistics.log_weights import Reals, log_sum
from satcount.workers.recipe import Recipe, Replicate, Seed

_METHOD = "samplesearch"
_SEARCH_COST = 2  # of a sample, against one by propagation alone


def task_for(formula: Formula, run: Run) -> Task:
    return sampled_by_components(_METHOD, formula, run, prepare)


def prepare(formula: Formula, run: Run, keeps_leaves: bool = False) -> Recipe | Estimate:
    """With `keeps_leaves`, a replicate carries its samples in the form of `se.strategies.Guides`."""
    weighty = without_weightless_models(formula)
    if (model := find_model(weighty, run)) is None:
        return Estimate.exactly(0, _METHOD)
    space = SearchSpace.of(weighty, run, model)
    make_sampler = partial(_Replicates, space, np.array(beliefs(weighty)), keeps_leaves)
    budget = run.options[BUDGET]
    return Recipe(_METHOD, make_sampler, budget or space.first_budget, budget or MOST_SAMPLES)


class _Replicates:
    def __init__(self, space: SearchSpace, shares: Reals, keeps_leaves: bool) -> None:
        self._space, self._keeps_leaves = space, keeps_leaves
        self._sampler = space.descent(SearchSampler)
        self._sampler.propose(shares)
        self._log_total = log_of(space.total_weight())

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        # What it really takes depends on what earlier samples left, and so on the workers.
        work = _SEARCH_COST * self._space.sample_work * budget
        if not self._keeps_leaves:
            return Replicate(self._log_total + self._sampler.log_mean(seed, stop, budget), work=work)
        signs, log_weights = np.zeros((budget, self._space.formula.variables + 1), np.int8), np.empty(budget)
        self._sampler.draw(seed, stop, signs, log_weights)
        log_weights += self._log_total - math.log(budget)
        return Replicate(log_sum(log_weights), work=work, extra=(log_weights, signs))
