import random

import numpy as np
import pytest
from hypothesis import given, settings

from satcount.cnf.oracle import Oracle
from satcount.cnf.preprocess import Preprocessor, Structure, preprocess
from satcount.cnf.xors import without_xors
from satcount.kernels.stop import Cancelled, Stop
from support.circuits import gate_clauses, mixed_formula, random_circuit, shuffled, signed_sample
from support.formulas import brute_force, formula_of, formulas, models, random_clauses


def distinct(found, variables):
    return len(np.unique(found & sum(1 << (v - 1) for v in variables)))


def check_contract(formula, **options):
    structure = preprocess(formula, Stop(), **options)
    left, support = structure.formula, structure.support.tolist()
    expected = brute_force(formula)
    assert brute_force(left) == (expected if formula.weights is None else pytest.approx(expected, rel=1e-9, abs=1e-9))
    shown = range(1, left.variables + 1) if left.shown is None else left.shown.tolist()
    assert set(left.weights or ()) <= set(support) <= set(shown)
    found = models(left)
    assert distinct(found, support) == distinct(found, shown)
    assert len(structure.image) == formula.variables + 1


@pytest.mark.parametrize("eliminate", [True, False])
def test_count_and_support_agree_with_brute_force(eliminate):
    for seed in range(400):
        check_contract(mixed_formula(seed, 12), eliminate=eliminate)


def test_a_budget_may_end_anywhere():
    for seed in range(400):
        check_contract(mixed_formula(seed, 12), effort=int(10 ** random.Random(seed).uniform(4, 6)))


@settings(derandomize=True, max_examples=100, deadline=None)
@given(formulas())
def test_odd_formulas(formula):
    check_contract(formula)


@pytest.mark.parametrize("seed", range(5))
def test_finds_the_inputs_of_a_shuffled_circuit(seed):
    rng = random.Random(seed)
    clauses, image = shuffled(rng, 320, random_circuit(rng, 20, 300, ("and", "and3", "ite", "majority")))
    structure = preprocess(formula_of(320, clauses), Stop(), eliminate=False)
    assert len(structure.support) == 20
    assert sum(structure.image[abs(literal)] >> 1 in structure.support for literal in image[1:21]) >= 18


def test_an_unconstrained_circuit_is_counted_outright():
    rng = random.Random(1)
    left = preprocess(formula_of(1040, shuffled(rng, 1040, random_circuit(rng, 40, 1000))[0]), Stop()).formula
    assert (left.variables, len(left.clauses), left.multiplier) == (0, 0, 2**40)


def test_padoa_finds_a_definition_that_no_gate_shows():
    # 4 and 5 are hidden and not defined, yet they force 3 = 1 xor 2.
    clauses = [[*clause, sign * 4] for clause in gate_clauses("xor", 3, [1, 2]) for sign in (1, -1)]
    clauses = [part for index, row in enumerate(clauses) for part in ([*row[:2], 5 + index], [*row[2:], -5 - index])]
    structure = preprocess(formula_of(12, clauses, shown=[1, 2, 3]), Stop(), eliminate=False)
    assert len(structure.support) == 2


def test_gates_stay_whole_without_elimination():
    group = [[1, 2, 3, 4], *([-a, -b] for a in range(1, 5) for b in range(1, a))]
    structure = preprocess(formula_of(4, group), Stop(), eliminate=False)
    assert sorted(map(sorted, structure.formula.clauses)) == sorted(map(sorted, group))
    assert len(structure.support) == 3


@pytest.mark.parametrize("shown", [None, range(1, 301)])
def test_a_linear_system_is_counted_outright(shown):
    rng = random.Random(2)
    rows = [[301 - k, *signed_sample(rng, 300 - k, 80)] for k in range(1, 121)]  # triangular, so of full rank
    encoded = without_xors(formula_of(300, [], rows))
    clauses, image = shuffled(rng, encoded.variables, list(encoded.clauses))
    formula = formula_of(encoded.variables, clauses, shown=shown and [abs(image[v]) for v in shown])
    left = preprocess(formula, Stop()).formula
    assert (left.variables, len(left.clauses), left.multiplier) == (0, 0, 2**180)


def test_an_inconsistent_linear_system_is_refuted():
    rng = random.Random(3)
    left = preprocess(formula_of(80, [], [signed_sample(rng, 80, rng.randint(30, 50)) for _ in range(120)]), Stop())
    assert (left.formula.variables, list(left.formula.clauses)) == (0, [[]])


def test_repeats_and_keeps_to_its_effort():
    formula = formula_of(250, random_clauses(250, 1050, seed=1))
    base = preprocess(formula, Stop(), effort=0).work
    first, second = (preprocess(formula, Stop(), effort=10**7) for _ in range(2))
    assert list(first.formula.clauses) == list(second.formula.clauses)
    assert base < first.work == second.work <= base + 10**7


def test_a_stop_cancels():
    with pytest.raises(Cancelled):
        preprocess(formula_of(50, random_clauses(50, 150, seed=1)), Stop(0))


def test_a_long_search_finds_the_backbone_of_a_hard_formula():
    formula = formula_of(150, [row for row in random_clauses(150, 760, seed=2) if max(row) > 0])
    with Oracle(formula, Stop()) as oracle:
        assert oracle.solve()
        backbone = {abs(literal) for literal in oracle.model() if not oracle.solve([-literal])}
    assert len(backbone) > 10
    assert (preprocess(formula, Stop(), effort=10**10, eliminate=False).image[list(backbone)] < 2).all()


def test_two_copies_of_a_circuit_are_merged_without_search():
    rng = random.Random(4)
    circuit = random_circuit(rng, 20, 300, ("xor", "ite", "majority"))
    copy = [[x if abs(x) <= 20 else x + (300 if x > 0 else -300) for x in clause] for clause in circuit]
    formula = formula_of(620, shuffled(rng, 620, circuit + copy)[0])
    preprocessor = Preprocessor(Structure.unchanged(formula), Stop())
    with preprocessor.round(0) as passes:
        passes.close_congruences(10**9)
    assert preprocessor.formula.variables <= 320
