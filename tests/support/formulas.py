"""Small formulas and their counts by brute force."""

import itertools
import math
import random
from decimal import Decimal

import numpy as np
from hypothesis import strategies as st

from satcount.cnf.formula import Clauses, Formula


def formula_of(variables, clauses, xors=(), shown=None, weights=None):
    return Formula(
        variables,
        Clauses.of(clauses),
        Clauses.of(xors),
        None if shown is None else np.array(sorted(shown), np.int32),
        weights and {v: (Decimal(str(pair[0])), Decimal(str(pair[1]))) for v, pair in weights.items()},
    )


def random_clauses(variables, count, seed, width=3):
    rng = random.Random(seed)
    return [[v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), width)] for _ in range(count)]


def models(formula):
    """Every model, as an integer whose bit v - 1 is variable v. For up to about 22 variables."""
    alive = np.arange(1 << formula.variables)

    def truth(literal):
        return ((alive >> (abs(literal) - 1)) & 1) ^ (literal < 0)

    for clause in formula.clauses:
        alive = alive[sum(map(truth, clause), np.zeros_like(alive)) > 0]
    for row in formula.xors:
        alive = alive[sum(map(truth, row), np.zeros_like(alive)) % 2 == 1]
    return alive


def brute_force(formula):
    """The count: an int, or a float where there are weights."""
    found = models(formula)
    if formula.shown is not None:
        found = np.unique(found & sum(1 << (v - 1) for v in formula.shown.tolist()))
    if formula.weights is None:
        return len(found) * formula.multiplier
    products = np.ones(len(found))
    for variable, (when_true, when_false) in formula.weights.items():
        products *= np.where((found >> (variable - 1)) & 1, float(when_true), float(when_false))
    return math.fsum(products) * float(formula.multiplier)


@st.composite
def formulas(draw, most_variables=9, xors=True, shown=True, weights=True, weight_values=(0, 0.1, 0.25, 0.5, 1, 3)):
    """With repeated literals, tautologies, units and unused variables."""
    count = draw(st.integers(1, most_variables))
    variable = st.integers(1, count)
    literal = st.builds(lambda v, sign: v * sign, variable, st.sampled_from((1, -1)))
    width = st.sampled_from((1, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 6))
    row = width.flatmap(lambda size: st.lists(literal, min_size=size, max_size=size))
    projection = draw(st.none() | st.sets(variable)) if shown else None
    pair = st.tuples(st.sampled_from(weight_values), st.sampled_from(weight_values))
    weighted = draw(st.none() | st.dictionaries(variable, pair)) if weights else None
    if weighted and projection is not None:
        weighted = {v: pair for v, pair in weighted.items() if v in projection}
    clauses = draw(st.lists(row, min_size=draw(st.integers(0, 2 * count)), max_size=3 * count))
    return formula_of(count, clauses, draw(st.lists(row, max_size=2)) if xors else (), projection, weighted)


@st.composite
def one_hot_formulas(draw):
    """Three groups of three literals with a true one in each, and many pairs that exclude each other."""
    signs = draw(st.lists(st.sampled_from((1, -1)), min_size=9, max_size=9))
    rows = np.reshape([sign * v for v, sign in enumerate(signs, 1)], (3, 3))
    lines = draw(st.lists(st.sampled_from([*rows.tolist(), *rows.T.tolist(), rows.diagonal().tolist()]), min_size=2))
    pairs = [[-a, -b] for line in lines for a, b in itertools.combinations(line, 2)]
    return formula_of(9, rows.tolist() + pairs)


def latin_squares(order):
    """Each cell has a symbol, and no symbol stands twice in a row or column. Order 5 has 161,280 models."""
    cube = np.arange(1, order**3 + 1).reshape(order, order, order)
    lines = [line for axis in (0, 1) for line in np.moveaxis(cube, axis, 2).reshape(-1, order).tolist()]
    pairs = [[-a, -b] for line in lines for a, b in itertools.combinations(line, 2)]
    return formula_of(order**3, cube.reshape(-1, order).tolist() + pairs)
