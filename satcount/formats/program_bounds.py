"""Bounds on integer variables that follow from linear constraints."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from satcount.errors import InputError
from satcount.formats.program import IMPOSSIBLE, Bound, Constraint, IntegerProgram, Objective, Rational
from satcount.formats.relaxation import Limit, Relaxation
from satcount.kernels.stop import Stop
from satcount.workers.hosted import Hosted

Side = Rational | float  # as a file gives it; a float is infinite

_INFINITE = 10**20  # solvers read a bound of this size as none
_MOST_TERMS_HERE = 5000  # a larger linear program may take long, and its solver cannot be interrupted
_VISITS = 20  # of each constraint, on average: bounds can creep towards each other for ever


def as_side(value: Side) -> Side:
    return math.inf if value >= _INFINITE else -math.inf if value <= -_INFINITE else value


def whole_bounds(low: Side, high: Side) -> tuple[Bound, Bound]:
    return None if low == -math.inf else math.ceil(low), None if high == math.inf else math.floor(high)


def tighten(
    constraints: Sequence[Constraint], lower: list[Bound], upper: list[Bound], stop: Stop | None = None
) -> bool:
    """Narrow the bounds in place, losing no solution. False if there is none."""
    if any(low is not None and high is not None and low > high for low, high in zip(lower, upper, strict=True)):
        return False
    rows_of: list[list[int]] = [[] for _ in lower]
    for row, constraint in enumerate(constraints):
        for variable in constraint.variables:
            rows_of[variable].append(row)
    queue, queued = deque(range(len(constraints))), [True] * len(constraints)
    for _ in range(_VISITS * len(constraints)):
        if not queue:
            break
        if stop:
            stop.check()
        row = queue.popleft()
        queued[row] = False
        for sign, side in ((1, constraints[row].high), (-1, constraints[row].low)):
            changed = [] if side is None else _tighten_side(constraints[row], sign, sign * side, lower, upper)
            if changed is None:
                return False
            for other in (other for variable in changed for other in rows_of[variable] if not queued[other]):
                queued[other] = True
                queue.append(other)
    return True


def _tighten_side(row: Constraint, sign: int, most: int, lower: list[Bound], upper: list[Bound]) -> list[int] | None:
    """Use sign * sum <= most. Gives the variables whose bounds moved, or None if it cannot hold."""
    terms = [(variable, sign * value) for variable, value in row.terms()]
    ends = [(lower if value > 0 else upper)[variable] for variable, value in terms]
    open_ends = ends.count(None)
    slack = most - sum(value * end for (_, value), end in zip(terms, ends, strict=True) if end is not None)
    if not open_ends and slack < 0:
        return None
    changed = []
    for (variable, value), end in zip(terms, ends, strict=True):
        if open_ends > (end is None):
            continue
        bounds, direction = (upper, 1) if value > 0 else (lower, -1)
        bound, old = (end or 0) + direction * (slack // abs(value)), bounds[variable]
        if old is None or direction * bound < direction * old:
            bounds[variable] = bound
            changed.append(variable)
    return changed


def bounded_program(
    names: Sequence[str],
    lower: list[Bound],
    upper: list[Bound],
    constraints: Sequence[Constraint],
    objective: Objective | None = None,
    source: str | None = None,
) -> IntegerProgram:
    """The program with its missing bounds derived from the constraints. Refuses a variable that has none."""
    if not (tighten(constraints, lower, upper) and _derive(names, lower, upper, constraints, source)):
        zeros = (0,) * len(names)
        return IntegerProgram(tuple(names), zeros, zeros, (IMPOSSIBLE,), objective)
    finite_lower, finite_upper = (tuple(bound or 0 for bound in bounds) for bounds in (lower, upper))
    return IntegerProgram(tuple(names), finite_lower, finite_upper, tuple(constraints), objective)


def _derive(
    names: Sequence[str], lower: list[Bound], upper: list[Bound], constraints: Sequence[Constraint], source: str | None
) -> bool:
    """Fill in the missing bounds. False if there is no solution."""
    lacking = [variable for variable in range(len(names)) if None in (lower[variable], upper[variable])]
    if not lacking:
        return True
    limit_of, sides = _limits(constraints), {1: upper, -1: lower}
    leaky: dict[tuple[int, int], Limit] = {}
    for variable, direction in product(lacking, sides):
        if sides[direction][variable] is not None:
            continue
        limit = limit_of(lower, upper, variable, direction)
        if limit is None or limit.most == math.inf:
            raise InputError(_without_bound(names[variable], direction, is_proved=limit is not None), source)
        if limit.most == -math.inf:
            return False
        if limit.leak:
            leaky[variable, direction] = limit
            continue
        sides[direction][variable] = direction * math.floor(limit.most)
        if not tighten(constraints, lower, upper):
            return False

    # The largest absolute value obeys its own bound or limit, and a leak is less than a half.
    known = [abs(bounds[variable] or 0) for variable in lacking for bounds in sides.values()]
    largest = 2 * max(*known, *(math.ceil(limit.most) for limit in leaky.values()))
    for (variable, direction), limit in leaky.items():
        sides[direction][variable] = direction * math.floor(limit.most + limit.leak * largest)
    return tighten(constraints, lower, upper)


def _without_bound(name: str, direction: int, is_proved: bool) -> str:
    word = "upper" if direction > 0 else "lower"
    if is_proved:
        fate = "so the solutions are infinitely many or none"
        return f"the variable {name} is unbounded: it has no {word} bound, and can move without end, {fate}"
    return f"the variable {name} has no {word} bound, and none could be proved from the constraints; give it one"


def _limits(constraints: Sequence[Constraint]) -> Callable[[list[Bound], list[Bound], int, int], Limit | None]:
    """A large program is solved in a child process, which the end of the run kills."""
    if sum(len(constraint.variables) for constraint in constraints) <= _MOST_TERMS_HERE:
        return Relaxation(constraints).limit
    return partial(Hosted(Relaxation, constraints).call, Stop(), "limit")
