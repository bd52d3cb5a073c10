"""A formula whose exact search has ended and left its trace, so that further questions need no search."""

import decimal
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula, Literals
from satcount.kernels.exact.ddnnf import Circuit
from satcount.kernels.stop import Stop
from satcount.methods.exact import ExactSearch
from satcount.numbers import WIDE
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task
from satcount.workers.recipe import Seed

_MEMORY_PER_TRACE = 16  # it is copied twice, and each node then gets a Python number
_SLICE_WORK = 5e7  # between two looks at its size


class Compiled:
    """Assumptions are consistent literals of shown variables. No weight is negative."""

    def __init__(self, formula: Formula, trace: NDArray[np.int32]) -> None:
        self._formula, self.trace = formula, trace
        self._circuit = Circuit(trace, formula.shown_mask())
        self._weights = {variable: (*pair, WIDE.add(*pair)) for variable, pair in (formula.weights or {}).items()}

    def __reduce__(self) -> tuple[object, ...]:
        return Compiled, (self._formula, self.trace)

    def log_count(self) -> float:
        """In floating point, which is far quicker than `count`."""
        return self._weigh(self._formula.log_weights(), ())

    def count(self, assumptions: Sequence[int], stop: Stop) -> Estimate:
        with decimal.localcontext(WIDE):
            estimate = Estimate.exactly(self._circuit.count(assumptions, self._weights, stop), "exact")
        if estimate.value == 0 and self._weights:
            has_model = self._weigh(np.zeros(2 * self._formula.variables + 2), assumptions) > -math.inf
            return replace(estimate, satisfiable=has_model or None)
        return estimate

    def marginals(self, assumptions: Sequence[int] = ()) -> NDArray[np.float64]:
        """By variable, after an unused entry."""
        shares = np.empty(self._formula.variables + 1)
        self._weigh(self._formula.log_weights(), assumptions)
        self._circuit.marginals(shares)
        return shares

    def draw(self, count: int, seed: Seed, stop: Stop) -> NDArray[np.bool_]:
        """Independent models in rows; column v - 1 is variable v. The count is not 0."""
        models = np.zeros((count, self._formula.variables), np.uint8)
        self._weigh(self._formula.log_weights(), ())
        self._circuit.draw(seed, stop, models)
        return models.view(bool)

    def _weigh(self, log_weights: NDArray[np.float64], assumptions: Sequence[int]) -> float:
        log_weights[[2 * abs(literal) + (literal > 0) for literal in assumptions]] = -math.inf
        return self._circuit.weigh(log_weights)


class Compiler(Task):
    """The formula has no XOR rows and the multiplier 1. It finishes with nothing if the trace outgrows the memory."""

    name = "exact"

    def __init__(self, formula: Formula, run: Run, support: Literals | None = None) -> None:
        """With an independent `support`, the search is quicker, and its trace tells of those variables alone."""
        self._formula, self._run = formula if support is None else replace(formula, shown=support), run
        self._search = ExactSearch(formula, run, support, record=True)
        self._finding = Estimate(self.name)
        self.compiled: Compiled | None = None

    def advance(self, work: float) -> None:
        limit, search = self.work + work, self._search
        while not self.finished and self.work < limit:
            search.advance(min(limit - self.work, _SLICE_WORK))
            self.work = search.work
            if search.finished:
                self.compiled = Compiled(self._formula, search.circuit())
            self.finished = search.finished or search.trace_bytes > self._run.memory_bytes // _MEMORY_PER_TRACE

    def finding(self) -> Estimate:
        if self.compiled and self._finding.value is None:
            self._finding = self.compiled.count((), self._run.stop)
        return self._finding

    def work_left(self) -> float:
        return self._search.work_left()

    def close(self) -> None:
        self._search.close()
