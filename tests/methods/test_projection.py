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
from satcount.methods.projection.prefixes import busiest_first
from satcount.methods.projection.support import Support
from satcount.methods.projection.tilts import tilted_literals
from satcount.workers.recipe import NO_LIMIT
from support.formulas import brute_force, formula_of, formulas, models, random_clauses

WEIGHTS = {v: (v / 20, 0.6) for v in range(1, 11)}
MIXED = formula_of(21, random_clauses(21, 72, 3), shown=range(1, 13), weights=WEIGHTS)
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


@pytest.mark.parametrize(("moves", "particles"), [(2, 3), (1, 300)])
def test_prefixes_are_unbiased_with_any_number_of_particles(moves, particles):
    support = support_of(MIXED)
    order = busiest_first(support)

    def climb(seed):
        return support.oracle.climb_prefixes(order, moves, 3, seed, particles, NO_LIMIT, Stop())

    assert mean_of(support, climb, 90_000 // particles // 2) == pytest.approx(brute_force(MIXED), rel=0.025)


def test_tilts_are_unbiased_on_a_rare_event():
    support = support_of(MONOTONE)
    tilted, truth = tilted_literals(support), brute_force(MONOTONE)
    ladder, _ = support.oracle.plan_tilts(tilted, 1.0, SeedSequence(10**6), 256, NO_LIMIT, Stop())
    assert truth < 1e-6 and len(ladder) > 3

    def climb(seed):
        return support.oracle.climb_tilts(tilted, ladder, seed, 100, NO_LIMIT, Stop())

    assert mean_of(support, climb, 1500) / truth == pytest.approx(1, rel=0.025)


@pytest.mark.parametrize(("method", "formula"), [("se-moves", MIXED), ("tilting", MONOTONE)])
def test_a_named_method_repeats_on_two_workers(method, formula):
    one, two = (satcount.count(formula, method=method, simplify=False, jobs=jobs) for jobs in (1, 2))
    assert (one.method, one.guarantee, one.log10) == (method, "interval", two.log10)
    assert one.count / brute_force(formula) == pytest.approx(1, rel=0.05)


def test_the_oracle_travels_and_keeps_its_limits():
    support = support_of(MIXED)
    oracle, order, seed = support.oracle, busiest_first(support), SeedSequence(1)
    assert pickle.loads(pickle.dumps(oracle)).draw(seed, 999, 10**6, Stop()) == oracle.draw(seed, 999, 10**6, Stop())
    with pytest.raises(Cancelled):
        oracle.draw(seed, 10**15, 10**6, Stop(0))
    with pytest.raises(OutOfWork):
        oracle.climb_prefixes(order, 1, 3, seed, 100, 1000, Stop())
    with pytest.raises(ValueError, match="must list the support"):
        oracle.climb_prefixes([*order[1:], 20], 1, 3, seed, 100, NO_LIMIT, Stop())
    with pytest.raises(ValueError, match="only the support"):
        oracle.plan_tilts([2 * 20], 1.0, seed, 100, NO_LIMIT, Stop())
    with pytest.raises(ValueError, match="do not fit"):
        oracle.extend(np.zeros((1, 5), np.uint8), np.arange(22, dtype=np.int32), np.zeros(1, np.int32), Stop())
