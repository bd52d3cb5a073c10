"""A formula with its circuit: each question takes a pass or two, and no search."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.compilation import NO_PROBE, Compilation
from satcount.cnf.formula import Formula
from satcount.cnf.restoring import Completion, Models
from satcount.kernels.ddnnf.circuit import Weighed
from satcount.kernels.stop import Stop
from satcount.methods.circuits.shares import Shares
from satcount.methods.exact.circuit_counts import CircuitCounts
from satcount.methods.exact.search import METHOD
from satcount.results.estimate import Estimate
from satcount.workers.recipe import Seed

_LOG_WEIGHTLESS = -1e280  # below any model that weighs something, yet above no model at all


class Compiled:
    """The circuit covers each variable whose two weights differ, and those of all assumptions.

    Only `count` takes negative weights, and the multiplier. Threads may draw from one at the same time.
    """

    def __init__(self, formula: Formula, compilation: Compilation) -> None:
        self.formula, self.compilation = formula, compilation
        self._counts: CircuitCounts | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Compiled, (self.formula, self.compilation)

    def count(self, assumptions: Sequence[int], stop: Stop, memory_bytes: int) -> Estimate:
        """In the numbers of exact search. Raises MemoryError if those of all nodes together do not fit."""
        self._counts = self._counts or CircuitCounts(self.formula, self.compilation, memory_bytes)
        estimate = Estimate.exactly(self._counts.count(assumptions, stop), METHOD)
        if estimate.value == 0 and not self.formula.has_only_positive_weights:
            return replace(estimate, satisfiable=self.has_model(assumptions) or None)
        return estimate

    def log_count(self, assumptions: Sequence[int] = ()) -> float:
        """In floating point."""
        others = self.formula.log_weights()[::2][~self.compilation.covered]
        return self.weighed(assumptions).log_total + float(others.sum())

    def weighed(self, assumptions: Sequence[int] = ()) -> Weighed:
        if not assumptions:
            return self._weighed
        return Weighed(self.compilation.circuit, _assuming(self.formula.log_weights(), assumptions))

    @cached_property
    def _weighed(self) -> Weighed:
        return Weighed(self.compilation.circuit, self.formula.log_weights())

    def has_model(self, assumptions: Sequence[int]) -> bool:
        """Of any weight."""
        return self._unweighted(assumptions).log_total > -math.inf

    def _unweighted(self, assumptions: Sequence[int]) -> Weighed:
        return Weighed(self.compilation.circuit, _assuming(np.zeros(2 * self.formula.variables + 2), assumptions))

    def shares(self, assumptions: Sequence[int] = ()) -> Shares:
        """The compilation tells of all shown variables, and the count is not 0."""
        logs = self._log_shares(self.formula.log_weights(), self.weighed(assumptions), assumptions)
        occurs = logs
        if not self.formula.has_only_positive_weights:
            occurs = self._log_shares(np.zeros(logs.size), self._unweighted(assumptions), assumptions)
        fixed = (occurs[:, 1] == -math.inf).astype(np.int8) - (occurs[:, 0] == -math.inf)
        return Shares(np.exp(logs[:, 0]), np.exp(logs[:, 1]), np.zeros(len(logs)), fixed)

    def _log_shares(
        self, log_weights: NDArray[np.float64], weighed: Weighed, assumptions: Sequence[int]
    ) -> NDArray[np.float64]:
        """By variable, when true and when false."""
        logs, probes = weighed.log_shares().reshape(-1, 2), self.compilation.probes
        if probes is not None:
            probed = np.flatnonzero(probes != NO_PROBE)
            when_true = Weighed(self.compilation.nodes, _assuming(log_weights, assumptions)).log_ratios(
                probes[probed], probes[0]
            )
            # A gate that is all but always true has lost its other share to rounding, but is not fixed for that.
            when_false = np.log(np.maximum(-np.expm1(when_true), np.finfo(float).tiny))
            logs[probed] = np.column_stack([when_true, np.where(probes[probed] == probes[0], -math.inf, when_false)])
        return logs

    def draw(self, count: int, seed: Seed, stop: Stop) -> Models:
        """Independent models. The count is not 0."""
        return self.completion(self._weighed.draw(count, seed, stop), stop)

    def heaviest(self, assumptions: Sequence[int], stop: Stop) -> NDArray[np.bool_] | None:
        """A model's values, with variable v at v - 1; None if there is no model."""
        log_weights = _assuming(self.formula.log_weights().clip(_LOG_WEIGHTLESS), assumptions)
        model = self.compilation.circuit.heaviest(log_weights)
        return None if model is None else self.completion(model[np.newaxis], stop)[0]

    @cached_property
    def completion(self) -> Completion:
        return Completion(self.formula, self.compilation.covered, self.compilation.solved_rows)


def _assuming(log_weights: NDArray[np.float64], assumptions: Sequence[int]) -> NDArray[np.float64]:
    log_weights[[2 * abs(literal) + (literal > 0) for literal in assumptions]] = -math.inf
    return log_weights
