"""Counting a formula by dense tables: a pass in floating point, and for an integer modular passes to fix its digits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from satcount.cnf.formula import Formula
from satcount.kernels.elimination.buckets import Pass, Plan
from satcount.kernels.stop import Stop
from satcount.methods.elimination.model import Model, Order
from satcount.methods.elimination.summation import Rounded, Summation
from satcount.numbers import LN2, WIDE, Number
from satcount.results.estimate import Rounding

_MODULUS_BITS = 30


class Tabulation:
    """Counts a formula along an order of its variables. `rounded` and then `value` leave out the multiplier."""

    rounding = Rounding()  # `value` has only digits that hold

    def __init__(self, formula: Formula, order: Order, memory_bytes: int) -> None:
        self.work = 0
        self.rounded: Rounded | None = None
        self.value: Number | None = None
        self.failed = formula.has_negative_weights or formula.has_whole_weights
        if self.failed:
            return
        self._model, self._count_is_integer = Model.of_clauses(replace(formula, multiplier=1)), formula.weights is None
        self._plan = Plan(self._model.network, order - np.int32(1), memory_bytes=memory_bytes)
        self.failed = self._plan.work == math.inf
        bits = int(formula.shown_mask().sum()) if self._count_is_integer else 0
        self._all_work = self._plan.work * (1 + math.ceil(bits / _MODULUS_BITS))
        self._steps = self._count()
        self._turn, self._stop = 0, Stop()

    @property
    def pass_work(self) -> float:
        return math.inf if self.failed else self._plan.work

    @property
    def work_left(self) -> float:
        return math.inf if self.failed else max(0.0, self._all_work - self.work)

    def advance(self, work: int, stop: Stop) -> None:
        limit, self._stop = self.work + work, stop
        while self.value is None and not self.failed and self.work < limit:
            stop.check()
            self._turn = limit - self.work
            next(self._steps, None)

    def _count(self) -> Iterator[None]:
        summation = Summation(self._model, self._plan)
        while summation.result is None:
            summation.advance(self._turn, self._stop)
            self.work = int(summation.work)
            yield
        self.rounded = summation.result
        if self._count_is_integer or not summation.in_logs:  # logarithms keep fewer digits of a weight than search does
            self.value = self.rounded.exactly(self._count_is_integer)
        if self.value is None and self._count_is_integer:
            yield from self._fix_digits(self.rounded)
        self.failed = self.value is None

    def _fix_digits(self, rounded: Rounded) -> Iterator[None]:
        """By the Chinese remainder theorem, from the low end of the rounded count's interval."""
        log_width = rounded.log + math.log(math.expm1(4 * rounded.log_rounding))
        width_bits = max(1, math.ceil(log_width / LN2))
        self._all_work = self.work + self._plan.work * math.ceil((width_bits + 2) / _MODULUS_BITS)
        value = int(WIDE.divide(rounded.value, WIDE.power(2, width_bits))) - 1 << width_bits
        modulus, moduli = 1, _coprime_moduli()
        while modulus.bit_length() <= width_bits + 2:
            next_modulus, before, ended = next(moduli), self.work, False
            current = Pass(self._plan, next_modulus)
            while not ended:
                ended = current.advance(self._turn, self._stop)
                self.work = before + int(current.work)
                yield
            residue, *_ = current.result() or (0,)
            value += modulus * ((int(residue) - value) * pow(modulus, -1, next_modulus) % next_modulus)
            modulus *= next_modulus
        self.value = value


def _coprime_moduli() -> Iterator[int]:
    """Odd, and falling from 2^31."""
    product = 1
    for candidate in range(2**31 - 1, 2**_MODULUS_BITS, -2):
        if math.gcd(candidate, product) == 1:
            product *= candidate
            yield candidate
