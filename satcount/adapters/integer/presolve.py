"""Simplification of an integer program that keeps its count."""

from collections import Counter
from dataclasses import replace

from satcount import numbers
from satcount.formats.program import Bound, Constraint, IntegerProgram
from satcount.formats.program_bounds import tighten
from satcount.kernels.stop import Stop

NOTHING_LEFT = IntegerProgram((), (), (), ())


def presolve(program: IntegerProgram, stop: Stop) -> tuple[numbers.Number, IntegerProgram]:
    """A factor, and a program in which every variable has a choice and a constraint that may fail."""
    loose_lower: list[Bound] = list(program.lower)
    loose_upper: list[Bound] = list(program.upper)
    if not tighten(program.constraints, loose_lower, loose_upper, stop):
        return 0, NOTHING_LEFT
    lower, upper = [bound or 0 for bound in loose_lower], [bound or 0 for bound in loose_upper]

    sides: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {}  # rows with the same terms become one
    for constraint in program.constraints:
        stop.check()
        row = _without_fixed(constraint, lower, upper)
        least, most = row.reach(lower, upper)
        terms = tuple(row.terms())
        low, high = sides.get(terms, (least, most))
        low, high = low if row.low is None else max(low, row.low), high if row.high is None else min(high, row.high)
        if low > high:
            return 0, NOTHING_LEFT
        if (low, high) != (least, most):
            sides[terms] = low, high

    used = sorted({variable for terms in sides for variable, _ in terms})
    place = {variable: index for index, variable in enumerate(used)}
    constraints = tuple(
        Constraint(tuple(place[variable] for variable, _ in terms), tuple(value for _, value in terms), *both)
        for terms, both in sides.items()
    )
    free = Counter(upper[variable] - lower[variable] + 1 for variable in range(len(lower)) if variable not in place)
    left = IntegerProgram(
        tuple(program.names[variable] for variable in used),
        tuple(lower[variable] for variable in used),
        tuple(upper[variable] for variable in used),
        constraints,
    )
    return numbers.product(size**times for size, times in free.items()), left


def _without_fixed(row: Constraint, lower: list[int], upper: list[int]) -> Constraint:
    """With its terms in order, and the first one positive."""
    terms = dict(sorted(term for term in row.terms() if lower[term[0]] < upper[term[0]]))
    fixed = sum(value * lower[variable] for variable, value in row.terms() if variable not in terms)
    sign = -1 if next(iter(terms.values()), 0) < 0 else 1
    sides = [None if side is None else sign * (side - fixed) for side in (row.low, row.high)]
    return Constraint.of({variable: sign * value for variable, value in terms.items()}, *sides[::sign])


def without_empty_rows(program: IntegerProgram, stop: Stop) -> tuple[numbers.Number, IntegerProgram]:
    """The least that methods need, in the form that `presolve` gives: some row, and a variable in every row."""
    rows = tuple(row for row in program.constraints if row.variables)
    if not rows or not all(row.holds(()) for row in program.constraints if not row.variables):
        return presolve(program, stop)
    return 1, replace(program, constraints=rows)
