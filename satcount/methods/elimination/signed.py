"""Dense tables for whole weights, which may be negative or complex, in floating point.

A term of the sum is rounded at most once in each operation. So the error is at most that number of roundings times the
sum over the moduli. Where too much cancels for doubles, pairs of doubles are tried. Where no bound is near, two sums
with independent roundings can still give a statistical interval.
"""

import math
import random
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from satcount.cnf.formula import Formula
from satcount.kernels.elimination.buckets import Pass, Plan, SignedPass
from satcount.kernels.stop import Stop
from satcount.methods.elimination.model import Model, Order
from satcount.numbers import ComplexFraction, log_of
from satcount.results.estimate import Rounding

_DOUBLE, _PAIR, _COMPLEX_PAIR = 1, 2, 4  # the doubles in a table's entry
_SLOWNESS = {_DOUBLE: 1.5, _PAIR: 8, _COMPLEX_PAIR: 30}  # as in signed.h
_PAIR_SLOWNESS = _SLOWNESS[_PAIR] / _SLOWNESS[_DOUBLE]
_LOG_PAIR_GAIN = -50 * math.log(2)
# Of proven relative errors: what needs no more precision, what beats an interval, and what is better than nothing.
_LOG_GOOD, _LOG_FAIR, _LOG_POOR = math.log(1e-12), math.log(1e-10), math.log(1e-8)
_WORTH_A_REHEARSAL = 2e8
_WORTH_A_PROOF = 6e9  # work, where an interval would do
_LOG_LEAST_SPREAD, _SAFETY = math.log(1e-13), 10_000  # two runs agree this much too well once in 10,000 times


class _Sum(NamedTuple):
    value: ComplexFraction
    log_unit_error: float  # for each unit of the sum over the moduli


class SignedTabulation:
    """`value` is whole, leaves out the multiplier, and is off by at most its `rounding`.

    With a `tolerance`, a statistical interval of that relative reach will do.
    """

    rounded = None

    def __init__(
        self, formula: Formula, order: Order, memory_bytes: int, tolerance: float, seed: int, stop: Stop | None = None
    ) -> None:
        self._formula, self._tolerance, self._random = formula, tolerance, random.Random(seed)
        self._log_worst = _LOG_FAIR if tolerance else _LOG_POOR
        self._weights = formula.weights or {}
        is_complex = any(weight.imag for pair in self._weights.values() for weight in pair)
        self._first_parts = _COMPLEX_PAIR if is_complex else _DOUBLE
        self._network = Model.of_clauses(replace(formula, weights=None, multiplier=1)).network
        self._order, self._memory_bytes = order - np.int32(1), memory_bytes
        plan, self._stop = self._plan(self._first_parts), stop or Stop()
        work = Pass(plan).rehearse(self._stop) if _WORTH_A_REHEARSAL < plan.work < math.inf else plan.work
        self.pass_work = work * _SLOWNESS[self._first_parts]
        self.failed = self.pass_work == math.inf or not formula.clauses.lengths.all()
        self.work, self._all_work = 0.0, 2 * self.pass_work
        self.value: Any = None
        self.rounding = Rounding()
        self._steps, self._turn = self._count(), 0.0

    def _plan(self, parts: int) -> Plan:
        return Plan(self._network, self._order, memory_bytes=self._memory_bytes / parts)

    @property
    def work_left(self) -> float:
        return math.inf if self.failed else max(0.0, self._all_work - self.work)

    def advance(self, work: int, stop: Stop) -> None:
        limit, self._stop = self.work + work, stop
        while self.value is None and not self.failed and self.work < limit:
            self._turn = limit - self.work
            self.failed = next(self._steps, True) is True and self.value is None

    def _count(self) -> Iterator[None]:
        first = yield from self._summed(self._first_parts)
        if first is None or not first.value:  # only whole numbers can show that the sum is 0
            return
        if not self._tolerance or self.pass_work < _WORTH_A_PROOF / _PAIR_SLOWNESS or self._first_parts != _DOUBLE:
            yield from self._bound(first)
        if self.value is None and self._tolerance:
            yield from self._compare_with(first)

    def _bound(self, found: _Sum | None) -> Iterator[None]:
        moduli, parts = (yield from self._summed(_DOUBLE, of_moduli=True)), self._first_parts
        while moduli and found and found.value:
            log_error = log_of(moduli.value) + found.log_unit_error - log_of(found.value) + 0.01
            if log_error < (_LOG_GOOD if parts == _DOUBLE else self._log_worst):
                return self._conclude(found.value, Rounding(math.exp(log_error)))
            if parts != _DOUBLE or log_error + _LOG_PAIR_GAIN > self._log_worst:
                return
            self._all_work += self.pass_work * _PAIR_SLOWNESS
            found = yield from self._summed(parts := _PAIR)

    def _compare_with(self, first: _Sum) -> Iterator[None]:
        if second := (yield from self._summed(self._first_parts, is_disturbed=True)):
            log_spread = max(_LOG_LEAST_SPREAD, log_of(second.value + -1 * first.value) - log_of(first.value))
            if log_spread < math.log(self._tolerance / _SAFETY):
                self._conclude(first.value, Rounding(_SAFETY * math.exp(log_spread), is_proven=False))

    def _conclude(self, value: Any, rounding: Rounding) -> None:
        """The count is whole, so one that is known to within a quarter is known."""
        self.value = ComplexFraction(round(value.real), round(value.imag)) if round(value.imag) else round(value.real)
        log_size = log_of(value)
        is_known = rounding.is_proven and log_size + math.log(rounding.relative) < math.log(0.25)
        self.rounding = Rounding() if is_known else rounding._replace(relative=rounding.relative + math.exp(-log_size))

    def _summed(
        self, parts: int, of_moduli: bool = False, is_disturbed: bool = False
    ) -> Generator[None, None, _Sum | None]:
        """Each variable's weights are divided by a number of about their size. A random one changes every rounding."""
        table, divisors, doublings = np.zeros((self._formula.variables, 2, 4)), [], 0
        table[..., 0] = 1
        for variable, pair in self._weights.items():
            bits = max(abs(int(part)).bit_length() for weight in pair for part in (weight.real, weight.imag))
            divisors.append(self._random.randrange(1 << 20, 1 << 21) if is_disturbed else 1 << 20)
            doublings += bits - 21
            for row, weight in zip(table[variable - 1], pair, strict=True):
                real, imaginary = (
                    Fraction(int(part) << 21, divisors[-1] << bits) for part in (weight.real, weight.imag)
                )
                row[:] = (math.hypot(real, imaginary), 0, 0, 0) if of_moduli else (*_halves(real), *_halves(imaginary))
                if weight and np.abs(row).max() < 1e-250:
                    return None
        if (plan := self._plan(parts)).work == math.inf:
            return None
        current, before = SignedPass(plan, table.ravel(), parts), self.work
        while not current.advance(self._turn, self._stop):
            self.work = before + current.work
            yield
        self.work = before + current.work
        if (result := current.signed_result()) is None:
            return None
        found, own_doublings, unit_error = result
        scale = Fraction(2) ** (doublings + own_doublings) * math.prod(divisors)
        value = ComplexFraction(sum(map(Fraction, found[:2])), sum(map(Fraction, found[2:])))
        return _Sum(value * scale, math.log(unit_error))


def _halves(number: Fraction) -> tuple[float, float]:
    return float(number), float(number - Fraction(float(number)))
