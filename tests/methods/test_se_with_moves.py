"""Stochastic enumeration with moves, against brute force and MacMahon's formula."""

import math

import numpy as np
import pytest

import satcount
from satcount.kernels.projection.prefixes import Prefixes
from satcount.kernels.stop import Stop
from support.closed_forms import plane_partitions
from support.formulas import brute_force, formula_of, random_clauses

CLAUSES = [*random_clauses(18, 40, 5), *random_clauses(18, 6, 6, width=2), [7], [2, -2], [4, 4, 9]]
WEIGHTS = {1: (0.2, 0.8), 2: (3, 1), 7: (4, 5), 9: (0.6, 0.4), 12: (0.01, 2), 18: (5, 1)}


@pytest.mark.parametrize("weights", [None, WEIGHTS], ids=["plain", "weighted"])
@pytest.mark.parametrize("sweeps", [0, 3])
def test_any_course_is_unbiased(weights, sweeps):
    formula, generator = formula_of(18, CLAUSES, weights=weights), np.random.default_rng(1)
    order = generator.permutation(18).astype(np.int32) + 1
    log_weights = formula.log_weights().reshape(-1, 2)[order]
    prefixes = Prefixes(formula.clauses, order, log_weights[:, 0] - log_weights[:, 1])
    course = {"chances": generator.uniform(0.3, 0.7, 18), "ends_stage": generator.random(18) < 0.6, "shares": []}
    logs = [prefixes.run(course, np.random.SeedSequence(seed), 2, sweeps, Stop())[0] for seed in range(1500)]
    assert np.exp(logs + log_weights.max(axis=1).sum()).mean() == pytest.approx(brute_force(formula), rel=0.01)


def test_plane_partitions():
    clauses, count = plane_partitions(7)
    result = satcount.count(clauses, method="se-with-moves", epsilon=0.02, jobs=1)
    assert (result.guarantee, result.method) == ("interval", "se-with-moves")
    assert result.count == pytest.approx(count, rel=0.03)


def test_a_pilot_that_dies_claims_nothing():
    clauses = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (3, -3)]
    prefixes = Prefixes(formula_of(3, clauses).clauses, np.arange(1, 4, dtype=np.int32), np.zeros(3))
    course = {"chances": [0.5] * 3, "ends_stage": [False] * 3, "shares": []}
    assert prefixes.run(course, np.random.SeedSequence(1), 1, 1, Stop(), is_pilot=True)[0] is None
    assert prefixes.run(course, np.random.SeedSequence(1), 1, 1, Stop())[0] == -math.inf


@pytest.mark.parametrize(("order", "log_odds"), [([1, 1], [0, 0]), ([1], [0]), ([1, 2], [0, math.inf]), ([1, 2], [0])])
def test_the_kernel_checks_its_limits(order, log_odds):
    with pytest.raises(ValueError, match=r"order|odds"):
        Prefixes(formula_of(2, [[1, 2]]).clauses, np.array(order, np.int32), np.array(log_odds, float))
