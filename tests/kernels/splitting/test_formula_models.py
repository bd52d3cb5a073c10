"""The lane kernels against plain definitions, and their two compilations against each other."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import SeedSequence
from scipy.stats import chisquare

from satcount.kernels.splitting.formulas import HAS_AVX2, ClauseModel, SmoothModel
from satcount.kernels.splitting.levels import Population
from satcount.kernels.stop import Cancelled, Stop
from support.formulas import formula_of, formulas, random_clauses

SMOOTHINGS = ("step", "linear", "power")
WEIGHTS = {1: (0.9, 0.1), 2: (1, 3), 5: (0.3, 0.7)}
# Three words a particle, long and short clauses, a tautology, and variables in over 16 and over 128 clauses.
MIXED = formula_of(
    131,
    [
        *random_clauses(131, 300, 1),
        *random_clauses(131, 30, 2, width=2),
        *random_clauses(131, 20, 3, width=5),
        *random_clauses(131, 3, 4, width=40),
        *([-7, other, other + 1] for other in range(10, 40)),
        *([9, other, sign * (other + 1)] for other in range(10, 90) for sign in (1, -1)),
        [3, -3, 4],
        [6, 6, 8],
    ],
    weights=WEIGHTS,
)
SMALL = formula_of(5, [[1, 2], [-1, 3, 4], [-2, -3], [2, -4, 5], [-1, -2, -4, -5], [3, 5], [-5, 1]], weights=WEIGHTS)


def model_of(formula, kind, portable=False, rule=None):
    given = formula.variables, formula.clauses, formula.log_weights()
    if kind in SMOOTHINGS:
        return SmoothModel(*given, kind, portable)
    counted = {"count": len(formula.clauses), "half": len(formula.clauses) // 2, "clauses": 0}[kind]
    return ClauseModel(*given, counted, rule, portable)


def at_median(model, size, random_scan=False):
    population = Population(model, SeedSequence(1), Stop(), random_scan)
    population.draw(size)
    level = np.sort(population.scores)[size // 2]
    population.keep(level)
    return population, level


def holding(formula, values):
    return np.array([np.any([values[:, abs(x) - 1] == (x > 0) for x in row], axis=0) for row in formula.clauses])


def smoothed_sums(formula, points, epsilon, smoothing):
    """The least, over the clauses, of the thesis's sums (4.6) to (4.8)."""

    def softened(y):
        if smoothing == "power":
            return np.minimum(1, 2 * y) ** (1 / epsilon)
        return np.clip(1 + (y - 0.5) / epsilon, 0, 1) if smoothing == "linear" else y >= 0.5 - epsilon

    def total(row):
        return sum(softened(points[:, x - 1] if x > 0 else 1 - points[:, -x - 1]) for x in set(row))

    return np.min([total(row) for row in formula.clauses], axis=0)


@pytest.mark.skipif(not HAS_AVX2, reason="only the portable path runs here")
@pytest.mark.parametrize("random_scan", [False, True])
@pytest.mark.parametrize("kind", ["count", "half", "clauses", *SMOOTHINGS])
def test_both_paths_give_the_same_numbers(kind, random_scan):
    outcomes = []
    for portable in (False, True):
        population, level = at_median(model_of(MIXED, kind, portable), 601, random_scan)
        before = population.particles.copy()
        population.move(level, 3)
        assert (population.particles != before).mean() > 0.2
        outcomes.append((population.particles, population.scores))
    for fast, portable in zip(*outcomes, strict=True):
        assert np.array_equal(fast, portable)


def check_scores(formula, kind, portable):
    population, level = at_median(model_of(formula, kind, portable), 601)
    for _ in range(2):
        holds = holding(formula, population.particles)
        counted = {"count": len(holds), "half": len(holds) // 2, "clauses": 0}[kind]
        expected = holds[:counted].sum(axis=0) + holds.cumprod(axis=0)[counted:].sum(axis=0)
        assert np.array_equal(population.scores, expected) and expected.min() >= level
        population.move(level, 2)


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("kind", ["count", "half", "clauses"])
def test_scores_count_clauses_and_moves_stay_in_the_level(kind, portable):
    check_scores(MIXED, kind, portable)


@settings(max_examples=60)
@given(formulas(xors=False, shown=False, weights=False), st.sampled_from(["count", "half", "clauses"]))
def test_scores_of_untidy_formulas(formula, kind):
    if len(formula.clauses):
        check_scores(formula, kind, portable=False)


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_a_smooth_score_is_the_least_epsilon_that_holds(smoothing, portable):
    population, level = at_median(model_of(MIXED, smoothing, portable), 601)
    population.move(level, 2)
    epsilons = -population.scores
    assert population.scores.min() >= level
    assert (smoothed_sums(MIXED, population.particles, epsilons * 1.002, smoothing) >= 1).all()
    assert (smoothed_sums(MIXED, population.particles, epsilons * 0.998, smoothing) < 1).all()


@pytest.mark.parametrize("random_scan", [False, True])
@pytest.mark.parametrize("level", [6, 7])
def test_gibbs_sweeps_keep_the_weighted_law_of_a_level(level, random_scan):
    population = Population(model_of(SMALL, "count"), SeedSequence(2), Stop(), random_scan)
    population.draw(200_000)
    population.keep(level)
    population.move(level, 5)
    values = np.array(list(itertools.product((False, True), repeat=5)))
    weights = np.exp(SMALL.log_weights()[2 * np.arange(1, 6) + ~values].sum(axis=1))
    inside = holding(SMALL, values).sum(axis=0) >= level
    seen = np.bincount(population.particles @ (1 << np.arange(5)[::-1]), minlength=32)
    assert chisquare(seen[inside], weights[inside] / weights[inside].sum() * population.size).pvalue > 0.001


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_interval_sweeps_keep_the_law_of_a_level(smoothing):
    population, level = at_median(model_of(SMALL, smoothing), 80_000)
    by_rejection = np.column_stack([population.particles, population.scores])
    population.move(level, 6)
    moved = np.column_stack([population.particles, population.scores])
    for power in (1, 2):
        error = (by_rejection**power).std(axis=0) * math.sqrt(2 / population.size)
        assert (abs((moved**power - by_rejection**power).mean(axis=0)) < 4 * error).all()


@pytest.mark.parametrize("rule", ["local", "global"])
def test_the_decision_rules_lower_no_score(rule):
    population, level = at_median(model_of(MIXED, "count", rule=rule), 601)
    before = population.scores.copy()
    population.move(level, 5)
    assert (population.scores >= before).all()
    assert np.array_equal(population.scores, holding(MIXED, population.particles).sum(axis=0))
    gain = (population.scores - before).mean()
    assert gain > 20 if rule == "global" else 0 < gain < 20


@pytest.mark.parametrize("kind", ["count", "step", "linear"])
def test_an_endless_move_is_cancelled(kind):
    population = Population(model_of(MIXED, kind), SeedSequence(1), stop := Stop())
    population.draw(300)
    stop.request()
    with pytest.raises(Cancelled):
        population.move(population.scores.min(), 10**15)
