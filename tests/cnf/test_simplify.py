import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

from satcount.cnf import locality
from satcount.cnf.components import split_components
from satcount.cnf.simplify import simplify
from satcount.cnf.xors import without_xors
from satcount.kernels.stop import Stop
from support.circuits import mixed_formula, shuffled
from support.formulas import brute_force, formula_of, formulas, models


def simplified(variables, clauses):
    return simplify(formula_of(variables, clauses), Stop()).formula


@given(formulas())
@settings(max_examples=300)
def test_simplification_keeps_the_count(formula):
    reduced = simplify(without_xors(formula), Stop()).formula
    assert float(brute_force(reduced)) == pytest.approx(brute_force(formula), rel=1e-12)


@given(formulas(xors=False, shown=False, weights=False))
def test_the_image_gives_back_every_model(formula):
    result = simplify(formula, Stop())
    codes = result.image.tolist()[1:]
    lifted = [
        sum((((classes << 1 | 1) >> (code >> 1)) & 1 ^ code & 1) << v for v, code in enumerate(codes))
        for classes in models(replace(result.formula, variables=result.classes)).tolist()
    ]
    assert sorted(lifted) == models(formula).tolist()


@given(formulas(most_variables=12, xors=False))
def test_components_multiply_to_the_count(formula):
    for most in (2, 100):
        parts = split_components(formula, most)
        assert len(parts) <= most
        assert math.prod(brute_force(part.formula) for part in parts) == pytest.approx(brute_force(formula))


def test_disjoint_clauses_are_components():
    parts = split_components(formula_of(7, [[1, -4], [2, 3, 7], [-5, 6], [4, 6]]), 8)
    assert [part.origin.tolist() for part in parts] == [[0, 1, 4, 5, 6], [0, 2, 3, 7]]


def test_only_the_smallest_components_share_a_part():
    clauses = [[1, 2, 3, 4], [5, 6, 7], *([v, v + 1] for v in range(8, 100, 2))]
    assert [part.formula.variables for part in split_components(formula_of(99, clauses), 3)] == [4, 3, 92]


def test_equivalent_literals_are_merged():
    assert simplified(5, [[1, 2], [-2, 3], [-3, -1], [1, 4, 5]]).variables == 3


def test_a_failed_literal_is_fixed():
    reduced = simplified(3, [[-1, 2], [-1, 3], [-1, -2, -3]])
    assert (reduced.variables, reduced.multiplier) == (0, 4)


def test_a_long_xor_halves_the_count():
    assert brute_force(without_xors(formula_of(10, [], [[1, -2, 3, 4, 5, 6, 7, 8, 9, 10]]))) == 512


def test_localizing_keeps_the_count(monkeypatch):
    monkeypatch.setattr(locality, "_CACHED_VARIABLES", 0)
    monkeypatch.setattr(locality, "_LEAST_GAIN", 0)
    changed = 0
    for seed in range(60):
        formula = without_xors(mixed_formula(seed, 10))
        changed += (local := locality.localized(formula)) is not formula
        assert brute_force(local) == pytest.approx(brute_force(formula), rel=1e-9, abs=1e-9)
    assert changed > 15


def test_localizing_brings_the_neighbours_of_a_shuffled_chain_together():
    clauses, _ = shuffled(random.Random(1), 20_000, [[-v, v + 1] for v in range(1, 20_000)])
    assert max(abs(abs(a) - abs(b)) for a, b in locality.localized(formula_of(20_000, clauses)).clauses) <= 2
