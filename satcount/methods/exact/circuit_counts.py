"""The count of a compiled formula, in the numbers of exact search or in floating point of enough precision."""

import math
from collections.abc import Sequence
from typing import Any

from satcount import numbers
from satcount.cnf.compilation import Compilation
from satcount.cnf.formula import Formula
from satcount.kernels.ddnnf.circuit import Counts, Weighed
from satcount.kernels.stop import Stop
from satcount.methods.exact.weights import KernelWeights
from satcount.methods.options import RATIONAL
from satcount.numbers import LN2, Number
from satcount.results.estimate import Rounding
from satcount.schedule.run import Run

_FIRST_LIMBS = 5
_LOG_TOLERANCE = math.log(1e-17)


class CircuitCounts:
    """The circuit covers each variable whose two weights differ. Its counts have the formula's multiplier.

    They raise MemoryError if the numbers of all nodes together do not fit.
    """

    def __init__(self, formula: Formula, compilation: Compilation, memory_bytes: int) -> None:
        pairs, covered = formula.weights or {}, compilation.covered
        self._formula, self._circuit, self._memory_bytes = formula, compilation.circuit, memory_bytes
        self._weights = KernelWeights(formula.weights_left({v: pair for v, pair in pairs.items() if covered[v]}))
        factors = [pair[0] for variable, pair in pairs.items() if not covered[variable] and pair[0] != 1]
        self._factor = numbers.product([formula.multiplier, *factors])
        self._counts: Counts | None = None

    def count(self, assumptions: Sequence[int], stop: Stop) -> Number:
        """It keeps the count of every node, and redoes only those that the assumptions touch."""
        self._counts = self._counts or self._new_counts()
        return self._scaled(self._weights.value_of(self._counts.count(assumptions, stop)))

    def rounded(self, stop: Stop) -> tuple[Number, Rounding]:
        """Whole weights make numbers as long as all of them together, and seldom are all those digits needed.

        A term is rounded at most once in each node. So the error is bounded by the count under the weights' moduli.
        """
        if self._formula.has_whole_weights:
            log_moduli = Weighed(self._circuit, self._formula.log_weights()).log_total
            limbs = _FIRST_LIMBS
            while 2 * 32 * LN2 * limbs < log_moduli:
                value = self._new_counts(limbs).count((), stop)
                log_error = (
                    log_moduli + math.log(8 * len(self._circuit)) - 32 * (limbs - 1) * LN2 - numbers.log_of(value)
                )
                if log_error < _LOG_TOLERANCE:
                    return self._scaled(value), Rounding(math.exp(log_error))
                limbs += limbs if log_error > -1 else math.ceil((log_error + 1 - _LOG_TOLERANCE) / (32 * LN2))
        return self.count((), stop), Rounding()

    def _new_counts(self, limbs: int = 0) -> Counts:
        counts = Counts(self._circuit, self._weights.real, self._memory_bytes, limbs)
        self._weights.install(counts)
        return counts

    def _scaled(self, value: Any) -> Number:
        return value if self._factor == 1 and isinstance(self._factor, int) else numbers.product([value, self._factor])


def count_once(formula: Formula, compilation: Compilation, run: Run) -> tuple[Number, Rounding] | None:
    """None if the numbers do not fit in memory."""
    counts = CircuitCounts(formula, compilation, run.memory_bytes // 2)
    try:
        return (counts.count((), run.stop), Rounding()) if run.options[RATIONAL] else counts.rounded(run.stop)
    except MemoryError:
        return None
