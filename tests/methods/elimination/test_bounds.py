"""Bounds from above, the proofs that they allow, and posteriors."""

import math
from dataclasses import replace

import numpy as np
import pytest

from satcount.cnf.preprocess import Structure
from satcount.counting.formula import count_formula
from satcount.counting.posteriors import posteriors
from satcount.methods.elimination import growth
from satcount.methods.elimination.task import elimination
from satcount.statistics.intervals import proven_upper_bound
from support.encodings import complete_network
from support.formulas import brute_force, formula_of, random_clauses
from support.graphical import bounds_of_formula, log_sum, marginals_of, random_graph
from support.runs import run_with


@pytest.mark.parametrize("law", [(0.01, 1.0), (0.5, 1.0), (0.5, 0.01)], ids=str)
def test_betting_holds_at_every_stopping_time_and_is_tight(law):
    (chance, size), delta, rng = law, 0.3, np.random.default_rng(1)
    misses, last = 0, []
    for _ in range(100):
        hits = np.cumsum(rng.random(100_000) < chance)
        bounds = [
            proven_upper_bound(n, hits[n - 1] * size, hits[n - 1] * size**2, delta) for n in 10 * 10 ** np.arange(5)
        ]
        misses += min(bounds) < chance * size
        last.append(bounds[-1] / chance / size)
    assert misses <= 100 * delta
    assert 1 < np.mean(last) < 1.05 + 3 * math.sqrt(1e-5 / chance)


def test_bounds_cover_the_counts_of_generated_formulas():
    rows = [bounds_of_formula(seed, 0.2) for seed in range(60)]
    assert all(count <= certain for count, certain, _, _ in rows)
    sampled = [row for row in rows if row[2] is not None and row[1] > row[0] + 0.2]
    assert len(sampled) > 15
    assert sum(upper < count - 1e-9 for count, _, _, upper in sampled) <= 0.2 * len(sampled)
    assert sum(upper < certain - 0.1 for _, certain, _, upper in sampled) > 0.6 * len(sampled)


def cramped(**options):
    """With room for tables of a few thousand entries."""
    return replace(run_with(**options), memory_share=1e-4)


@pytest.fixture
def no_whole_sum(monkeypatch):
    monkeypatch.setattr(growth, "_SUM_MEMORY", 0)


def test_a_weighted_formula_gets_a_proof_that_repeats_on_two_workers(no_whole_sum):
    formula, log_count = complete_network(11, 3, "pairwise", zeros=0.02)
    options = {"guide": "mini-bucket", "require": "pac", "epsilon": 0.1}
    first, second = (count_formula(formula, cramped(jobs=jobs, **options), "se") for jobs in (1, 2))
    assert first.guarantee == "pac" and first.within(0.1) and first.details["replicates"] > 10
    assert first.log_interval[0] < log_count < first.log_interval[1] == first.log_upper
    assert (first.log_value, first.log_interval) == (second.log_value, second.log_interval)


def test_under_a_projection_there_is_a_bound_and_no_guide(no_whole_sum):
    formula, run = formula_of(20, random_clauses(20, 55, 1), shown=range(1, 14)), run_with()
    task = elimination(formula, Structure.unchanged(formula), replace(run, memory_share=1e-5))
    task.advance(20e6)
    finding = task.finding()
    assert finding.guarantee == "none" and task.walks is None
    assert math.log(brute_force(formula)) < finding.log_upper < 13 * math.log(2)


def test_posteriors_are_exact_where_the_tables_fit():
    graph, joint = random_graph(3, zeros=0.02)
    *_, last = posteriors(graph, run_with())
    assert (last.estimate.guarantee, last.errors.max()) == ("exact", 0)
    assert last.estimate.log_value == pytest.approx(log_sum(joint))
    assert last.shares == pytest.approx(marginals_of(joint), abs=1e-10)


def test_posteriors_from_leaves_lie_within_their_errors():
    graph, joint = random_graph(2, variables=17, factors=100, spread=0.25, zeros=0, sizes=(2,))
    last = next(each for each in posteriors(graph, cramped()) if each.errors is not None and each.errors.max() < 0.02)
    assert last.errors.min() > 0
    assert np.mean(abs(last.shares - marginals_of(joint)) <= last.errors) >= 0.9
