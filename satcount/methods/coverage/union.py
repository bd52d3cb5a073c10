"""Draws from a union of causes, each divided by the number of causes that it has."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.stop import Stop
from satcount.methods.coverage.causes import Cause
from satcount.methods.projection.dividing import Division, Models
from satcount.methods.sampling.leaves import free_chances, models_among
from satcount.methods.simulation.draws import Batch
from satcount.workers.recipe import Replicate, Seed

_CALL_WORK, _DRAW_WORK = 25_000, 60_000  # what Python spends on one cause
_ENTRY_WORK = 6


class Union:
    """A row is an assignment to the whole support."""

    def __init__(self, whole: Cause, counted: Sequence[Cause], hard: Sequence[Cause]) -> None:
        self.counted, support = counted, whole.support.variables
        self.chances = free_chances(whole.formula)[support]
        column_of = np.zeros(whole.origin.max() + 1, np.int32)
        column_of[whole.origin[support]] = np.arange(len(support))
        self._columns = {cause: column_of[cause.origin] for cause in (*counted, *hard)}
        self.work = sum(cause.support.oracle.work + _CALL_WORK for cause in self._columns)
        log_chances = np.array([cause.log_chance for cause in counted], float)
        self.log_sum = float(np.logaddexp.reduce(log_chances, initial=-math.inf))  # of those that were counted
        self.shares = np.exp(log_chances - self.log_sum)
        self.shares /= self.shares.sum() or 1

    def causes_of(
        self, drawn: Sequence[tuple[Cause, Models]], generator: np.random.Generator, stop: Stop
    ) -> tuple[NDArray[np.int32], int]:
        """For each model of each cause, completed at random: the number of its causes. And the work."""
        total = sum(len(models) for _, models in drawn)
        rows, first = (generator.random((total, len(self.chances))) < self.chances).view(np.uint8), 0
        for cause, models in drawn:
            variables = cause.support.variables
            rows[first : first + len(models), self._columns[cause][variables]] = models[:, variables - 1]
            first += len(models)
        found, work = np.zeros(total, np.int32), _ENTRY_WORK * rows.size + _DRAW_WORK * len(drawn)
        for cause, columns in self._columns.items():
            work += cause.support.oracle.extend(rows, columns, found, stop) + _CALL_WORK
        return found, work

    def division(self, cause: Cause, most_rows: int, limit: int) -> Division:
        """For a recipe that keeps the leaves of one cause. With the whole support given, it needs no limit."""
        return Division(partial(models_among, cause.formula), partial(self._log_ways, cause), 1, most_rows)

    def _log_ways(
        self, cause: Cause, models: Models, generator: np.random.Generator, stop: Stop
    ) -> tuple[NDArray[np.float64], int]:
        found, work = self.causes_of([(cause, models)], generator, stop)
        return np.log(found), work


class ExactDraws:
    """From the causes that were counted, each as often as its chance says."""

    def __init__(self, union: Union) -> None:
        self._union = union

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        generator = np.random.default_rng(seed)
        times = generator.multinomial(budget, self._union.shares)
        drawn = [self._draw(place, times[place], generator, stop) for place in np.flatnonzero(times).tolist()]
        found, work = self._union.causes_of(drawn, generator, stop)
        work += _ENTRY_WORK * sum(models.size for _, models in drawn)
        return Batch(float(np.sum(1 / found)), budget).replicate(work)

    def _draw(self, place: int, count: int, generator: np.random.Generator, stop: Stop) -> tuple[Cause, Models]:
        cause = self._union.counted[place]
        if cause.compiled:
            return cause, cause.compiled.weighed().draw(
                count, np.random.SeedSequence(generator.integers(1 << 62)), stop
            )
        literals, models = cause.formula.clauses.literals, np.zeros((count, cause.formula.variables), bool)
        models[:, literals[literals > 0] - 1] = True
        return cause, models
