"""The formula that readers make and methods count."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.numbers import ComplexFraction, Number, is_signed, log_of

MAX_VARIABLES = 20_000_000
MAX_LITERALS = 500_000_000

Literals = NDArray[np.int32]
Weights = Mapping[int, tuple[Number, Number]]
UNWEIGHTED = (Decimal(1), Decimal(1))
COMPLEX_TASK = "amc-complex"


def are_whole(weights: Weights) -> bool:
    """A formula's weights are all whole or all decimals. With none listed, its count is still a real number."""
    return not isinstance(next(iter(weights.values()), UNWEIGHTED)[0], Decimal)


@dataclass(frozen=True, eq=False)
class Clauses:
    """Rows of DIMACS literals, end to end: row i is `literals[starts[i]:starts[i + 1]]`."""

    literals: Literals
    starts: NDArray[np.int64]

    @staticmethod
    def of(rows: Iterable[Sequence[int]] = ()) -> "Clauses":
        """From rows that are known to be sound."""
        rows = list(rows)
        return Clauses.sized(np.fromiter(itertools.chain.from_iterable(rows), np.int32), [len(row) for row in rows])

    @staticmethod
    def sized(literals: Literals, lengths: Sequence[int] | NDArray[np.int64]) -> "Clauses":
        starts = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=starts[1:])
        return Clauses(literals, starts)

    @property
    def lengths(self) -> NDArray[np.int64]:
        return self.starts[1:] - self.starts[:-1]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[int]]:
        for first in range(0, len(self), 4096):  # in blocks: a list of all literals would take ten times the array
            starts = self.starts[first : first + 4097]
            literals = self.literals[starts[0] : starts[-1]].tolist()
            for start, end in itertools.pairwise((starts - starts[0]).tolist()):
                yield literals[start:end]

    def take(self, rows: NDArray[np.integer]) -> "Clauses":
        firsts = self.starts[rows]
        lengths = self.starts[rows + 1] - firsts
        places = np.repeat(firsts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
        return Clauses.sized(self.literals[places], lengths)

    def __add__(self, other: "Clauses") -> "Clauses":
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        return Clauses(np.concatenate([self.literals, other.literals]), starts)


@dataclass(frozen=True, eq=False)
class Formula:
    """Its count is `multiplier` times the total weight of those assignments to the shown variables that extend to a
    model. Every literal names a variable from 1 to `variables`: kernels rely on that.

    The weights are all decimals, which round, or all whole, which only complete search may count. Whole ones that
    stand for fractions come with a `divisor` of the count, which `count_formula` takes off before any method runs.
    """

    variables: int
    clauses: Clauses
    xors: Clauses = field(default_factory=Clauses.of)  # in each row an odd number of the literals is true
    shown: Literals | None = None  # the projection, sorted; None shows every variable
    weights: Weights | None = None  # of shown variables, when true and when false; a missing one weighs 1 and 1
    multiplier: Number = 1
    names: Mapping[int, str] = field(default_factory=dict)
    divisor: int | None = None

    def content(self) -> tuple[Any, ...]:
        """All that bears on the count, as plain data. It is part of the format of checkpoints."""
        rows = [(each.literals, each.starts) for each in (self.clauses, self.xors)]
        weights = None if self.weights is None else dict(self.weights)
        return self.variables, rows, self.shown, weights, self.multiplier, self.divisor

    @property
    def task(self) -> str:
        if self.divisor and any(isinstance(number, ComplexFraction) for number in self._numbers()):
            return COMPLEX_TASK
        return ("" if self.shown is None else "p") + ("" if self.weights is None else "w") + "mc"

    @property
    def has_negative_weights(self) -> bool:
        """Or complex ones. The multiplier counts as a weight."""
        return any(map(is_signed, self._numbers()))

    @property
    def has_only_positive_weights(self) -> bool:
        """Then a count of 0 means that there is no model. Otherwise models may weigh 0, or cancel."""
        return not any(number == 0 or is_signed(number) for number in self._numbers())

    @property
    def has_chances(self) -> bool:
        """Whether its weights can be read as the odds of coins."""
        return not self.has_negative_weights and bool(self.multiplier) and all(map(any, (self.weights or {}).values()))

    @property
    def hides_some(self) -> bool:
        return self.shown is not None and len(self.shown) < self.variables

    @property
    def has_whole_weights(self) -> bool:
        return are_whole(self.weights or {})

    def weights_left(self, weights: Weights) -> Weights | None:
        """For a simpler formula. Once the last whole weight has gone it is unweighted, so that nothing rounds it."""
        return None if self.weights is None or (self.has_whole_weights and not weights) else weights

    def _numbers(self) -> Iterator[Number]:
        return itertools.chain([self.multiplier], itertools.chain.from_iterable((self.weights or {}).values()))

    def shown_mask(self) -> NDArray[np.uint8]:
        """By variable, with entry 0 unused and 0."""
        mask = np.zeros(self.variables + 1, np.uint8)
        mask[slice(1, None) if self.shown is None else self.shown] = 1
        return mask

    def log_weights(self) -> NDArray[np.float64]:
        """Of the weights' sizes, by literal code: 2v for v and 2v + 1 for -v."""
        return self._log_weights.copy() if self.weights else np.zeros(2 * self.variables + 2)

    @cached_property
    def _log_weights(self) -> NDArray[np.float64]:
        logs, weights = np.zeros((self.variables + 1, 2)), self.weights or {}
        known = {pair: tuple(map(log_of, pair)) for pair in set(weights.values())}
        logs[list(weights)] = [known[pair] for pair in weights.values()]
        return logs.ravel()
