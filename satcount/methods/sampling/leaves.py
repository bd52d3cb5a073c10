"""Leaves: the models that one run of a sampler has reached, with weights that sum to its estimate of the count."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.cnf.restoring import Models, Restoration, chances_of
from satcount.kernels.stop import Stop
from satcount.schedule.run import Run
from satcount.statistics.resampling import evenly_chosen
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

_LEAF_BYTES = 6  # for each variable: in the kernel, in its copy and in a digest's scratch
_CELL_WORK = 25  # to read one variable's value

Logs = NDArray[np.float64]
Digest = Callable[["Leaves", Seed], Any]  # picklable; runs on the worker, and gives the replicate's `extra`
# Picklable. From a replicate's `extra`, some models and the logarithms of their weights, in any unit.
Reader = Callable[[Any, np.random.Generator, Stop], tuple[Logs, Models]]


@dataclass(frozen=True)
class Leaves:
    """A sign of 0 marks a free variable; column 0 is unused."""

    log_weights: Logs
    signs: NDArray[np.int8]
    complete: bool  # they hold every model, with its true weight
    budget: int


def digesting(recipe: Recipe, digest: Digest, most_leaves: int) -> Recipe:
    """For a recipe whose `extra` is a pair of log weights and signs."""
    last_budget = max(1, min(recipe.last_budget, most_leaves))
    return replace(recipe, make_sampler=partial(_digesting, recipe.make_sampler, digest), last_budget=last_budget)


def _digesting(make_sampler: Callable[[], Sampler], digest: Digest) -> Sampler:
    sampler = make_sampler()

    def digested(seed: Seed, budget: int, stop: Stop) -> Replicate:
        replicate = sampler(seed, budget, stop)
        if replicate.log_value == -math.inf:
            return replace(replicate, extra=None)
        log_weights, signs = replicate.extra
        weighty = log_weights > -np.inf
        leaves = Leaves(log_weights[weighty], signs[weighty], replicate.exact is not None, budget)
        return replace(replicate, work=replicate.work + 2 * signs.size, extra=digest(leaves, _spawned(seed, 0)))

    return digested


def read_by(read: Reader, recipe: Recipe, restoration: Restoration | None = None) -> Recipe:
    """The recipe with leaves as its `extra`. One for a preprocessed formula has its models restored."""
    return replace(recipe, make_sampler=partial(_reading, recipe.make_sampler, read, restoration))


def _reading(make_sampler: Callable[[], Sampler], read: Reader, restoration: Restoration | None) -> Sampler:
    sampler = make_sampler()

    def with_leaves(seed: Seed, budget: int, stop: Stop) -> Replicate:
        replicate = sampler(seed, budget, stop)
        if replicate.log_value == -math.inf:
            return Replicate(-math.inf, replicate.exact, replicate.work)
        generator = np.random.default_rng(_spawned(seed, 1))
        logs, models = read(replicate.extra, generator, stop)
        if restoration:
            models = restoration(models, generator, stop)
        signs = np.pad(2 * models.view(np.int8) - 1, ((0, 0), (1, 0)))
        logs = logs + (replicate.log_value - np.logaddexp.reduce(logs))
        return Replicate(replicate.log_value, work=replicate.work + _CELL_WORK * signs.size, extra=(logs, signs))

    return with_leaves


def _spawned(seed: Seed, key: int) -> Seed:
    return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, key))


def most_leaves(formula: Formula, run: Run) -> int:
    """That one replicate may keep."""
    return run.replicate_bytes // (_LEAF_BYTES * (formula.variables + 8))


def free_chances(formula: Formula) -> NDArray[np.float64]:
    """By variable: its chance of being true where it is free."""
    return chances_of(formula.log_weights())


def filled_in(
    formula: Formula, leaves: tuple[Any, Any], generator: np.random.Generator, stop: Stop
) -> tuple[Logs, Models]:
    """A reader of a pair of log weights and signs, which draws the free variables."""
    log_weights, signs = leaves[0], leaves[1][:, 1:]
    models = np.where(signs, signs > 0, generator.random(signs.shape) < free_chances(formula)[1:])
    return log_weights[log_weights > -np.inf], models[log_weights > -np.inf]


def models_among(
    formula: Formula, leaves: tuple[Any, Any], count: int, generator: np.random.Generator, stop: Stop
) -> Models:
    """So many of them, by their weights."""
    chosen = leaves[1][evenly_chosen(leaves[0], count, generator)]
    return filled_in(formula, (np.zeros(count), chosen), generator, stop)[1]
