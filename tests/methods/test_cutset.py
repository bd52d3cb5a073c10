"""Cutset sampling, against exact search."""

import random

import pytest

import satcount
from satcount.methods.simulation.cutset import _Draws, _WhileCountable
from satcount.schedule.sampling import Sampling
from satcount.workers.recipe import Recipe
from support.formulas import formula_of, random_clauses
from support.runs import run_with

INPUTS, HELPERS, GATES = 14, 4, 40


def constrained_circuit(**settings):
    """Gates on the inputs, and helpers that only clauses tie to those gates. The inputs leave them various choices."""
    rng, clauses, first_gate = random.Random(3), [], INPUTS + HELPERS + 1
    for gate in range(first_gate, first_gate + GATES):
        a, b = (rng.choice((1, -1)) * v for v in rng.sample([*range(1, INPUTS + 1), *range(first_gate, gate)], 2))
        clauses += [[-gate, a], [-gate, b], [gate, -a, -b]]
    for helper in range(INPUTS + 1, first_gate):
        clauses += [[helper, -gate, -gate - 1] for gate in rng.sample(range(first_gate, first_gate + GATES - 1), 24)]
    return formula_of(first_gate + GATES - 1, clauses, **settings)


@pytest.mark.parametrize("shown", [None, range(1, INPUTS + 3)], ids=["whole", "projected"])
@pytest.mark.parametrize(
    "weights", [None, {1: (0.2, 0.8), 2: (3, 1), 9: (4, 5), 16: (0.3, 2)}], ids=["plain", "weighted"]
)
def test_it_is_unbiased(weights, shown):
    formula = constrained_circuit(weights=weights, shown=shown)
    task = Sampling(
        Recipe("cutset", _Draws(formula, formula.shown_mask().nonzero()[0][:9], 10**9).sampler, 500, 500), run_with()
    )
    task.advance(1.2e9)
    assert task.finding().log_value == pytest.approx(satcount.count(formula).log10 * 2.302585093, abs=0.02)


def test_by_name():
    result = satcount.count(constrained_circuit(), method="cutset", simplify=False, epsilon=0.03, jobs=1)
    assert result.method == "cutset"
    assert result.count == pytest.approx(satcount.count(constrained_circuit()).count, rel=0.04)


def test_a_draw_that_search_cannot_count_ends_it_with_no_interval():
    formula = formula_of(150, random_clauses(150, 400, 1))
    draws = _Draws(formula, formula.shown_mask().nonzero()[0][:2], 10**5)
    task = _WhileCountable(Sampling(Recipe("cutset", draws.sampler, 1, 1), run_with()))
    task.advance(1e9)
    assert (task.finished, task.finding().guarantee) == (True, "none")
