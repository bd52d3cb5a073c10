"""Capture-recapture on the last level of any model whose law is uniform on its solutions.

Every catch comes from a splitting run of its own. Chains that shared ancestors would meet the same solutions too
often, and the count would come out low. Solutions are told apart by the model's fingerprints.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.stop import Stop
from satcount.methods.splitting.engine import Plan, Splitting, unreached
from satcount.options.splitting import RECAPTURE
from satcount.run.context import Run
from satcount.run.estimate import Estimate
from satcount.run.loop import estimate_mean
from satcount.run.recipe import Recipe, Replicate, Seed

Catch = NDArray[np.uint64]  # distinct fingerprints
_BIAS = "Capture-recapture takes its chains for uniform, so this estimate is biased."


def chapman(first: int, second: int, both: int) -> tuple[float, float]:
    """The size of a set, and that estimate's variance, from two samples of distinct members and their overlap."""
    size = (first + 1) * (second + 1) / (both + 1)
    return size - 1, size * (first - both) * (second - both) / ((both + 1) * (both + 2))


def schnabel(catches: Sequence[Catch]) -> float:
    """Each catch is compared with all that were marked before it. The added 1 is Chapman's correction."""
    marked, chances, recaptures = catches[0], 0, 0
    for catch in catches[1:]:
        chances += len(marked) * len(catch)
        known, marked = len(marked), np.union1d(marked, catch)
        recaptures += known + len(catch) - len(marked)
    return max(len(marked), chances / (recaptures + 1))


def count_by_recapture(splitting: Splitting, run: Run, method: str = "capture-recapture") -> Estimate:
    if (plan := splitting.plan(run, method)) is None:
        return unreached(method)
    return plan.annotated(estimate_mean(recapture_recipe(plan, run), run.through(plan.annotated)))


def recapture_recipe(plan: Plan, run: Run) -> Recipe:
    sampler = partial(_Catcher, plan, run.options[RECAPTURE] == "online")
    first = min(plan.last_budget, max(plan.first_budget, int(8 * math.exp(min(plan.log_guess, 60) / 2))))
    return replace(plan.recipe(), make_sampler=sampler, first_budget=first, bias=_BIAS)


class _Catcher:
    def __init__(self, plan: Plan, online: bool) -> None:
        self._plan, self._online, self._model = plan, online, plan.splitting.make_model()

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        catches = [
            np.unique(self._plan.population(child, budget, stop, self._model).fingerprints())
            for child in seed.spawn(4 if self._online else 2)
        ]
        if self._online:
            size = schnabel(catches)
        else:
            size, _ = chapman(*map(len, catches), len(np.intersect1d(*catches, assume_unique=True)))
        return Replicate(math.log(size) if size else -math.inf)
