"""The law of each variable of a factor graph: from the tables where they fit, and else from the leaves of SE."""

import math
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.factor_graph import FactorGraph
from satcount.counting.shares import ERROR_PER_EPSILON, RunShares, pooled_shares
from satcount.kernels.elimination.buckets import BucketTree
from satcount.methods.elimination.bound import Bound, Keeping
from satcount.methods.elimination.model import Model
from satcount.methods.elimination.task import METHOD, Elimination
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.run import Run
from satcount.schedule.scheduler import epochs, is_settled
from satcount.schedule.task import Task
from satcount.statistics.log_weights import Reals, effective_size, normalised
from satcount.workers.recipe import Recipe


class Posteriors(NamedTuple):
    """Both arrays are by index of a value. An error is the half-width of an interval, and infinite where unknown."""

    estimate: Estimate
    shares: Reals | None  # None until there is a guess, and where the count is 0
    errors: Reals | None


def posteriors(
    graph: FactorGraph, run: Run, auditors: Mapping[Task, policy.Role] | None = None
) -> Iterator[Posteriors]:
    """Ever better ones, until they and the count are as good as the run asks, or the stop is due."""
    task = _KeepingLeaves(METHOD, lambda: [Model.of_graph(graph)], False, run)
    shares = errors = None
    with closing(Portfolio(METHOD, run, {task: policy.ONLY, **(auditors or {})})) as audited:
        for count in epochs(audited, run):
            latest = task.posteriors()
            if latest and (errors is None or latest[1].max(initial=0) <= errors.max(initial=0)):
                shares, errors = latest
            yield Posteriors(count, shares, errors)
            if (
                is_settled(audited, run)
                and errors is not None
                and errors.max(initial=0) <= ERROR_PER_EPSILON * run.epsilon
            ):
                return


class _KeepingLeaves(Elimination):
    keeping = Keeping.EVERYTHING
    _exact: Reals | None = None

    def walks_of(self, bound: Bound) -> Recipe:
        digest = partial(_digest, bound.model.graph.first_values)
        return replace(bound.search(count_is_integer=False), extra=digest).recipe(self.run, self.name)

    def review(self) -> None:
        """What is exact has to be read before the task is closed."""
        bound, complete = self.growth.bound, self.walks and self.walks.tally.complete
        if bound and self.growth.sum and self.growth.sum.mantissa:
            bound.tables.start_backward()
            bound.tables.advance(math.inf, self.run.stop)
            self._exact = bound.tables.marginals()
        elif complete and complete.extra:
            self._exact = complete.extra.values
        super().review()

    def wants_proof(self, work: float) -> bool:
        """Single paths leave no leaves."""
        return self.required == "pac" and super().wants_proof(work)

    def posteriors(self) -> tuple[Reals, Reals] | None:
        if self._exact is not None:
            return self._exact, np.zeros_like(self._exact)
        if self.walks is None or self.walks.finding().log_value is None:
            return None
        shares, errors = pooled_shares(self.walks.tally, self.run.delta)
        return shares, errors if self.walks.finding().log_interval else np.full_like(errors, math.inf)


def _digest(first_values: NDArray[np.int64], tree: BucketTree) -> RunShares | None:
    log_weights, values = tree.leaves()
    if not len(log_weights):
        return None
    weights = normalised(log_weights)
    columns = zip(values.T, np.diff(first_values).tolist(), strict=True)
    return RunShares(
        np.concatenate([np.bincount(each, weights, size) for each, size in columns]), effective_size(weights)
    )
