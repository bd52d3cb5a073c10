"""A sampler whose models overlap stays unbiased if each model is divided by the number of ways to reach it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.stop import Stop
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

Models = NDArray[np.bool_]  # in rows; column v - 1 is variable v
# From a replicate's `extra`, so many models. Each follows the law of the weight that the replicate found.
Picker = Callable[[Any, int, np.random.Generator, Stop], Models]


@dataclass(frozen=True)
class Division:
    """Both functions are picklable."""

    pick: Picker
    # For each model, the log of its number of ways. And the work.
    log_ways: Callable[[Models, np.random.Generator, Stop], tuple[NDArray[np.float64], int]]
    models_a_budget: float
    most_models: int

    def of(self, recipe: Recipe) -> Recipe:
        return replace(recipe, make_sampler=partial(_divided_sampler, recipe.make_sampler, self))


def _divided_sampler(make_sampler: Callable[[], Sampler], division: Division) -> Sampler:
    sampler = make_sampler()

    def divided(seed: Seed, budget: int, stop: Stop) -> Replicate:
        whole = sampler(seed, budget, stop)
        if whole.log_value == -math.inf:
            return replace(whole, extra=None)
        generator = np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, 0)))
        count = max(1, min(math.ceil(division.models_a_budget * budget), division.most_models))
        models = division.pick(whole.extra, count, generator, stop)
        logs, work = division.log_ways(models, generator, stop)
        log_share = float(np.logaddexp.reduce(-logs)) - math.log(count)
        return Replicate(whole.log_value + log_share, work=whole.work + work + 10 * models.size)

    return divided
