"""What linear constraints prove about a variable over the reals.

HiGHS only suggests by what to multiply the rows. Their sum is taken exactly, and so holds whatever it suggested.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from satcount.formats.program import Bound, Constraint
from satcount.formats.simplex import Inequality, maximum

_MOST_LEAK = Fraction(1, 10**6)


class Limit(NamedTuple):
    """At most `most`, plus `leak` times the largest absolute value of any variable that lacks a bound."""

    most: Fraction | float  # -inf if there is no solution, and inf if there is no limit
    leak: Fraction = Fraction(0)


class Relaxation:
    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self._rows = [
            Inequality({variable: sign * value for variable, value in constraint.terms()}, sign * side)
            for constraint in constraints
            for sign, side in ((1, constraint.high), (-1, constraint.low))
            if side is not None
        ]

    def limit(self, lower: list[Bound], upper: list[Bound], variable: int, direction: int) -> Limit | None:
        """Of direction * variable. None if nothing could be proved."""
        if not any(direction * row.terms.get(variable, 0) > 0 for row in self._rows):
            return Limit(math.inf)
        rows = self._rows + [
            Inequality({other: sign}, sign * bound)
            for sign, bounds in ((1, upper), (-1, lower))
            for other, bound in enumerate(bounds)
            if bound is not None
        ]
        if factors := _suggested_factors(rows, len(lower), variable, direction):
            limit = _summed(rows, factors, {variable: direction}, lower, upper)
            if limit.leak <= _MOST_LEAK:
                return limit
        elif maximum(_suspected_conflict(rows, len(lower)), variable, direction) == -math.inf:
            return Limit(-math.inf)
        most = maximum(rows, variable, direction)
        return None if most is None else Limit(most)


def _summed(
    rows: list[Inequality],
    factors: Mapping[int, Fraction],
    goal: dict[int, int],
    lower: list[Bound],
    upper: list[Bound],
) -> Limit:
    """The bounds make up for what the sum of the rows leaves of the goal, where there are any."""
    most, leak = Fraction(0), Fraction(0)
    left: dict[int, int | Fraction] = defaultdict(int, goal)
    for row, factor in factors.items():
        most += factor * rows[row].most
        for variable, value in rows[row].terms.items():
            left[variable] -= factor * value
    for variable, rest in left.items():
        if (bound := (upper if rest > 0 else lower)[variable]) is None:
            leak += max(rest, -rest)
        else:
            most += rest * bound
    return Limit(most, leak)


def _suspected_conflict(rows: list[Inequality], width: int) -> list[Inequality]:
    """The rows that decide how much room can be left in all of them at once."""
    roomy = [Inequality({**terms, width: _scale(terms)}, most) for terms, most in rows]
    return [rows[row] for row in _suggested_factors(roomy, width + 1, width, 1)]


def _scale(terms: Mapping[int, int]) -> int:
    """A power of two, so that dividing by it rounds nothing."""
    return 1 << max(map(abs, terms.values()), default=1).bit_length() - 1


def _suggested_factors(rows: list[Inequality], width: int, variable: int, direction: int) -> dict[int, Fraction]:
    """By row, and above 0. There are none if HiGHS finds no maximum."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    scales = [_scale(row.terms) for row in rows]
    entries = [(value / scales[at], at, other) for at, row in enumerate(rows) for other, value in row.terms.items()]
    values, *places = zip(*entries, strict=True)
    try:
        sides = [row.most / scale for row, scale in zip(rows, scales, strict=True)]
    except OverflowError:
        return {}
    costs = [-direction * (other == variable) for other in range(width)]
    outcome = linprog(costs, coo_array((values, places), shape=(len(rows), width)), sides, bounds=(None, None))
    prices = outcome.ineqlin.marginals.tolist() if outcome.status == 0 else []
    return {row: Fraction(-price) / scales[row] for row, price in enumerate(prices) if -math.inf < price < 0}
