"""Linear constraints over bounded integers: what the OPB and LP readers make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError

MAX_ACTIVITY = 2**60  # compiled code adds and subtracts a few row sums in 64 bits

Rational = int | Fraction
Bound = int | None


@dataclass(frozen=True)
class Constraint:
    """low <= sum of coefficient * variable <= high. Variables count from 0 and appear once; no coefficient is 0."""

    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    low: int | None
    high: int | None

    @staticmethod
    def of(terms: Mapping[int, Rational], low: Rational | None, high: Rational | None) -> "Constraint":
        """Scaled to whole coefficients with no common factor, which keeps the integer solutions."""
        terms = {variable: value for variable, value in terms.items() if value}
        multiple = math.lcm(*(value.denominator for value in terms.values()))
        whole = [int(value * multiple) for value in terms.values()]
        divisor = math.gcd(*whole) or 1
        return Constraint(
            tuple(terms),
            tuple(value // divisor for value in whole),
            None if low is None else -(-low * multiple // divisor),
            None if high is None else high * multiple // divisor,
        )

    def terms(self) -> "zip[tuple[int, int]]":
        return zip(self.variables, self.coefficients, strict=True)

    def reach(self, lower: Sequence[int], upper: Sequence[int]) -> tuple[int, int]:
        """The least and the most that the sum can be within these bounds."""
        least = sum(value * (lower if value > 0 else upper)[variable] for variable, value in self.terms())
        most = sum(value * (upper if value > 0 else lower)[variable] for variable, value in self.terms())
        return least, most

    def holds(self, values: Sequence[int]) -> bool:
        total = sum(value * values[variable] for variable, value in self.terms())
        return (self.low is None or total >= self.low) and (self.high is None or total <= self.high)


@dataclass(frozen=True)
class Objective:
    terms: Mapping[int, Rational]  # by variable
    constant: Rational = 0
    maximize: bool = False

    def value(self, values: Sequence[int]) -> Rational:
        return self.constant + sum(value * values[variable] for variable, value in self.terms.items())


@dataclass(frozen=True, eq=False)
class Rows:
    """A program for compiled code, in the variables x - lower, which run from 0 to `spans`.

    Row r has the entries `starts[r]` to `starts[r + 1]`. Both of its sides are finite.
    """

    spans: NDArray[np.int64]
    starts: NDArray[np.int64]
    variables: NDArray[np.int32]
    coefficients: NDArray[np.int64]
    low: NDArray[np.int64]
    high: NDArray[np.int64]

    def by_variable(self) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int64]]:
        """The transpose: starts by variable, and each entry's row and coefficient."""
        order = np.argsort(self.variables, kind="stable")
        rows = np.repeat(np.arange(len(self.low), dtype=np.int32), np.diff(self.starts))
        starts = np.searchsorted(self.variables[order], np.arange(len(self.spans) + 1)).astype(np.int64)
        return starts, rows[order], self.coefficients[order]


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    """Its solutions are the integer points within the bounds that meet every constraint.

    Bounds never cross: a program with no solution says so by a constraint, such as `IMPOSSIBLE`.
    """

    names: tuple[str, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    objective: Objective | None = None
    shown: tuple[int, ...] | None = None  # the projection, sorted; None shows every variable
    defined: int = 0  # this many last variables are not the user's: each stands for a product of the others

    def holds(self, values: Sequence[int]) -> bool:
        inside = all(low <= value <= high for low, value, high in zip(self.lower, values, self.upper, strict=True))
        return inside and all(constraint.holds(values) for constraint in self.constraints)

    def fits_words(self) -> bool:
        """Whether `rows` can hold it."""
        spans = [high - low for low, high in zip(self.lower, self.upper, strict=True)]
        sizes = (sum(abs(value) * max(1, spans[variable]) for variable, value in c.terms()) for c in self.constraints)
        return max(spans, default=0) <= MAX_ACTIVITY and max(sizes, default=0) <= MAX_ACTIVITY

    def rows(self) -> Rows:
        if not self.fits_words():
            raise InputError("a range or a constraint's sum passes 2^60, the limit of this method")
        sides = []
        for constraint in self.constraints:
            least, most = constraint.reach(self.lower, self.upper)
            shift = sum(value * self.lower[variable] for variable, value in constraint.terms())
            low = least if constraint.low is None else min(max(constraint.low, least), most + 1)
            high = most if constraint.high is None else max(min(constraint.high, most), least - 1)
            sides.append((low - shift, high - shift))
        return Rows(
            np.array([high - low for low, high in zip(self.lower, self.upper, strict=True)], np.int64),
            np.cumsum([0, *(len(constraint.variables) for constraint in self.constraints)], dtype=np.int64),
            np.array([variable for constraint in self.constraints for variable in constraint.variables], np.int32),
            np.array([value for constraint in self.constraints for value in constraint.coefficients], np.int64),
            np.array([low for low, _ in sides], np.int64),
            np.array([high for _, high in sides], np.int64),
        )


IMPOSSIBLE = Constraint((), (), 1, None)
