"""A complete search that can be run a little at a time."""

import math
from dataclasses import replace

import numpy as np

from satcount import numbers
from satcount.cnf.formula import Formula, Literals
from satcount.kernels.exact.counter import Counter, Decomposition, Problem
from satcount.methods.exact.weights import KernelWeights
from satcount.options.run import SEED
from satcount.run.context import Run
from satcount.run.estimate import Estimate

METHOD = "exact"

_TURN_WORK = 5_000_000


class ExactSearch:
    """Counts a formula that has no XOR rows, multiplier included. Work is in roughly nanoseconds, and repeats exactly.

    `support`, if given, is an independent support: shown variables, all weighted ones among them, whose values fix the
    other shown ones.
    """

    def __init__(self, formula: Formula, run: Run, support: Literals | None = None) -> None:
        self._formula, self._run = formula, run
        self._seed = run.options[SEED] % 2**64
        roles = formula.shown_mask()
        roles[roles > 0 if support is None else support] = 2
        self._problem = Problem(roles, formula.clauses.literals, formula.clauses.starts)
        self._weights = KernelWeights(formula.weights)
        self._counters = [self._new_counter(learning=True)]
        self._decomposition: Decomposition | None = None
        self._outcome: Estimate | None = None
        self._log_lower = -math.inf
        self._any_model: ExactSearch | None = None

    @property
    def work(self) -> int:
        helpers = (*self._counters, self._decomposition, self._any_model)
        return sum(helper.work for helper in helpers if helper)

    def advance(self, work: int) -> Estimate | None:
        """The count, or None if this much more work was not enough. Raises Cancelled once the stop is due."""
        limit = self.work + work
        while self._outcome is None and self.work < limit:
            self._take_turn(min(_TURN_WORK, limit - self.work))
        return self._outcome

    def progress(self) -> float:
        """A rough guess of the share of the search that is done."""
        return max(counter.progress() for counter in self._counters)

    def log_lower(self) -> float | None:
        """A certain lower bound from the models counted so far; None before the first, and with negative weights."""
        if self._weights.any_negative or self._formula.multiplier <= 0:
            return None
        self._log_lower = log = max(self._log_lower, *(counter.log_lower() for counter in self._counters))
        if log == -math.inf:
            return None
        return log + self._weights.log_scale + numbers.log_of(self._formula.multiplier)

    def _new_counter(self, learning: bool) -> Counter:
        counter = Counter(self._problem, self._weights.real, learning, self._run.memory_bytes // 4, self._seed)
        self._weights.install(counter)
        return counter

    def _take_turn(self, work: int) -> None:
        if self._any_model:
            if found := self._any_model.advance(work):
                self._outcome = replace(self._zero, satisfiable=bool(found.value) or None)
            return
        if self._decomposition is None:
            self._decomposition = Decomposition(self._problem, self._seed)
            self._decomposition.improve(0, self._run.stop)
            self._counters[0].follow(self._decomposition)
        if len(self._counters) == 1 and self._counters[0].work > _TURN_WORK:
            self._counters.append(self._new_counter(learning=False))
        counter = min(self._counters, key=lambda counter: counter.work)
        if counter.advance(work, self._run.stop):
            self._finish(counter)

    def _finish(self, counter: Counter) -> None:
        formula = self._formula
        estimate = Estimate.exactly(numbers.product([self._weights.value_of(counter), formula.multiplier]), METHOD)
        if estimate.value == 0 and (formula.weights or formula.multiplier == 0):
            self._zero = estimate
            bare = Formula(formula.variables, formula.clauses, shown=np.zeros(0, np.int32))
            self._any_model = ExactSearch(bare, self._run)
        else:
            self._outcome = estimate
