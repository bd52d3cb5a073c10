import itertools
import json
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import chisquare

import satcount
from satcount.api.sample import stream_samples
from satcount.cnf.oracle import Oracle
from satcount.formats.sample_writer import samples_as_json, samples_as_lines
from satcount.kernels.stop import Cancelled
from satcount.methods.circuits.compiler import Compiler
from satcount.methods.sampling import draw
from satcount.methods.sampling.parts import Part
from satcount.methods.splitting import cnf as splitting
from satcount.schedule.supervisor import WATCHER, Watcher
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
    monkeypatch.setattr(Part, "_takes", lambda self, name: name == "hashing")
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


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (CLAUSES, {"samples": 9000}),
        (CLAUSES, {"samples": 0}),
        (CLAUSES, {"samples": 3, "projection": []}),
        (CLAUSES, {"samples": 3, "projection": [9, 10, 1_000_000], "variables": 1_000_000}),
        ([[1], [-1]], {"samples": 3}),
    ],
)
def test_text_and_json_hold_the_same_models(source, options):
    samples = satcount.sample(source, **options)
    *lines, summary = b"".join(samples_as_lines(stream_samples(source, **options))).decode().split("c o ")[:2]
    rows = [" ".join(["v", *map(str, model), "0"]) for model in samples]
    assert lines[0].splitlines() == [f"s {samples.status.upper()}", *rows]
    assert summary.startswith(f"Samples: {len(samples):,},")
    fields = json.loads(b"".join(samples_as_json(stream_samples(source, **options))))
    assert (fields["samples"], fields["variables"]) == (samples[:], samples.variables.tolist())
    assert fields["complete"] and samples.complete


@pytest.mark.parametrize("method", ["exact", "se"])
def test_a_stream_holds_only_a_block(method):
    tracemalloc.start()
    try:
        stream = stream_samples(CLAUSES, variables=1000, samples=10**9, method=method, memory=200, jobs=1)
        rows = sum(map(len, itertools.islice(stream, 200)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50e6 < rows * 1000


def test_no_method_sees_a_free_variable(monkeypatch):
    sizes, sampling = [], draw.LeafSampling
    monkeypatch.setattr(draw, "LeafSampling", lambda f, *rest: sizes.append(f.variables) or sampling(f, *rest))
    samples = satcount.sample([[1, 2]], 5, variables=2_000_000, memory=300, weights={7: 1, -7: 0})
    assert (sizes, samples.uniformity, samples.values.shape) == ([2], "exact", (5, 2_000_000))
    assert samples.values[:, :2].any(axis=1).all() and samples.values[:, 6].all()
    assert samples.values.mean(axis=1) == pytest.approx(0.5, abs=0.003)


def test_an_interrupt_ends_the_stream_with_the_first_samples():
    token = WATCHER.set(watcher := Watcher())
    try:
        stream = stream_samples(CLAUSES, variables=1000, samples=10**9, time_limit=0)
        watcher.interrupt.request()
        first, *_ = (block[:5].copy() for block in stream)
    finally:
        WATCHER.reset(token)
    assert 0 < stream.count < 10**9 and not stream.head.meets()
    assert f"There are {stream.count:,} of the 1,000,000,000 samples" in stream.head.notes[-1]
    assert np.array_equal(first, satcount.sample(CLAUSES, 1000, variables=1000).values[:5])


def cancelled_after(calls, function):
    left = iter(range(calls))

    def limited(*arguments):
        if next(left, None) is None:
            raise Cancelled
        return function(*arguments)

    return limited


def test_leaves_stand_when_the_run_is_cancelled(monkeypatch):
    def rows_then_cancel(sampling, run):
        yield next(each for each in epochs(sampling, run) if each.log_value is not None)
        raise Cancelled

    epochs, clauses = draw.epochs, random_clauses(60, 150, seed=1)
    monkeypatch.setattr(draw, "epochs", rows_then_cancel)
    samples = satcount.sample(clauses, 5000, method="se", jobs=1)
    assert (len(samples), samples.uniformity) == (5000, "unchecked")
    assert all(set(clause) & set(model) for model in samples[::100] for clause in clauses)


def test_splitting_gives_the_batches_that_it_has(monkeypatch):
    monkeypatch.setattr(splitting, "sample_models", cancelled_after(2, splitting.sample_models))
    samples = satcount.sample(CLAUSES, 100_000, method="splitting")
    assert (len(samples), samples.complete, samples.meets()) == (500, False, False)


def test_whole_models_are_given_as_far_as_they_got(monkeypatch):
    monkeypatch.setattr(Oracle, "solve", cancelled_after(3, Oracle.solve))
    samples = satcount.sample(CLAUSES, 1000, projection=range(1, 12), whole_models=True)
    assert len(set(map(bytes, samples.values))) == 3 and not samples.complete
    assert all(set(clause) & set(model) for model in samples for clause in CLAUSES)
