import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.random import SeedSequence

import satcount
from satcount.cnf.factors import factors_of
from satcount.cnf.oracle import Oracle
from satcount.cnf.xors import without_xors
from satcount.kernels.enumeration.bethe_tree import BetheTree
from satcount.kernels.enumeration.order_tree import FixedOrderTree
from satcount.kernels.enumeration.walk import Enumerator, OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.se.method import beliefs
from satcount.methods.se.strategies import View
from support.formulas import brute_force, formula_of, formulas, latin_squares, models, one_hot_formulas, random_clauses


def ordered(formula, built_in=False, **settings):
    return FixedOrderTree(formula, None if built_in else partial(Oracle, formula), *View(formula).order, **settings)


def believing(formula, **settings):
    formula, factors = factors_of(formula)
    return BetheTree(formula, partial(Oracle, formula), factors, **settings)


TREES = {
    "knuth": partial(ordered, look_ahead=False),
    "uniform": ordered,
    "moment": partial(ordered, moment=True),
    "oracle": partial(ordered, conflicts=10**6),
    "impatient oracle": partial(ordered, conflicts=1),
    "built-in oracle": partial(ordered, conflicts=10**6, built_in=True),
    "impatient built-in oracle": partial(ordered, conflicts=1, built_in=True),
    "bethe": believing,
    "bethe to the leaves": partial(believing, keeps_leaves=True),
    "groups": partial(believing, by_group=True, trust=0.5, keeps_leaves=True),
}
PLAIN = formula_of(20, random_clauses(20, 55, seed=2))
WEIGHTS = {v: (0.2 + v / 10, 0.9) for v in range(1, 13)}
KINDS = {
    "plain": PLAIN,
    "weighted and projected": formula_of(20, PLAIN.clauses, shown=range(1, 15), weights=WEIGHTS),
}
TRUTHS = {kind: brute_force(formula) for kind, formula in KINDS.items()}


