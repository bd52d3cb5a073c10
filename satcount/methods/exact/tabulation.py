"""Counting by dense tables: one pass in floats, and for an integer enough modular passes to fix its digits."""

import math
from collections.abc import Iterator
from fractions import Fraction

from satcount.kernels.exact.counter import Tables
from satcount.kernels.stop import Stop
from satcount.methods.exact.weights import KernelWeights, from_real
from satcount.numbers import WIDE, Number

_MODULUS_BITS = 30


class Tabulation:
    """`bits` bounds the length of an unweighted count."""

    def __init__(self, tables: Tables, weights: KernelWeights, variables: int, bits: int) -> None:
        self._tables, self._weights, self._variables = tables, weights, variables
        self._passes = 1 if weights.weighted else 1 + math.ceil(bits / _MODULUS_BITS)
        self._steps = self._count()
        self._turn = 0
        self.work = 0
        self.failed = tables.pass_work is None or weights.any_negative
        self.value: Number | None = None

    @property
    def work_left(self) -> float:
        return math.inf if self.failed else max(0, self._passes * (self._tables.pass_work or 0) - self.work)

    def advance(self, work: int, stop: Stop) -> None:
        limit = self.work + work
        while self.value is None and not self.failed and self.work < limit:
            stop.check()
            self._turn = limit - self.work
            next(self._steps, None)

    def _finish_pass(self) -> Iterator[None]:
        ended = False
        while not ended:
            work, ended = self._tables.advance(self._turn)
            self.work += work
            yield

    def _count(self) -> Iterator[None]:
        scaled = self._weights.at_most_one(self._variables)
        if scaled is not None:
            self._tables.start(0, scaled[0])
            yield from self._finish_pass()
        if scaled is None or (rough := self._tables.result()) is None:
            self.failed = True
        elif self._weights.weighted:
            self.value = WIDE.multiply(from_real(*rough), scaled[1])
        else:
            yield from self._fix_digits(round(Fraction(rough[0]) * Fraction(2) ** rough[1]))

    def _fix_digits(self, rough: int) -> Iterator[None]:
        # No term is negative, and each passes at most two roundings for every variable.
        error = (rough * 4 * self._variables >> 53) + 1
        self._passes = 1 + math.ceil((2 * error).bit_length() / _MODULUS_BITS)
        value, modulus, moduli = rough - error, 1, _coprime_moduli()
        while modulus <= 2 * error:
            next_modulus = next(moduli)
            self._tables.start(next_modulus)
            yield from self._finish_pass()
            residue, _ = self._tables.result() or (0, 0)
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
