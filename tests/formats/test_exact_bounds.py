"""Bounds, and the verdicts "unbounded" and "no solution", hold in exact arithmetic."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog

import satcount
from satcount.formats.simplex import Inequality, maximum

FREE = (None, None)


def test_the_simplex_method_agrees_with_highs_on_tame_programs():
    kinds = set()
    for seed in range(150):
        rng = np.random.default_rng(seed)
        matrix, sides = rng.integers(-4, 5, (rng.integers(2, 8), 3)), rng.integers(-4, 9, 8)
        rows = [
            Inequality(dict(enumerate(row)), side) for row, side in zip(matrix.tolist(), sides.tolist(), strict=False)
        ]
        outcome = linprog([-1, 0, 0], matrix, sides[: len(matrix)], bounds=FREE, options={"presolve": False})
        kinds.add(outcome.status)
        expected = {2: -math.inf, 3: math.inf}.get(outcome.status) or -outcome.fun
        assert float(maximum(rows, 0, 1)) == pytest.approx(expected), seed
    assert kinds == {0, 2, 3}


@pytest.mark.parametrize("size", [10, 10**5, 10**8])
def test_nearly_parallel_rows_keep_their_solutions(size):
    """The matrix has the determinant 1, so each pair of sums comes from one point."""
    rng = random.Random(size)
    matrix, point = [[size + 1, size], [size, size - 1]], [rng.randint(-9, 9), rng.randint(-9, 9)]
    sums = [a * point[0] + b * point[1] for a, b in matrix]
    assert satcount.integer((matrix, sums, sums), bounds=FREE).count == 1


def test_a_turned_square_is_bounded():
    inside = sum(abs(3 * x + y) <= 9 and abs(x - 3 * y) <= 9 for x, y in itertools.product(range(-9, 10), repeat=2))
    rows = LinearConstraint([[3, 1]], -9, 9), LinearConstraint([[1, -3]], -9, 9)
    assert satcount.integer(rows, bounds=FREE).count == inside


def test_a_strip_is_unbounded():
    with pytest.raises(satcount.InputError, match="can move without end"):
        satcount.integer(([[3, 1]], -9, 9), bounds=FREE)