def mean_and_error(enumerator, budget, walks):
    batches = [enumerator.walk(SeedSequence(seed), budget, Stop(), walks // 20) for seed in range(20)]
    assert not any(complete for _, complete, _, _ in batches)
    values = np.exp([log_total for log_total, *_ in batches])
    return values.mean(), values.std(ddof=1) / math.sqrt(20)


@pytest.mark.parametrize("tree", TREES)
@given(formula=formulas(most_variables=13) | one_hot_formulas())
@settings(max_examples=50)
def test_a_complete_walk_gives_the_count(tree, formula):
    walk = Enumerator(TREES[tree](without_xors(formula))).walk(SeedSequence(1), 10**6, Stop())
    log_total, complete, integer, _ = walk
    assert complete
    assert math.exp(log_total) == pytest.approx(brute_force(formula), rel=1e-9)
    assert formula.weights or integer == brute_force(formula)


@pytest.mark.parametrize("budget", [1, 2, 10])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tree", ["knuth", "uniform", "moment", "bethe", "bethe to the leaves"])
def test_each_guide_is_unbiased(tree, kind, budget):
    walks = {"knuth": 200_000, "uniform": 160_000, "moment": 200_000}.get(tree, 30_000) // budget
    enumerator = Enumerator(TREES[tree](KINDS[kind]), hedge=0.15 if "bethe" in tree else 0)
    mean, error = mean_and_error(enumerator, budget, walks)
    assert error < 0.01 * mean
    assert mean == pytest.approx(TRUTHS[kind], abs=3.5 * error)


@pytest.mark.parametrize("budget", [1, 2, 10])
@pytest.mark.parametrize("shown", [None, range(1, 10)])
def test_the_textbook_algorithm_is_unbiased(shown, budget):
    formula = formula_of(11, random_clauses(11, 14, seed=2), shown=shown)
    mean, error = mean_and_error(Enumerator(TREES["oracle"](formula, openness=1)), budget, 6000 // budget)
    assert error < 0.012 * mean
    assert mean == pytest.approx(brute_force(formula), abs=3.5 * error)


@pytest.mark.parametrize("settings", [{"jensen": True}, {"step": 3}, {"elastic": True}])
@pytest.mark.parametrize("budget", [1, 2, 10])
def test_each_selection_is_unbiased(settings, budget):
    mean, error = mean_and_error(Enumerator(TREES["moment"](PLAIN), **settings), budget, 20_000 // budget)
    assert error < 0.01 * mean
    assert mean == pytest.approx(TRUTHS["plain"], abs=3.5 * error)


def test_branching_on_groups_is_unbiased():
    mean, error = mean_and_error(Enumerator(believing(latin_squares(5), by_group=True)), 2, 10_000)
    assert error < 0.01 * mean
    assert mean == pytest.approx(161_280, abs=3.5 * error)


@pytest.mark.parametrize("kind", KINDS)
def test_branching_on_clauses_is_unbiased(kind):
    mean, error = mean_and_error(Enumerator(believing(KINDS[kind], by_group=True), hedge=0.3), 3, 10_000)
    assert error < 0.01 * mean
    assert mean == pytest.approx(TRUTHS[kind], abs=3.5 * error)


def band(variables, shown=None):
    """Each clause lies within six neighbouring variables."""
    starts = range(0, variables - 5, 2)
    rows = [(start, row) for start in starts for row in random_clauses(6, 2, start)]
    return formula_of(variables, [[x + start if x > 0 else x - start for x in row] for start, row in rows], shown=shown)


@pytest.mark.parametrize("shown", [None, [v for v in range(1, 4001) if v % 1500]])
def test_nodes_that_keep_only_a_frontier_walk_as_whole_assignments_do(shown):
    sweeping, whole = (ordered(band(4000, shown), keeps_leaves=keeps) for keeps in (False, True))
    assert sweeping.state_bytes != whole.state_bytes
    walks = [Enumerator(tree).walk(SeedSequence(1), 20, Stop())[0] for tree in (sweeping, whole)]
    assert walks[0] == walks[1] > 0


def test_a_sweeping_walk_is_linear_in_the_formula():
    small, large = (Enumerator(ordered(band(size))).walk(SeedSequence(1), 20, Stop()) for size in (2000, 20_000))
    assert large[0] > 0
    assert large[3] < 12 * small[3]


def test_beliefs_are_exact_on_a_tree():
    formula = formula_of(8, [[1, 2, -3], [3, 4], [-4, 5, 6, 7]])
    shares = [float(np.mean(models(formula) >> bit & 1)) for bit in range(8)]
    assert beliefs(formula)[1:] == pytest.approx(shares, abs=0.005)


def test_a_walk_stops_at_its_work_limit():
    with pytest.raises(OutOfWork):
        Enumerator(ordered(PLAIN)).walk(SeedSequence(1), 1000, Stop(), work_limit=1000)


def test_exact_integers_exceed_a_double():
    formula = replace(PLAIN, variables=220)
    assert satcount.count(formula, method="se", simplify=False).count == TRUTHS["plain"] << 200


@pytest.mark.parametrize("method", ["se", "auto"])
@given(formula=formulas())
def test_small_formulas_are_counted_exactly(method, formula):
    result = satcount.count(formula, method=method, jobs=1)
    assert (result.guarantee, result.count) == ("exact", pytest.approx(brute_force(formula), rel=1e-9))
    assert result.status == ("satisfiable" if len(models(formula)) else "unsatisfiable")


@pytest.mark.parametrize("guide", ["none", "uniform", "moment", "bethe"])
def test_a_small_budget_gives_an_interval_and_never_exact(guide):
    result = satcount.count(PLAIN, method="se", guide=guide, budget=3, epsilon=0.1, delta=0.001, jobs=1)
    assert result.guarantee == "interval"
    assert result.interval_log10[0] <= math.log10(TRUTHS["plain"]) <= result.interval_log10[1]
    assert math.log10(TRUTHS["plain"] / 2) < result.lower_bound_log10 < math.log10(TRUTHS["plain"])


@pytest.mark.parametrize(("look_ahead", "name"), [(True, "one-step look-ahead"), (False, "no look-ahead")])
def test_budget_one_gives_the_classic_estimators(look_ahead, name):
    result = satcount.count(PLAIN, method="se", guide="uniform", budget=1, look_ahead=look_ahead, epsilon=0.02, jobs=1)
    assert (result.strategy, result.count) == (name, pytest.approx(TRUTHS["plain"], rel=0.03))


def test_components_are_estimated_apart():
    clauses = [
        [literal + (20 if literal > 0 else -20) * k for literal in row] for k in range(3) for row in PLAIN.clauses
    ]
    result = satcount.count(clauses, method="se", guide="bethe", budget=4, epsilon=0.02, jobs=1)
    assert (result.guarantee, result.count) == ("interval", pytest.approx(TRUTHS["plain"] ** 3, rel=0.03))


@pytest.mark.parametrize("method", ["se", "auto"])
def test_the_same_seed_gives_the_same_answer_on_any_number_of_workers(method):
    clauses = random_clauses(130, 350, seed=1)
    one, two, other = (
        satcount.count(clauses, method=method, epsilon=0.1, seed=seed, jobs=jobs)
        for seed, jobs in ((4, 1), (4, 2), (5, 2))
    )
    assert one.guarantee == "interval"
    assert one.converged
    assert replace(one, seconds=0) == replace(two, seconds=0)
    assert other.count != one.count
