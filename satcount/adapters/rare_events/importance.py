"""Importance sampling of a user's function, from a law learned by cross-entropy, MinxEnt or variance minimisation.

Learning is a pilot. The estimate comes from fresh samples of the finished law, so even a poor law adds no bias.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from satcount.adapters.rare_events.inputs import Inputs
from satcount.adapters.rare_events.mixture import Fitter, Mixture, least_variance
from satcount.adapters.rare_events.options import MODES
from satcount.adapters.user_function import UserFunction
from satcount.kernels.stop import Stop
from satcount.methods.importance.learning import Learner
from satcount.methods.options import BUDGET
from satcount.schedule.run import Run
from satcount.statistics.log_weights import Reals, effective_size, log_sum, normalised
from satcount.workers.recipe import Recipe, Replicate, Seed

_VALUES_PER_CALL = 1 << 16
_VALUE_WORK = 100  # to draw, transform and weigh one input, if the function is a cheap one
_FIRST_BUDGET, _LAST_BUDGET = 1 << 10, 1 << 22
_MOST_COMPONENTS = 32
_WIDEST_SEARCH = 12.0  # the spread up to which a law is widened while the function looks constant
_LEAST_CARRIERS = 0.006  # the share of a pilot's samples that must carry a mean


@dataclass(frozen=True)
class Integrand:
    """A non-negative function of the inputs: the user's own or, with a target, the indicator that it reaches that."""

    function: UserFunction
    inputs: Inputs
    target: float | None = None

    def values(self, normals: Reals, stop: Stop) -> Reals:
        """Of the user's function, in batches between which the stop is heeded."""
        step, batches = _rows_per_call(self.inputs), []
        for first in range(0, len(normals), step):
            stop.check()
            points = self.inputs(normals[first : first + step])
            batches.append(values := self.function(points))
            if self.target is None and (bad := (values < 0) | (values == math.inf)).any():
                self.function.refuse(points, bad, f"{values[bad][0]:g}, but must be finite and not negative,")
        return np.concatenate(batches)

    def logs(self, values: Reals) -> Reals:
        if self.target is not None:
            return np.where(values >= self.target, 0.0, -math.inf)
        with np.errstate(divide="ignore"):
            return np.log(values)


def _rows_per_call(inputs: Inputs) -> int:
    return max(64, _VALUES_PER_CALL // inputs.width)


class MixtureLearner(Learner):
    """For a mean, every sample with a positive value is a solution, and that value is part of its weight."""

    polishing_rounds, least_effective_share, enough_solutions, tries_last_law = 3, 0.25, math.inf, False

    def __init__(self, integrand: Integrand, method: str, run: Run) -> None:
        self._integrand, self._method, self._run = integrand, method, run
        self._generator = np.random.default_rng(run.seed())
        width = integrand.inputs.width
        self._size = max(1000, min(max(10_000, 200 * width), run.replicate_bytes // (16 * width)))
        self._fitter = Fitter(run.options[MODES] or _MOST_COMPONENTS, self._generator, run.stop)
        self.target = 0 if integrand.target is None else integrand.target

    def learned(self, start: Reals | None = None) -> Mixture | None:
        """From the inputs' own law, or from a fit to these points. None if no sample ever had a positive value."""
        self._law = Mixture.standard(self._integrand.inputs.width)
        if start is not None:
            self._law = self._fitter.fit(start, np.ones(len(start)), self._law).levelled()
        self._fruitful: Mixture | None = None  # the last fit to samples among which was a solution
        self.learn("minxent" if self._method == "minxent" else "ce", self._run)
        found = self._fruitful
        return self._with_least_variance(found) if found and self._method == "variance" else found

    def draw(self, seed: Seed) -> tuple[Reals, Reals] | None:
        """While the samples give no lead, the law is widened."""
        while True:
            self._normals, values, log_ratios = self._sample(law := self._law)
            logs = self._integrand.logs(values)
            self._has_solution = logs.max() > -math.inf
            if self._integrand.target is None and self._has_solution:
                return np.zeros(len(values)), logs + log_ratios
            if self._has_solution or values.max() > values.min():
                return values.clip(max=self.target), log_ratios
            if law.spreads.max() > _WIDEST_SEARCH:
                return None
            self._law = Mixture(law.shares, law.means, 1.3 * np.maximum(law.spreads, 1))

    def refit(self, weights: Reals) -> None:
        law = self._fitter.fit(self._normals, weights, self._law)
        self._law, self._fruitful = law.levelled(), law if self._has_solution else self._fruitful

    def has_arrived(self, level: float, log_weights: Reals) -> bool:
        if self._integrand.target is None:
            return effective_size(normalised(log_weights)) >= _LEAST_CARRIERS * self._size
        return level == self.target

    def _sample(self, law: Mixture) -> tuple[Reals, Reals, Reals]:
        law = law.defended()
        normals = law.draw(self._generator, self._size)
        return normals, self._integrand.values(normals, self._run.stop), law.log_ratios(normals)

    def _with_least_variance(self, law: Mixture) -> Mixture:
        normals, values, log_ratios = self._sample(law)
        log_terms = 2 * self._integrand.logs(values) + log_ratios
        used = log_terms > -math.inf
        return least_variance(law, normals[used], log_terms[used], self._run.stop) if used.any() else law


def importance_recipe(integrand: Integrand, law: Mixture, method: str, run: Run) -> Recipe:
    fixed = run.options[BUDGET]
    sampler = partial(_make_sampler, integrand, law.defended())
    return Recipe(method, sampler, fixed or _FIRST_BUDGET, fixed or _LAST_BUDGET)


def _make_sampler(integrand: Integrand, law: Mixture) -> Callable[[Seed, int, Stop], Replicate]:
    return partial(_replicate, integrand, law)


def _replicate(integrand: Integrand, law: Mixture, seed: Seed, budget: int, stop: Stop) -> Replicate:
    generator, step, log_total = np.random.default_rng(seed), _rows_per_call(integrand.inputs), -math.inf
    for first in range(0, budget, step):
        normals = law.draw(generator, min(step, budget - first))
        logs = integrand.logs(integrand.values(normals, stop))
        used = logs > -math.inf
        if used.any():
            logs = logs[used] + law.log_ratios(normals[used])
            log_total = np.logaddexp(log_total, log_sum(logs))
    return Replicate(float(log_total) - math.log(budget), work=budget * integrand.inputs.width * _VALUE_WORK)
