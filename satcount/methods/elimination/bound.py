"""Weighted mini-buckets of one size: a certain bound from above, and a guide for sampling below it."""

import math
from dataclasses import replace
from enum import IntEnum
from functools import cached_property, partial

from satcount.kernels.elimination.buckets import BucketTree, Guide, MiniBuckets, Plan
from satcount.kernels.stop import Stop
from satcount.methods.elimination.model import Model, Order
from satcount.methods.elimination.summation import LOGS_SLOWNESS, Rounded
from satcount.methods.se.tree_search import TreeSearch
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

_PASS_BACK_AND_FORTH = 3  # times the work of only sending the messages
_USUAL_PASSES = 4


class Keeping(IntEnum):
    """Which messages stay once they are used, as in plan.h."""

    NOTHING = 0
    FOR_GUIDE = 1
    EVERYTHING = 2


class Bound:
    """No message has more than `limit` entries, unless one of the model's own tables has."""

    def __init__(self, model: Model, order: Order, limit: float, keeping: Keeping) -> None:
        self.model, self.order, self.limit, self.keeping = model, order, limit, keeping
        self.plan = Plan(model.network, order, limit, keeping)
        self.passes = 0
        self.rounded: Rounded | None = None  # of the last pass that has ended
        self._in_pass = True

    @cached_property
    def tables(self) -> MiniBuckets:
        return MiniBuckets(self.plan)

    @property
    def usual_work(self) -> float:
        tuning = 0 if self.model.hidden.any() else _PASS_BACK_AND_FORTH * (_USUAL_PASSES - 1) + 1
        return LOGS_SLOWNESS * (self.plan.work + tuning * self.plan.guided_work)

    def advance(self, work: float, stop: Stop) -> bool:
        """Goes on with a pass, or begins one that tightens the bound. True at its end."""
        if not self._in_pass:
            self.tables.start_backward()
            self.tables.start_forward()
        self._in_pass = not self.tables.advance(work, stop)
        if not self._in_pass:
            self.passes, self.rounded = self.passes + 1, Rounded.of(self.tables, self.model)
        return not self._in_pass

    @property
    def log_upper(self) -> float:
        return self.rounded.log + self.rounded.log_rounding if self.rounded else math.inf

    @cached_property
    def guide(self) -> Guide:
        """Once the last pass has ended. No variable is hidden."""
        assert self.rounded and not self._in_pass
        return Guide(self.tables, self.rounded.log, self.keeping == Keeping.EVERYTHING)

    def search(self, count_is_integer: bool) -> TreeSearch:
        """Selection keeps the sum of the weights and branching never raises it, so no walk exceeds the bound."""
        search = TreeSearch(
            partial(_tree, self), self.guide.most_values, count_is_integer=count_is_integer, pivotal=True
        )
        return replace(search, log_ceiling=self.log_upper)

    def draws(self, method: str, paths: int) -> Recipe:
        """Single paths, so many in a replicate. Each counts by itself towards a proof from above."""
        return Recipe(method, partial(_drawing, self), paths, paths, log_ceiling=self.log_upper)

    def __reduce__(self) -> tuple[object, ...]:
        """The tables do not travel: a worker in another process makes the same ones."""
        return _rebuilt, (self.model, self.order, self.limit, self.keeping, self.passes)


def _rebuilt(model: Model, order: Order, limit: float, keeping: Keeping, passes: int) -> Bound:
    bound = Bound(model, order, limit, keeping)
    while bound.passes < passes:
        bound.advance(math.inf, Stop())
    return bound


def _tree(bound: Bound) -> BucketTree:
    return BucketTree(bound.guide)


def _drawing(bound: Bound) -> Sampler:
    guide = bound.guide

    def draw(seed: Seed, paths: int, stop: Stop) -> Replicate:
        log_mean, log_square = (log - math.log(paths) for log in guide.draw(seed, paths, stop))
        return Replicate(log_mean, work=int(paths * guide.path_work), draws=paths, log_mean_square=log_square)

    return draw
