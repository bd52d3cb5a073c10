"""The dual simplex method in whole numbers, for the verdicts that a solver in floating point cannot prove."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

_MOST_WORK = 4_000_000  # entries of a few words: some seconds
_ONE, _LARGE, _GOAL = -1, -2, -3  # stand for 1, for a number as large as need be, and for the objective

_Equation = dict[int, int]  # its terms sum to 0. Other keys are slacks, and its own basic one has a negative entry


class Inequality(NamedTuple):
    """The sum of coefficient * variable is at most `most`."""

    terms: Mapping[int, int]
    most: int


def maximum(rows: Sequence[Inequality], variable: int, direction: int) -> Fraction | float | None:
    """Of direction * variable over the reals: -inf with no solution, inf with no limit, None if it is too much work.

    It starts where direction * x is large for every x. The slack of that is numbered as x is, and those of the rows
    follow. Bland's rule keeps it from going round in a circle.
    """
    first = 1 + max([variable, *(other for row in rows for other in row.terms)])
    equations = {_GOAL: {_GOAL: -1, _LARGE: 1, variable: -1}}
    for slack, (terms, most) in enumerate(rows, first):
        equation = {other: direction * value for other, value in terms.items()}
        equations[slack] = equation | {slack: -1, _ONE: most, _LARGE: -sum(equation.values())}
    work = 0
    while work < _MOST_WORK:
        goal = equations[_GOAL]
        leaving = min((slack for slack, each in equations.items() if slack >= 0 and _is_negative(each)), default=None)
        if leaving is None:
            return math.inf if goal.get(_LARGE) else Fraction(goal.get(_ONE, 0), -goal[_GOAL])
        pivot = equations.pop(leaving)
        costs = [(Fraction(-goal.get(key, 0), value), key) for key, value in pivot.items() if key >= 0 and value > 0]
        if not costs:
            return -math.inf
        entering = min(costs)[1]
        for basic, equation in equations.items():
            if entering in equation:
                equations[basic] = _eliminated(equation, pivot, entering)
                work += (len(equation) + len(pivot)) * (1 + equation[basic].bit_length() // 200)
        equations[entering] = {key: -value for key, value in pivot.items()}
        work += len(equations)
    return None


def _is_negative(equation: _Equation) -> bool:
    return (equation.get(_LARGE) or equation.get(_ONE, 0)) < 0


def _eliminated(equation: _Equation, pivot: _Equation, key: int) -> _Equation:
    own, other = pivot[key], equation[key]
    mixed = {each: own * equation.get(each, 0) - other * pivot.get(each, 0) for each in equation.keys() | pivot.keys()}
    divisor = math.gcd(*mixed.values())
    return {each: value // divisor for each, value in mixed.items() if value}
