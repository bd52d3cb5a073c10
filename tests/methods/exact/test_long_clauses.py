import math

import pytest
from hypothesis import given, settings

import satcount
from satcount.methods.exact import long_clauses
from satcount.methods.exact.long_clauses import count_around_long_clauses
from support.formulas import brute_force, formula_of, formulas, random_clauses
from support.runs import run_with

WIDTH = 20_000
EVERY = list(range(1, WIDTH + 1))


@settings(max_examples=200)
@given(formulas(xors=False))
def test_any_clauses_can_be_taken_for_the_long_ones(formula):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_clauses, "_LONG", 3)
        found = count_around_long_clauses(formula, run_with())
    assert found is None or float(found.value) == pytest.approx(float(brute_force(formula)), rel=1e-9)


def test_two_opposite_clauses():
    assert satcount.count([EVERY, [-v for v in EVERY]]).count == 2**WIDTH - 2


@pytest.mark.parametrize("chance", [1e-5, 1e-15])
def test_one_clause_of_rare_events(chance):
    result = satcount.count([EVERY], weights=dict.fromkeys(EVERY, chance), projection=EVERY)
    assert result.guarantee == "exact"
    assert result.count / -math.expm1(WIDTH * math.log1p(-chance)) == pytest.approx(1, rel=1e-9)


def test_a_difference_that_rounding_would_spoil_is_not_given():
    weights = dict.fromkeys(EVERY, (1e-40, 1))
    assert count_around_long_clauses(formula_of(WIDTH, [EVERY], weights=weights), run_with()) is None


def test_many_long_clauses_are_simulated():
    result = satcount.count(random_clauses(WIDTH, 9, 1, WIDTH // 2), method="simulation", jobs=1)
    assert result.log10 == pytest.approx(WIDTH * math.log10(2)) and result.converged
