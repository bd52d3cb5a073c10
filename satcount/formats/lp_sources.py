"""An integer program from whatever a user has: an OPB, LP or MPS file, or arrays."""

import math
import numbers
import os
import re
from fractions import Fraction
from typing import Any

import numpy as np

from satcount.errors import InputError
from satcount.formats.classes import is_array, is_instance, is_sparse
from satcount.formats.delimited import Warn
from satcount.formats.lp import is_lp, parse_lp
from satcount.formats.mps import is_mps, parse_mps
from satcount.formats.objects import described, is_collection
from satcount.formats.opb import parse_opb
from satcount.formats.program import Constraint, IntegerProgram, Rational
from satcount.formats.program_bounds import bounded_program
from satcount.formats.text import Text, read_text

MAX_BYTES = 50_000_000

_FORMULA = re.compile(rb"^p\s+w?cnf\s", re.MULTILINE)


def parse_program(text: Text, warn: Warn) -> IntegerProgram:
    """The content tells the format, not the file's name."""
    if len(text.data) > MAX_BYTES:
        raise InputError(f"the input is larger than the limit of {MAX_BYTES:,} bytes", text.name)
    if is_mps(text):
        return parse_mps(text, warn)
    if is_lp(text):
        return parse_lp(text, warn)
    if match := _FORMULA.search(text.data):
        cause = "this is a DIMACS formula, not an OPB, LP or MPS file; count it with `satcount count`"
        raise InputError(cause, text.name, text.data.count(b"\n", 0, match.start()) + 1)
    return parse_opb(text, warn)


def load_program(source: Any, warn: Warn, bounds: Any = None) -> IntegerProgram:
    """From a path, or from constraints and bounds in the forms that `scipy.optimize.milp` takes."""
    if isinstance(source, IntegerProgram):
        return source
    if isinstance(source, str | os.PathLike):
        if bounds is not None:
            raise InputError("bounds go with arrays; a file states its own")
        return parse_program(read_text(source, MAX_BYTES), warn)
    is_several = isinstance(source, list) or (isinstance(source, tuple) and any(map(_is_linear_constraint, source)))
    blocks = [_block(block) for block in (source if is_several else [source])]
    widths = {width for width, _ in blocks}
    if len(widths) != 1:
        raise InputError("give one or more matrices, all with the same number of columns")
    width = widths.pop()
    if is_instance(bounds, "scipy.optimize", "Bounds"):
        bounds = bounds.lb, bounds.ub
    elif bounds is None:
        bounds = 0, None
    elif not isinstance(bounds, tuple | list) or len(bounds) != 2:
        raise InputError("bounds must be (lower, upper) or a scipy.optimize.Bounds")
    elif isinstance(bounds, list) and width == 2 and all(np.size(side) == 2 for side in bounds):
        raise InputError("a list of two pairs may be a pair for each variable; give bounds as a tuple (lower, upper)")
    lower = [None if side is None else math.ceil(side) for side in _sides(bounds[0], width, -math.inf, "lower bounds")]
    upper = [None if side is None else math.floor(side) for side in _sides(bounds[1], width, math.inf, "upper bounds")]
    constraints = [constraint for _, rows in blocks for constraint in rows]
    return bounded_program([f"x[{column}]" for column in range(width)], lower, upper, constraints)


def _is_linear_constraint(block: Any) -> bool:
    return is_instance(block, "scipy.optimize", "LinearConstraint")


def _block(block: Any) -> tuple[int, list[Constraint]]:
    if _is_linear_constraint(block):
        block = block.A, block.lb, block.ub
    if not isinstance(block, tuple) or len(block) != 3:
        raise InputError("give a path, a tuple (A, low, high), a scipy.optimize.LinearConstraint, or a list of those")
    matrix, low, high = block
    if is_sparse(matrix):
        matrix = matrix.tocoo()
        entries = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    elif not (is_array(matrix) or is_collection(matrix)):
        raise InputError(f"the matrix must be an array or rows of numbers, not {described(matrix)}")
    else:
        matrix = np.atleast_2d(np.array(matrix, object))
        if matrix.ndim != 2:
            raise InputError(f"the matrix must have two dimensions, not {matrix.ndim}")
        places = np.nonzero(matrix != 0)
        entries = zip(places[0].tolist(), places[1].tolist(), matrix[places].tolist(), strict=True)
    height, width = matrix.shape if len(matrix.shape) == 2 else (1, *matrix.shape)
    rows: list[dict[int, Rational]] = [{} for _ in range(height)]
    for row, column, value in entries:
        rows[row][column] = rows[row].get(column, 0) + _rational(value, "matrix")
    sides = _sides(low, height, -math.inf, "low sides"), _sides(high, height, math.inf, "high sides")
    return width, [Constraint.of(*row) for row in zip(rows, *sides, strict=True)]


def _sides(given: Any, count: int, missing: float, what: str) -> list[Rational | None]:
    if not (given is None or isinstance(given, numbers.Number | np.bool_) or is_array(given) or is_collection(given)):
        raise InputError(f"the {what} must be numbers, not {described(given)}")
    values = np.array(given, object).ravel().tolist()
    if len(values) not in (1, count):
        raise InputError(f"there are {len(values):,} {what}, where 1 or {count:,} are needed")
    sides = [None if value is None or value == missing else _rational(value, what) for value in values]
    return sides if len(sides) == count else sides * count


def _rational(value: Any, what: str) -> Rational:
    """A float stands for the decimal that it prints as."""
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Number):
        try:
            return Fraction(str(value))
        except ValueError:
            pass
    raise InputError(f"{value!r} in the {what} is not a finite number")
