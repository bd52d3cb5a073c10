"""Stochastic enumeration of any tree, as a recipe for the run loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from satcount.errors import InputError
from satcount.kernels.enumeration.tree import Tree
from satcount.kernels.enumeration.walk import Enumerator
from satcount.kernels.stop import Stop
from satcount.methods.options import BUDGET
from satcount.methods.se.options import SELECTION, STEP
from satcount.numbers import Number
from satcount.results.digits import total_from_log
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.sampling import estimate_mean
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate, Seed

_MOVE_BYTES = 96  # in two lists, with a score
_MOVE_WORK = 25  # the least that the walk counts for a move


@dataclass(frozen=True)
class TreeSearch:
    make_tree: Callable[[], Tree]  # picklable: a class, or a partial of one
    branching: int = 2  # about the most moves that a node offers
    first_budget: int = 16
    count_is_integer: bool = True  # the total is an integer
    elastic: bool = False  # see Enumerator
    hedge: float = 0  # see Enumerator
    pivotal: bool = False  # see Enumerator
    log_ceiling: float = math.inf  # see Recipe
    holds_gil: bool = False
    work_limit: int = NO_LIMIT  # a replicate that passes it raises OutOfWork
    extra: Callable[[Any], Any] | None = None  # picklable; reads what the tree gathered, for Replicate.extra

    def recipe(self, run: Run, method: str = "se") -> Recipe:
        """With --budget the width is fixed, and the run loop's budget is the number of walks in a replicate."""
        width, step = run.options[BUDGET], run.options[STEP]
        sampler = partial(_TreeSampler, self, step, run.options[SELECTION] == "jensen", width)
        widest = self._widest(run, step)
        if width is None:
            return Recipe(method, sampler, self.first_budget, widest, None, self.holds_gil, self.log_ceiling)
        if width > 8 * widest:
            raise InputError(f"a budget of {width:,} needs more than --memory allows; at most {8 * widest:,} fits")
        most_walks = 1 if self.extra else max(1, 4096 // width)
        return Recipe(method, sampler, 1, most_walks, None, self.holds_gil, self.log_ceiling)

    def try_complete(self, run: Run, nodes: int) -> Replicate | None:
        """Walk the whole tree if it has at most this many nodes, and fits within --budget."""
        sampler = _TreeSampler(self, 1, False, None)
        replicate = sampler.walk(run.seed(), run.options[BUDGET] or self._widest(run, 1), run.stop, node_limit=nodes)
        return replicate if replicate and replicate.exact is not None else None

    def count(self, run: Run, nodes: int = 100_000) -> Estimate:
        if (complete := self.try_complete(run, nodes)) and complete.exact is not None:
            return Estimate.exactly(complete.exact, "se")
        return estimate_mean(self.recipe(run), run)

    def _widest(self, run: Run, step: int) -> int:
        node_bytes = 3 * self.make_tree().state_bytes + _MOVE_BYTES * self.branching
        node_bytes *= 2 if self.elastic else 1  # the wider levels are those with smaller nodes
        return max(1, run.replicate_bytes // (node_bytes * self.branching ** (step - 1)))


class _TreeSampler:
    def __init__(self, search: TreeSearch, step: int, jensen: bool, width: int | None) -> None:
        self._search, self._width = search, width
        elastic = search.elastic and width is None
        self._enumerator = Enumerator(search.make_tree(), step, jensen, elastic, search.hedge, search.pivotal)

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        replicate = self.walk(seed, self._width, stop, budget) if self._width else self.walk(seed, budget, stop)
        assert replicate is not None
        return replicate

    def walk(self, seed: Seed, width: int, stop: Stop, repeats: int = 1, node_limit: int = -1) -> Replicate | None:
        walked = self._enumerator.walk(seed, width, stop, repeats, node_limit, self._search.work_limit)
        if walked is None:
            return None
        log_total, complete, integer, work = walked
        exact: Number | None = integer
        if complete and integer is None:
            exact = total_from_log(log_total, work // _MOVE_WORK, self._search.count_is_integer)
        extra = self._search.extra and self._search.extra(self._enumerator.tree)
        return Replicate(log_total, exact, work, extra)
