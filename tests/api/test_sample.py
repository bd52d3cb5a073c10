import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import chisquare

import satcount
from satcount.methods.sampling.compiled import Compiler
from satcount.methods.sampling.leaves import Part
from satcount.report.models import samples_as_json, samples_as_lines
from support.distributions import distribution
from support.formulas import formula_of, formulas, models, random_clauses

CLAUSES = [*random_clauses(12, 30, seed=3), [13, 14], [1, -15], [-1, 15]]
WEIGHTS = {1: (0.2, 0.8), 2: (3, 2), 9: (2, 2), 13: (1, 0), 15: (2, 1), 16: (0.3, 0.7)}
SHAPES = {
    "plain": formula_of(16, CLAUSES),
    "weighted": formula_of(16, CLAUSES, weights=WEIGHTS),
    "projected": formula_of(16, CLAUSES, shown=[1, 2, 3, 5, 8, 9, 13, 15, 16], weights=WEIGHTS),
}
CASES = [(method, shape) for method in ("exact", "se", "samplesearch", "splitting") for shape in SHAPES]


def uniformity_p_value(samples, formula):
    _, rows, chances = distribution(formula)
    seen = Counter(map(bytes, samples.values))
    assert seen.keys() <= set(map(bytes, rows))
    return chisquare([seen[bytes(row)] for row in rows], chances * len(samples)).pvalue


@pytest.mark.parametrize(("method", "shape"), CASES)
def test_chi_square_does_not_reject(method, shape):
    samples = satcount.sample(SHAPES[shape], 20_000, method=method, epsilon=0.3, jobs=1)
    assert (len(samples), samples.method, samples.meets()) == (20_000, method, True)
    assert uniformity_p_value(samples, SHAPES[shape]) > 0.01


def test_leaves_of_incomplete_walks_are_uniform():
    formula = formula_of(16, random_clauses(16, 42, seed=6), weights={2: (3, 1)})
    samples = satcount.sample(formula, 5000, method="se", budget=6, guide="uniform", simplify=False, jobs=1)
    assert samples.uniformity == "approximate"
    assert uniformity_p_value(samples, formula) > 0.01


def test_cells_stand_in_where_exact_search_does_not_end(monkeypatch):
    monkeypatch.setattr(Compiler, "advance", lambda self, work: setattr(self, "finished", True))
    monkeypatch.setattr(Part, "_by_enumeration", lambda self: None)
    formula = formula_of(14, random_clauses(14, 30, seed=6), shown=range(1, 12))
    samples = satcount.sample(formula, 1500, simplify=False, jobs=1)
    assert (samples.method, samples.uniformity) == ("hashing", "approximate")
    assert uniformity_p_value(samples, formula) > 0.01


@settings(max_examples=30)
@given(formulas(most_variables=7))
def test_samples_are_weighty_models_of_any_formula(formula):
    shown, rows, _ = distribution(formula)
    for method in ("auto", "se", "samplesearch"):
        if len(models(formula)) and not len(rows):
            with pytest.raises(satcount.InputError, match="weight 0"):
                satcount.sample(formula, 20, method=method, jobs=1)
            continue
        samples = satcount.sample(formula, 20, method=method, epsilon=0.8, jobs=1)
        assert samples.status == ("satisfiable" if len(rows) else "unsatisfiable")
        assert samples.variables.tolist() == shown.tolist()
        assert len(samples) == (20 if len(rows) else 0)
        assert set(map(bytes, samples.values)) <= set(map(bytes, rows))


def test_the_seed_decides_and_the_workers_do_not():
    def draw(**options):
        return satcount.sample(random_clauses(40, 120, seed=1), 50, method="samplesearch", **options).values

    assert np.array_equal(draw(jobs=1), draw(jobs=2))
    assert not np.array_equal(draw(jobs=1), draw(jobs=1, seed=2))


def test_assumptions_hold_in_every_sample():
    assert all({-2, 13} <= set(model) for model in satcount.sample(CLAUSES, 50, assume="-2,13"))


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (formula_of(1, [[1]], weights={1: (-1, 2)}), {}, "negative weights"),
        (CLAUSES, {"samples": 10**9}, "more than --memory allows"),
        (CLAUSES, {"samples": -1}, "samples must be between"),
    ],
)
def test_refusals(source, options, cause):
    with pytest.raises(satcount.InputError, match=cause):
        satcount.sample(source, **options)


def test_text_and_json_hold_the_same_models():
    samples = satcount.sample(CLAUSES, 7)
    lines = [line for line in samples_as_lines(samples).splitlines() if not line.startswith("c o ")]
    assert lines == ["s SATISFIABLE", *(f"v {' '.join(map(str, model))} 0" for model in samples)]
    assert json.loads(samples_as_json(samples))["samples"] == samples[:]
