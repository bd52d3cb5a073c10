"""A formula's weights in the numbers that the kernel counts with, and the way back."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, cast

from satcount import numbers
from satcount.cnf.formula import UNWEIGHTED, Weights, are_whole
from satcount.kernels.exact.counter import Counter
from satcount.numbers import LN2, WIDE, Number

if TYPE_CHECKING:
    from satcount.kernels.ddnnf.circuit import Counts

_MOST_DIGITS = 40  # decimals with at most this many in all are scaled to integers, and so counted without rounding
_TWO = Decimal(2)


class KernelWeights:
    """Whole weights stay whole, and so does their count. Decimals whose sums may cancel should be made whole first."""

    def __init__(self, weights: Weights | None) -> None:
        pairs = {variable: pair for variable, pair in (weights or {}).items() if pair != UNWEIGHTED}
        self._table: dict[int, Sequence[int | tuple[float, int]]] = {}
        self.real, self._power_of_ten = False, 0
        self._is_whole = weights is None or are_whole(weights)
        if self._is_whole:
            wholes = cast("dict[int, tuple[int, int]]", pairs)
            self._table = {variable: (true, false, true + false) for variable, (true, false) in wholes.items()}
        else:
            self._enter_decimals(cast("dict[int, tuple[Decimal, Decimal]]", pairs))

    def _enter_decimals(self, pairs: dict[int, tuple[Decimal, Decimal]]) -> None:
        units = {variable: _last_place(pair) for variable, pair in pairs.items()}
        digits = sum(max(w.adjusted() - units[v] + 1 if w else 0 for w in pair) for v, pair in pairs.items())
        self.real = digits > _MOST_DIGITS
        self._power_of_ten = 0 if self.real else sum(units.values())
        for variable, pair in pairs.items():
            if self.real:
                self._table[variable] = [as_real(weight) for weight in (*pair, WIDE.add(*pair))]
            else:
                when_true, when_false = (int(WIDE.scaleb(weight, -units[variable])) for weight in pair)
                self._table[variable] = [when_true, when_false, when_true + when_false]

    def install(self, counter: "Counter | Counts") -> None:
        for variable, weights in self._table.items():
            counter.set_weights(variable, weights)

    @property
    def variables(self) -> Iterable[int]:
        """Those that do not weigh 1 either way."""
        return self._table.keys()

    def value_of(self, result: Any) -> Number:
        """From a kernel's count."""
        if self.real:
            return from_real(*result)
        return result if self._is_whole else WIDE.scaleb(numbers.as_decimal(result), self._power_of_ten)

    @property
    def log_scale(self) -> float:
        """What turns the logarithm of the kernel's count into that of the formula's."""
        return self._power_of_ten * numbers.LN10


def from_real(mantissa: float, exponent: int) -> Decimal:
    return WIDE.multiply(Decimal(mantissa), WIDE.power(_TWO, exponent)) if mantissa else Decimal(0)


def _last_place(pair: tuple[Decimal, Decimal]) -> int:
    return min((int(WIDE.normalize(weight).as_tuple().exponent) for weight in pair if weight), default=0)


def as_real(weight: Decimal) -> tuple[float, int]:
    if not weight or abs(weight.adjusted()) < 50:
        return float(weight), 0
    exponent = math.floor(numbers.log_of(weight) / LN2)
    return float(WIDE.divide(weight, WIDE.power(_TWO, exponent))), exponent
