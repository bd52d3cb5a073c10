"""The samplers whose gate is an oracle, against brute force and closed forms."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.random import SeedSequence

import satcount
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Cancelled, Stop
from satcount.methods.projection.support import Support
from satcount.methods.projection.tilts import tilted_literals
from satcount.workers.recipe import NO_LIMIT
from support.formulas import brute_force, formula_of, formulas, models, random_clauses

# Its shown literals are pure and unlikely, so its models are rare.
MONOTONE = formula_of(
    20,
    [[abs(x) if abs(x) <= 12 else x for x in clause] for clause in random_clauses(20, 60, 1)],
    shown=range(1, 13),
    weights=dict.fromkeys(range(1, 13), (0.01, 0.99)),
)


def support_of(formula):
    return Support(formula, np.flatnonzero(formula.shown_mask()).astype(np.int32))


def mean_of(support, climb, runs):
    return math.exp(support.log_scale) * np.mean([math.exp(climb(SeedSequence(run))[0]) for run in range(runs)])


@settings(max_examples=150)
@given(formulas(xors=False, weights=False))
def test_the_oracle_decides_every_assignment_and_gives_a_witness(formula):
    support = support_of(formula)
    rows = np.zeros((1 << len(support.variables), formula.variables + 1), np.uint8)
    rows[:, support.variables] = np.arange(len(rows))[:, None] >> np.arange(len(support.variables)) & 1
    found, asked = np.zeros(len(rows), np.int32), rows[:, support.variables]
    support.oracle.extend(rows, np.arange(formula.variables + 1, dtype=np.int32), found, Stop(), writes=True)
    assert found.sum() == brute_force(formula) and (rows[:, support.variables] == asked).all()
    assert np.isin(rows[found > 0, 1:] @ (1 << np.arange(formula.variables)), models(formula)).all()


def test_tilts_are_unbiased_on_a_rare_event():
    support = support_of(MONOTONE)
    tilted, truth = tilted_literals(support), brute_force(MONOTONE)
    ladder, _ = support.oracle.plan_tilts(tilted, 1.0, SeedSequence(10**6), 256, NO_LIMIT, Stop())
    assert truth < 1e-6 and len(ladder) > 3

    def climb(seed):
        return support.oracle.climb_tilts(tilted, ladder, seed, 100, NO_LIMIT, Stop())

    assert mean_of(support, climb, 1500) / truth == pytest.approx(1, rel=0.025)


def test_tilting_repeats_on_two_workers():
    one, two = (satcount.count(MONOTONE, method="tilting", simplify=False, jobs=jobs) for jobs in (1, 2))
    assert (one.method, one.guarantee, one.log10) == ("tilting", "interval", two.log10)
    assert one.count / brute_force(MONOTONE) == pytest.approx(1, rel=0.05)


def test_the_oracle_travels_and_keeps_its_limits():
    support = support_of(MONOTONE)
    oracle, tilted, seed = support.oracle, tilted_literals(support), SeedSequence(1)
    assert pickle.loads(pickle.dumps(oracle)).draw(seed, 999, 10**6, Stop()) == oracle.draw(seed, 999, 10**6, Stop())
    with pytest.raises(Cancelled):
        oracle.draw(seed, 10**15, 10**6, Stop(0))
    with pytest.raises(OutOfWork):
        oracle.plan_tilts(tilted, 1.0, seed, 100, 1000, Stop())
    with pytest.raises(ValueError, match="only the support"):
        oracle.plan_tilts([2 * 20], 1.0, seed, 100, NO_LIMIT, Stop())
    with pytest.raises(ValueError, match="do not fit"):
        oracle.extend(np.zeros((1, 5), np.uint8), np.arange(21, dtype=np.int32), np.zeros(1, np.int32), Stop())
