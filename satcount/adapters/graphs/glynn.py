"""The permanent of a small matrix by Glynn's formula, whose 2^(rows - 1) terms have both signs.

A pass in floating point bounds its own rounding, and so gives a certain interval. Cancellation costs few digits, since
the matrix is first scaled to be about doubly stochastic. For whole entries a pass in modular arithmetic adds the rest.
"""

import math
from decimal import Decimal

import numpy as np

from satcount import numbers
from satcount.adapters.graphs.adjacency import Adjacency, Reals
from satcount.adapters.graphs.residues import PRIME_BITS, least_with_residues, primes_for
from satcount.kernels.graphs.matching_sums import FEWEST_ROWS, PLAIN_ADDITIONS, glynn_residues, glynn_sum
from satcount.kernels.stop import Stop
from satcount.numbers import WIDE
from satcount.results.estimate import Estimate

MOST_ROWS = 40  # about an hour

_FACTOR_WORK, _RESIDUE_WORK = 0.1, 0.4  # for each term: of a column, and of a group of columns for one prime
_ROUNDING = 2.0**-53
_SCALING_ROUNDS = 200
_GOOD_DIGITS, _FEWEST_DIGITS = (
    10,
    8,
)  # a second pass is made for fewer than the first; less than the second is not exact


def biadjacency(graph: Adjacency) -> Reals | None:
    """Of a bipartite graph that has a perfect matching and suits the formula."""
    if not 2 * FEWEST_ROWS <= graph.size <= 2 * MOST_ROWS:
        return None
    sides = np.zeros(graph.size, np.int8)
    while not sides.all():
        sides[np.argmin(np.abs(sides))] = 1
        while (crossing := (sides[graph.tails] != 0) & (sides[graph.targets] == 0)).any():
            sides[graph.targets[crossing]] = -sides[graph.tails[crossing]]
    if (sides[graph.tails] == sides[graph.targets]).any():
        return None
    square = np.zeros((graph.size, graph.size))
    square[graph.tails, graph.targets] = graph.values
    return np.ascontiguousarray(square[sides > 0][:, sides < 0])


def work_of(rows: int) -> float:
    """Of the pass in floating point."""
    return _FACTOR_WORK * rows * 2.0 ** (rows - 1)


class Glynn:
    """Every entry above 0 is in some perfect matching."""

    def __init__(self, matrix: Reals, count_is_integer: bool) -> None:
        self._matrix, self._count_is_integer = matrix, count_is_integer
        self._ends: tuple[Decimal, Decimal] | None = None
        self.least_work = work_of(len(matrix))

    def count(self, work: float, stop: Stop) -> Estimate | None:
        """The permanent, or a certain interval if rounding or this much work leaves no more."""
        low, high = self._ends = self._ends or _interval(self._matrix, stop)
        if low <= 0:
            return None
        middle = WIDE.divide(WIDE.add(low, high), 2)
        if self._count_is_integer:
            if (value := self._integer_between(math.floor(low), math.ceil(high), work, stop)) is not None:
                return Estimate.exactly(value, "exact")
        elif (digits := _digits(low, high)) >= _FEWEST_DIGITS:
            return Estimate.exactly(numbers.rounded(middle, digits), "exact")
        log_low, log_high = numbers.log_of(low), numbers.log_of(high)
        reach = 8 * _ROUNDING * (1 + abs(log_high))
        note = "It was summed completely, in floating point. The interval covers the rounding, and is certain."
        return Estimate.between(log_low - reach, numbers.log_of(middle), log_high + reach, "exact", note)

    def _integer_between(self, low: int, high: int, work: float, stop: Stop) -> int | None:
        group_ends, product, rows = [], 1, len(self._matrix)
        for column, total in enumerate(map(int, self._matrix.sum(axis=0))):
            if (product := product * total) > 2**52:
                group_ends.append(column)
                product = total
        bits = (high - low).bit_length()
        modular_work = _RESIDUE_WORK * (len(group_ends) + 1) * math.ceil(bits / PRIME_BITS) * 2.0 ** (rows - 1)
        if self.least_work + modular_work > work:
            return None
        primes = list(primes_for(bits))
        sums = glynn_residues(self._matrix, [*group_ends, rows], primes, stop)
        return least_with_residues(low, ((s * pow(2, 1 - rows, p), p) for s, p in zip(sums, primes, strict=True)))


def _digits(low: Decimal, high: Decimal) -> int:
    return math.floor(-math.log10(WIDE.divide(WIDE.subtract(high, low), high)))


def _interval(matrix: Reals, stop: Stop) -> tuple[Decimal, Decimal]:
    """The entries are cut to multiples of 2^-53, so that sums of them are exact. A permanent rises with its entries."""
    scaled, factor = _balanced(matrix)
    below = np.floor(scaled / _ROUNDING) * _ROUNDING
    above = np.where(matrix > 0, below + _ROUNDING, 0)
    low, high = _rounded_sum(below, stop)
    growth = np.log1p(_ROUNDING / np.where(matrix > 0, below + 1e-300, math.inf).min(axis=1)).sum()
    high = high * math.exp(growth) if growth < 10.0**-_GOOD_DIGITS else _rounded_sum(above, stop)[1]
    slack = (2 * len(matrix) + 8) * _ROUNDING  # each entry was rounded when it was read, and when it was scaled
    return WIDE.multiply(factor, Decimal(low * (1 - slack))), WIDE.multiply(factor, Decimal(high * (1 + slack)))


def _rounded_sum(matrix: Reals, stop: Stop) -> tuple[float, float]:
    """A term is rounded once for each column, and then in the plain additions."""
    total, sizes = glynn_sum(matrix, stop)
    error = (len(matrix) + PLAIN_ADDITIONS + 4) * _ROUNDING * sizes + 1e-290  # the last covers underflow
    return math.ldexp(total - error, 1 - len(matrix)), math.ldexp(total + error, 1 - len(matrix))


def _balanced(matrix: Reals) -> tuple[Reals, Decimal]:
    """By Sinkhorn's iteration, with each column's sum below 1; and by what its permanent is to be multiplied."""
    with np.errstate(divide="ignore"):
        logs = np.log2(matrix)
    by_column = np.zeros(len(matrix))
    for _ in range(_SCALING_ROUNDS):
        by_row = -np.logaddexp2.reduce(logs + by_column, axis=1)
        before, by_column = by_column, -np.logaddexp2.reduce(logs + by_row[:, None], axis=0)
        if np.abs(by_column - before).max() < 1e-3:
            break
    row_powers, column_powers = np.floor(by_row).astype(np.intc), np.floor(by_column - 1e-6).astype(np.intc)
    fractions = np.exp2(by_row - row_powers)
    scaled = np.ldexp(matrix, row_powers[:, None] + column_powers) * fractions[:, None]
    doublings = -int(row_powers.sum() + column_powers.sum())
    return scaled, WIDE.divide(WIDE.power(2, doublings), numbers.product(map(Decimal, fractions.tolist())))
