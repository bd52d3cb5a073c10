"""Cross-entropy, MinxEnt, SampleSearch and the backward method."""

import math

import pytest
from hypothesis import given, settings

import satcount
from support.formulas import brute_force, formula_of, formulas, random_clauses
from support.runs import ended_by_progress

ESTIMATORS = ["ce", "minxent", "samplesearch"]
CLAUSES = random_clauses(18, 44, seed=4) + random_clauses(18, 10, seed=5, width=5) + [[1, -7]]
WEIGHTS = {1: (0.2, 0.8), 2: (3, 0.5), 4: (0.01, 1), 9: (2, 2), 11: (1, 0)}
SHAPES = {
    "plain": formula_of(19, CLAUSES),
    "weighted": formula_of(19, CLAUSES, weights=WEIGHTS),
    "projected": formula_of(19, CLAUSES, shown=range(1, 13)),
    "both": formula_of(19, CLAUSES, shown=range(1, 13), weights=WEIGHTS),
}


def pigeons(holes):
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return rows + [[-a[hole], -b[hole]] for a in rows for b in rows if a < b for hole in range(holes)]


def count(source, method, **options):
    return satcount.count(source, **{"method": method, "simplify": False, "jobs": 1, "time_limit": 60} | options)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", ESTIMATORS)
def test_estimates_are_unbiased(method, shape):
    result = count(SHAPES[shape], method, epsilon=0.01)
    assert (result.guarantee, result.method) == ("interval", method)
    assert result.count == pytest.approx(brute_force(SHAPES[shape]), rel=0.02)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", ["ce", "minxent"])
def test_independent_bits_are_unbiased(method, shape):
    like = SHAPES[shape]
    formula = formula_of(14, random_clauses(14, 16, seed=2), weights=like.weights, shown=like.shown)
    result = count(formula, method, epsilon=0.01, propagate=False)
    assert result.guarantee == "lower-bound"
    assert result.count == pytest.approx(brute_force(formula), rel=0.02)


@pytest.mark.parametrize("method", ["ce", "minxent"])
def test_learning_climbs_to_a_model_that_chance_would_never_meet(method):
    assert count([[v] for v in range(1, 41)], method, propagate=False, epsilon=0.1).log10 == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("method", ESTIMATORS)
def test_workers_do_not_change_the_answer(method):
    clauses = random_clauses(50, 190, seed=1)
    assert count(clauses, method, epsilon=0.1).count == count(clauses, method, epsilon=0.1, jobs=2).count


@pytest.mark.parametrize("method", [*ESTIMATORS, "backward"])
def test_zero_is_proved(method):
    refuted = count(pigeons(4), method)
    assert (refuted.status, refuted.guarantee) == ("unsatisfiable", "exact")
    weightless = count(formula_of(2, [[1, 2], [1, -2]], weights={1: (0, 1)}), method)
    assert (weightless.status, weightless.count) == ("satisfiable", 0)


@pytest.mark.parametrize("method", ["samplesearch", "backward"])
def test_a_branch_that_only_the_oracle_can_refute_is_not_counted(method):
    result = count([[*clause, 43] for clause in pigeons(6)] + [[-43, v] for v in range(3, 43)], method, epsilon=0.02)
    assert result.log10 == pytest.approx(math.log10(4), abs=0.01)


@settings(max_examples=80)
@given(formulas())
def test_backward_agrees_with_brute_force(formula):
    for simplify in (False, True):
        result = count(formula, "backward", simplify=simplify)
        assert result.guarantee == "exact"
        assert result.count == pytest.approx(brute_force(formula), rel=1e-12)


def test_backward_counts_cubes_as_whole_numbers():
    assert count(formula_of(300, [[1, 2], [3, 4]]), "backward").count == 9 << 296


def test_backward_is_a_lower_bound_when_time_runs_out():
    with ended_by_progress():
        result = count([[v, v + 1] for v in range(1, 200)], "backward")
    assert result.guarantee == "lower-bound"
    assert 0 <= result.lower_bound_log10 < 201 * math.log10((1 + 5**0.5) / 2)
