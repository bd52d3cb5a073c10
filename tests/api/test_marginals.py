"""Marginals and samples from each of the sources that `auto` has."""

import random

import numpy as np
import pytest
from scipy.stats import chisquare

import satcount
from satcount.methods.circuits.compiler import Compiler
from satcount.methods.sampling.parts import Part
from satcount.methods.sampling.tables import TableLeaves
from satcount.report.models import count_as_lines
from support.circuits import random_circuit
from support.distributions import distribution
from support.formulas import formula_of, latin_squares, random_clauses

LOOSE = formula_of(18, random_clauses(17, 42, seed=2), weights={3: (0.1, 0.9), 18: (3, 1)})
GATES = formula_of(
    18, [*random_circuit(random.Random(1), 9, 9), [18, 17], [1, 2, -12]], weights={2: (0.2, 0.8), 14: (1, 2)}
)
PROJECTED = formula_of(16, random_clauses(16, 40, seed=4), shown=range(1, 10), weights={3: (0.3, 0.7)})


def check_estimates(result, formula):
    _, rows, chances = distribution(formula)
    shares, errors = np.array([(entry["share"], entry["error"]) for entry in result.marginals]).T
    assert result.converged
    assert 0 < errors.max() <= 0.01
    assert np.mean(abs(shares - chances @ rows) <= errors + 1e-9) >= 0.75
    assert shares == pytest.approx(chances @ rows, abs=0.015)


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        (LOOSE, {"method": "se", "budget": 8, "guide": "uniform"}),
        (LOOSE, {"method": "samplesearch"}),
        (LOOSE, {"method": "splitting"}),
        (GATES, {"method": "splitting"}),
        (GATES, {"method": "simulation"}),
        (PROJECTED, {"method": "simulation", "simplify": False}),
    ],
)
def test_estimated_marginals_lie_within_their_errors(formula, options):
    check_estimates(satcount.count(formula, marginals=True, epsilon=0.1, jobs=1, **options), formula)


@pytest.mark.parametrize("formula", [LOOSE, GATES])
def test_tables_give_exact_marginals_and_samples(formula):
    _, rows, chances = distribution(formula)
    result = satcount.count(formula, marginals=True, method="mini-bucket")
    assert [entry["share"] for entry in result.marginals] == pytest.approx(chances @ rows, abs=1e-9)
    assert not any(entry["error"] for entry in result.marginals)
    samples = satcount.sample(formula, 40_000, method="mini-bucket")
    assert samples.uniformity == "exact"
    assert samples.values.mean(axis=0) == pytest.approx(chances @ rows, abs=0.01)


def test_tables_of_the_factor_graph_draw_what_was_summed_out(monkeypatch):
    monkeypatch.setattr(TableLeaves, "_fits", lambda self, model: False)
    check_estimates(satcount.count(GATES, marginals=True, method="mini-bucket", epsilon=0.1, jobs=1), GATES)


def test_walks_along_mini_buckets():
    """By symmetry each symbol has a fifth of each cell."""
    result = satcount.count(latin_squares(5), marginals=True, method="mini-bucket", epsilon=0.2, memory=200, jobs=1)
    assert result.converged
    assert [entry["share"] for entry in result.marginals] == pytest.approx([0.2] * 125, abs=0.03)


def test_exact_draws_stand_in_where_only_the_support_compiles(monkeypatch):
    advance = Compiler.advance
    monkeypatch.setattr(
        Compiler,
        "advance",
        lambda self, work: setattr(self, "finished", True) if self._tells_all else advance(self, work),
    )
    monkeypatch.setattr(Part, "_by_tables", lambda *arguments: None)
    result = satcount.count(GATES, marginals=True, method="exact", epsilon=0.1, jobs=1)
    assert result.guarantee == "exact"
    check_estimates(result, GATES)


def test_simulated_samples_are_uniform():
    _, rows, chances = distribution(GATES)
    samples = satcount.sample(GATES, 20_000, method="simulation", epsilon=0.3, jobs=1)
    assert samples.uniformity == "approximate"
    assert chisquare([(samples.values == row).all(axis=1).sum() for row in rows], chances * len(samples)).pvalue > 0.01


@pytest.mark.parametrize("method", ["auto", "se", "samplesearch", "splitting"])
def test_the_count_is_the_one_that_comes_without_marginals(method):
    options = {"method": method, "epsilon": 0.3, "jobs": 1}
    clauses = random_clauses(60, 150, seed=1)
    alone, beside = satcount.count(clauses, **options), satcount.count(clauses, marginals=True, **options)
    assert (alone.count, alone.guarantee, alone.interval_log10) == (
        beside.count,
        beside.guarantee,
        beside.interval_log10,
    )


@pytest.mark.parametrize("method", ["auto", "samplesearch", "mini-bucket"])
def test_only_a_fixed_share_is_0_or_1(method):
    """Variable 1 is false in one model of 2^80. No propagation shows that 82 is always true, or 86 always false."""
    parities = [[a * 83, b * 84, c * 85] for a in (1, -1) for b in (1, -1) for c in (1, -1)]
    clauses = [*([1, v] for v in range(2, 82)), *([82, *row] for row in parities), *([-86, *row] for row in parities)]
    result = satcount.count(clauses, marginals=True, method=method, epsilon=0.3, jobs=1)
    assert {
        entry["variable"]: (entry["fixed"], entry["share"]) for entry in result.marginals if entry["fixed"] is not None
    } == {82: (True, 1), 86: (False, 0)}
    assert all(0 < entry["share"] < 1 for entry in result.marginals if entry["fixed"] is None)
    printed = [line.split()[3] for line in count_as_lines(result).splitlines()[1:87]]
    assert (printed.count("1"), printed.count("0")) == (1, 1)


def test_converged_covers_the_marginals():
    result = satcount.count(
        GATES, marginals=True, method="simulation", epsilon=1e-5, time_limit=1, weights={2: 1, -2: 1, 14: 1, -14: 1}
    )
    assert not result.converged
    assert any("marginal" in note for note in result.notes)
