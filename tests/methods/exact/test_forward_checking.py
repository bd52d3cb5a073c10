"""Forward checking against brute force and closed forms."""

import math
import random
from dataclasses import replace

import pytest

import satcount
from satcount.cnf.preprocess import Structure, preprocess
from satcount.kernels.stop import Stop
from satcount.methods.exact.forward_checking import Listing
from support.closed_forms import exactly_one, pairs
from support.formulas import brute_force, formula_of, random_clauses
from support.runs import run_with


def mostly_binary(seed):
    rng = random.Random(seed)
    size = rng.randint(4, 14)
    clauses = [c for width, most in ((1, 1), (2, size), (3, size), (4, 5)) for c in some(rng, size, width, most)]
    shown = rng.sample(range(1, size + 1), rng.randint(0, size)) if seed % 2 else None
    weighted = (range(1, size + 1) if shown is None else shown) if seed % 3 == 0 else ()
    return formula_of(size, clauses, shown=shown, weights={v: (rng.uniform(0.1, 3), 0.7) for v in weighted} or None)


def some(rng, size, width, most):
    return random_clauses(size, rng.randint(0, most), rng.randrange(10**6), width)


def listed(structure):
    task = Listing(structure, run_with())
    while not task.finished:
        task.advance(200)
    return task.finding()


@pytest.mark.parametrize("is_preprocessed", [False, True])
def test_it_agrees_with_brute_force_however_often_it_pauses(is_preprocessed):
    for seed in range(400):
        formula = mostly_binary(seed)
        found = listed(preprocess(formula, Stop()) if is_preprocessed else Structure.unchanged(formula))
        assert found.guarantee == "exact"
        assert float(found.value) == pytest.approx(brute_force(formula), rel=1e-12), seed


def queens(size):
    cells = {(row, column): row * size + column + 1 for row in range(size) for column in range(size)}
    rows = [clause for row in range(size) for clause in exactly_one([cells[row, column] for column in range(size)])]
    attacks = [(a, b) for a, b in pairs(cells) if a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])]
    return rows + [[-cells[a], -cells[b]] for a, b in attacks]


def test_queens_span_many_words():
    result = satcount.count(queens(11), method="forward-checking", jobs=1)
    assert (result.count, result.guarantee, result.method) == (2680, "exact", "forward-checking")


def injections(shown_rows, size=7):
    rows = [[row * size + column + 1 for column in range(size)] for row in range(size)]
    clauses = [clause for line in (*rows, *zip(*rows, strict=True)) for clause in exactly_one(list(line))]
    return Structure.unchanged(formula_of(size**2, clauses, shown=range(1, shown_rows * size + 1)))


def test_a_projection_is_counted_once_however_many_witnesses_it_has():
    assert listed(injections(4)).value == math.perm(7, 4)


def test_too_many_projections_for_the_memory_leave_a_lower_bound():
    task = Listing(injections(7, size=9), replace(run_with(), memory_share=1e-4))
    task.advance(1e10)
    assert (task.finished, task.finding().guarantee) == (True, "lower-bound")
    assert task.finding().log_lower < math.log(math.perm(9, 7))
