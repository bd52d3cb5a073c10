"""SampleSearch (Gogate and Dechter): sampling from beliefs, with search in place of rejection."""

from functools import partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.kernels.importance.proposals import SearchSampler
from satcount.kernels.stop import Stop
from satcount.methods.counting import count_components
from satcount.methods.importance.course import MOST_SAMPLES, Course, find_model, without_weightless_models, zero
from satcount.methods.importance.tilting import Reals
from satcount.numbers import log_of
from satcount.options.se import BUDGET
from satcount.run.context import Run
from satcount.run.estimate import Estimate
from satcount.run.recipe import Recipe, Replicate, Seed

_METHOD = "samplesearch"
_SEARCH_COST = 10  # of a sample, against one by propagation alone


def count(formula: Formula, run: Run) -> Estimate:
    return count_components(formula, run, _METHOD, prepare)


def prepare(formula: Formula, run: Run) -> Recipe | Estimate:
    weighty = without_weightless_models(formula)
    if (model := find_model(weighty, run)) is None:
        return zero(formula, run, _METHOD)
    course = Course.of(weighty, run, model)
    make_sampler = partial(_Replicates, course, np.full(formula.variables + 1, 0.5))
    budget = run.options[BUDGET]
    return Recipe(_METHOD, make_sampler, budget or max(1, course.first_budget // _SEARCH_COST), budget or MOST_SAMPLES)


class _Replicates:
    def __init__(self, course: Course, beliefs: Reals) -> None:
        self._sampler = course.descent(SearchSampler)
        self._sampler.propose(beliefs)
        self._log_total = log_of(course.total_weight())

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        return Replicate(self._log_total + self._sampler.log_mean(seed, stop, budget))
