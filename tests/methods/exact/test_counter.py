"""Each way of counting in the kernel, against brute force and against the others."""

import math
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from satcount.kernels.exact.counter import Counter, Decomposition, Memory, Problem
from satcount.kernels.stop import Stop
from satcount.methods.elimination.tabulation import Tabulation
from satcount.methods.exact.setting import Style
from satcount.methods.exact.weights import KernelWeights
from support.formulas import brute_force, formula_of, random_clauses


def mixed_formula(seed, variables=15, reaches=(4, 6, 15), most_clauses=60):
    """Clauses of several lengths over nearby variables, so that components form and some of them have no model."""
    rng = random.Random(seed)
    reach, clauses = rng.choice(reaches), []
    for _ in range(rng.randint(variables, most_clauses)):
        first = rng.randint(1, variables - reach + 1)
        chosen = rng.sample(range(first, first + reach), min(reach, rng.choice((2, 3, 3, 3, 3, 4, 5))))
        clauses.append([v * rng.choice((1, -1)) for v in chosen])
    shown = rng.sample(range(1, variables + 1), rng.randint(0, variables)) if seed % 2 else None
    return formula_of(variables, clauses, shown=shown)


def circuit(seed, inputs, gates):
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


def problem_of(formula, roles=None):
    return Problem(
        2 * formula.shown_mask() if roles is None else roles, formula.clauses.literals, formula.clauses.starts
    )


def count(formula, styles, cache_bytes=10**6, roles=None, step=10**9):
    """It is the same however early the searches hand over to the small counter."""
    values = [value for small in (0, 9, 127) for value in counts(formula, styles, cache_bytes, roles, step, small)]
    assert all(value == values[0] or abs(value / values[0] - 1) < 1e-12 for value in values)
    return values[0]


def counts(formula, styles, cache_bytes, roles, step, largest_small):
    """The searches take turns, share a cache and start again twice."""
    problem, weights = problem_of(formula, roles), KernelWeights(formula.weights)
    memory = Memory(problem, cache_bytes, 1)
    counters, decomposition = (
        [Counter(problem, memory, style, weights.real, largest_small) for style in styles],
        Decomposition(problem, 1),
    )
    for counter in counters:
        weights.install(counter)
    values, turns = [], 0
    while counters:
        turns += 1
        for counter in list(counters):
            if counter.advance(step, Stop()):
                values.append(weights.value_of(counter.result()))
                counters.remove(counter)
            elif turns in (3, 20):
                decomposition.improve(10**5, Stop())
                counter.follow(decomposition.priorities())
    return values


def tabulate(formula):
    problem = problem_of(formula)
    decomposition = Decomposition(problem, 1)
    decomposition.improve(10**5, Stop())
    tabulation = Tabulation(formula, decomposition.order(), 10**8)
    if tabulation.pass_work < 3e8:  # tables that do not fit are sliced, at any cost
        tabulation.advance(10**12, Stop())
    return tabulation.value


def with_weights(formula, seed):
    rng = random.Random(seed)
    shown = np.flatnonzero(formula.shown_mask()).tolist()
    weights = {v: (Decimal(str(rng.random())), Decimal(rng.choice("0111155"))) for v in shown if rng.random() < 0.8}
    return replace(formula, weights=weights)


@pytest.mark.parametrize("style", Style)
def test_counts_and_projected_counts(style):
    for seed in range(100):
        formula = mixed_formula(seed)
        expected = brute_force(formula)
        assert count(formula, [style]) == expected
        assert count(formula, [style], cache_bytes=0, step=500) == expected


def test_tables_and_weights():
    for seed in range(100):
        formula = mixed_formula(seed)
        assert tabulate(formula) == brute_force(formula)
        weighted = with_weights(formula, seed)
        expected = pytest.approx(brute_force(weighted), rel=1e-12, abs=0)
        assert float(tabulate(weighted)) == expected
        assert float(count(weighted, Style, step=2000)) == expected


def test_larger_formulas_on_which_all_ways_agree():
    satisfiable = 0
    for seed in range(60):
        formula = mixed_formula(seed, variables=60, reaches=(6, 8, 11), most_clauses=170)
        expected = tabulate(formula)
        if expected is not None:
            assert count(formula, Style, cache_bytes=10 ** (5 + seed % 3), step=20_000) == expected
            satisfiable += expected > 0
    assert satisfiable > 30


def test_defined_variables_do_not_change_the_count():
    for seed in range(40):
        formula = circuit(seed, inputs=14, gates=60)
        roles = np.array([0] + [2] * 14 + [1] * 60, np.uint8)
        assert count(formula, Style, roles=roles, step=5000) == count(formula, [Style.PLAIN])


@pytest.mark.parametrize("role", [0, 1], ids=["hidden", "defined"])
def test_the_small_counter_drops_gates_that_nothing_reads(role):
    for seed in range(40):
        formula = circuit(seed, inputs=14, gates=100)
        problem = problem_of(formula, np.array([0] + [2] * 14 + [role] * 100, np.uint8))
        counter = Counter(problem, Memory(problem, 10**6, 1), Style.STRUCTURE)
        assert counter.advance(10**9, Stop())
        assert counter.result() == count(formula, [Style.PLAIN])


def test_searches_agree_where_clauses_are_learned_and_forgotten():
    formula = formula_of(150, random_clauses(150, 640, seed=4))
    assert count(formula, [Style.PRESSURE], cache_bytes=20_000, step=10**5) == count(formula, [Style.PLAIN]) > 0


def test_tables_give_up_where_floats_would_lose_a_term():
    weights = dict.fromkeys(range(1, 5), ("1e-200", 1))
    all_true = formula_of(4, [[-1, 2], [-2, 3], [-3, 4], [-4, 1], [1, 2, 3, 4]], weights=weights)
    assert tabulate(all_true) is None
    assert float(count(all_true, Style) * Decimal("1e800")) == pytest.approx(1)


@pytest.mark.parametrize("cache_bytes", [3000, 10**7])
def test_long_numbers_in_a_cache_that_overflows(cache_bytes):
    length = 600
    chain = formula_of(length, [[v, v + 1] for v in range(1, length)])
    before, expected = 1, 2
    for _ in range(length - 1):
        before, expected = expected, before + expected
    assert count(chain, [Style.STRUCTURE], cache_bytes, step=1000) == tabulate(chain) == expected


def test_products_of_long_numbers():
    """Lengths on both sides of the switch to Karatsuba's method, with runs of ones that carry all the way."""
    rng = random.Random(1)
    for _ in range(60):
        lengths = [rng.choice((1, 990, 1024, 1056, 2080, rng.randint(2, 20_000))) for _ in range(rng.randint(2, 7))]
        factors = [rng.choice((2**bits - 1, -rng.getrandbits(bits) - 1, 2**bits + 1)) for bits in lengths]
        units = formula_of(len(factors), [[variable] for variable in range(1, len(factors) + 1)])
        counter = Counter(problem := problem_of(units), Memory(problem, 10**6, 1), Style.STRUCTURE)
        for variable, factor in enumerate(factors, 1):
            counter.set_weights(variable, [factor, 0, factor])
        assert counter.advance(10**10, Stop())
        assert counter.result() == math.prod(factors)
