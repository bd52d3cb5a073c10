"""Each kind of search in the kernel, on its own, against brute force."""

import random

import numpy as np
import pytest

from satcount.kernels.exact.counter import Counter, Decomposition, Problem
from satcount.kernels.stop import Stop
from support.formulas import brute_force, formula_of, random_clauses


def mixed_formula(seed, variables=15):
    """Clauses of several lengths over nearby variables, so that components form and some of them have no model."""
    rng = random.Random(seed)
    reach, clauses = rng.choice((4, 6, variables)), []
    for _ in range(rng.randint(variables, 4 * variables)):
        first = rng.randint(1, variables - reach + 1)
        chosen = rng.sample(range(first, first + reach), min(reach, rng.choice((2, 3, 3, 3, 3, 4, 5))))
        clauses.append([v * rng.choice((1, -1)) for v in chosen])
    shown = rng.sample(range(1, variables + 1), rng.randint(0, variables)) if seed % 2 else None
    return formula_of(variables, clauses, shown=shown)


def circuit(seed, inputs=8, gates=9):
    """Inputs come first, and every gate is defined by them."""
    rng = random.Random(seed)
    clauses = []
    for out in range(inputs + 1, inputs + gates + 1):
        a, b = (v * rng.choice((1, -1)) for v in rng.sample(range(1, out), 2))
        if rng.random() < 0.6:
            clauses += [[-out, a], [-out, b], [out, -a, -b]]
        else:
            clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    return formula_of(inputs + gates, clauses + random_clauses(inputs + gates, rng.randint(1, 8), seed))


def count(formula, learning, cache_bytes=10**6, roles=None, step=10**9):
    roles = 2 * formula.shown_mask() if roles is None else roles
    problem = Problem(roles, formula.clauses.literals, formula.clauses.starts)
    counter, decomposition = Counter(problem, False, learning, cache_bytes, 1), Decomposition(problem, 1)
    turns = 0
    while not counter.advance(step, Stop()):
        turns += 1
        if turns in (3, 20):
            decomposition.improve(0, Stop())
            counter.follow(decomposition)
    return counter.result()


@pytest.mark.parametrize("learning", [True, False])
def test_counts_and_projected_counts(learning):
    for seed in range(150):
        formula = mixed_formula(seed)
        expected = brute_force(formula)
        assert count(formula, learning) == expected
        assert count(formula, learning, cache_bytes=0, step=500) == expected


@pytest.mark.parametrize("learning", [True, False])
def test_defined_variables_do_not_change_the_count(learning):
    for seed in range(40):
        formula = circuit(seed)
        roles = np.array([0] + [2] * 8 + [1] * 9, np.uint8)
        assert count(formula, learning, roles=roles, step=2000) == brute_force(formula)


def test_both_searches_agree_where_clauses_are_learned_and_forgotten():
    formula = formula_of(150, random_clauses(150, 615, seed=4))
    assert count(formula, True, cache_bytes=20_000, step=10**5) == count(formula, False) > 0


@pytest.mark.parametrize("cache_bytes", [3000, 10**7])
def test_long_numbers_in_a_cache_that_overflows(cache_bytes):
    length = 600
    chain = formula_of(length, [[v, v + 1] for v in range(1, length)])
    before, expected = 1, 2
    for _ in range(length - 1):
        before, expected = expected, before + expected
    assert count(chain, True, cache_bytes, step=1000) == expected
