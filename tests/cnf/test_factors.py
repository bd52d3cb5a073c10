import itertools
import random

from hypothesis import given
from hypothesis import strategies as st

from satcount.cnf.factors import Kind, factors_of, with_codes_spelled_out
from support.formulas import brute_force, formula_of, formulas, latin_squares, models, one_hot_formulas


def allows(factor, model):
    truths = [(model >> (abs(literal) - 1) & 1) == (literal > 0) for literal in factor.literals]
    if factor.kind == Kind.TABLE:
        return not factor.forbidden >> sum(truth << bit for bit, truth in enumerate(truths)) & 1
    return {Kind.CLAUSE: any(truths), Kind.AT_MOST_ONE: sum(truths) <= 1, Kind.EXACTLY_ONE: sum(truths) == 1}[
        factor.kind
    ]


@given(formulas(most_variables=7, xors=False) | one_hot_formulas())
def test_the_factors_say_what_the_clauses_say(formula):
    completed, factors = factors_of(formula)
    allowed = [model for model in range(1 << formula.variables) if all(allows(factor, model) for factor in factors)]
    assert allowed == models(formula).tolist() == models(completed).tolist()


def test_a_gate_is_one_table():
    assert [factor.kind for factor in factors_of(formula_of(3, [[-1, 2], [-1, 3], [1, -2, -3]]))[1]] == [Kind.TABLE]


def test_the_unsaid_groups_of_a_latin_square_are_found():
    assert [factor.kind for factor in factors_of(latin_squares(5))[1]] == [Kind.EXACTLY_ONE] * 75


@given(st.integers())
def test_spelling_out_codes_keeps_the_count(seed):
    rng = random.Random(seed)
    values = [list(itertools.product((a, -a), (b, -b))) for a, b in ((1, 2), (3, 4), (5, 6))]
    clauses = [rng.choice(values[0]), (*rng.choice(values[1]), 7)]
    for first, second in itertools.combinations(values, 2):
        clauses += [a + b for a, b in rng.sample(list(itertools.product(first, second)), 4)]
    formula = formula_of(8, clauses)
    spelled = with_codes_spelled_out(formula)
    assert (spelled.variables, brute_force(spelled)) == (13, brute_force(formula))
