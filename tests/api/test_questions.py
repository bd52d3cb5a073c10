"""New weights, gradients, queries, heaviest models and samples from one `Counter`."""

import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satcount
from satcount.counting import questions
from satcount.methods.sampling.reduced import assuming
from support.circuits import random_circuit
from support.distributions import distribution
from support.formulas import brute_force, formula_of, formulas, models, random_clauses

SMALL = [[-1, -2], [2, 3, -4], [4, 5], [4, 6]]
HARD = random_clauses(400, 1300, seed=1)


def literals_of(formula):
    return st.lists(st.integers(-formula.variables, formula.variables).filter(bool), max_size=3)


@pytest.fixture
def searches(monkeypatch):
    started, compiler = [], questions.Compiler
    monkeypatch.setattr(questions, "Compiler", lambda *arguments: started.append(1) or compiler(*arguments))
    return started


def count_and_gradient(formula, weights):
    shown, rows, _ = distribution(replace(formula, weights=None))
    factors, derivatives = weights[shown - 1, rows.astype(int)], np.zeros_like(weights)
    for column, variable in enumerate(shown):
        np.add.at(derivatives[variable - 1], rows[:, column].astype(int), np.delete(factors, column, 1).prod(axis=1))
    return factors.prod(axis=1).sum(), derivatives


@settings(max_examples=60)
@given(formulas(), st.integers(0, 99), st.sampled_from([(), (1,), (3,), (2, 9)]))
def test_evaluate_against_brute_force(formula, seed, batch):
    weights = np.random.default_rng(seed).choice([0, 0.2, 0.7, 1, 1, 1, 3], (*batch, formula.variables, 2))
    logs, gradients = satcount.Counter(formula, jobs=2).evaluate(weights)
    assert (logs.shape, gradients.shape) == (batch, weights.shape)
    for place in np.ndindex(batch):
        count, derivatives = count_and_gradient(formula, weights[place])
        assert math.exp(logs[place]) == pytest.approx(count, rel=1e-12)
        assert (
            gradients[place] == pytest.approx(derivatives / count, abs=1e-9)
            if count
            else np.isnan(gradients[place]).all()
        )


def test_evaluate_past_the_range_of_doubles():
    weights = np.tile([[1e-200, 1e200], [1e-200, 3e200]], (9, 400, 1))
    logs, gradients = satcount.Counter([[-v, -v - 1] for v in range(1, 800, 2)]).evaluate(weights)
    assert logs == pytest.approx(np.full(9, 400 * math.log(4)), rel=1e-12)
    assert (gradients * weights)[:, :2] == pytest.approx(np.tile([[0.75, 0.25], [0.25, 0.75]], (9, 1, 1)))


def test_evaluate_gives_the_derivatives_of_gates_that_no_search_could_cover():
    formula = formula_of(1214, [*random_circuit(random.Random(2), 14, 1200), [1214, 1213]])
    weights = np.ones((20, 1214, 2))
    weights[:, :14] = np.random.default_rng(1).random((20, 14, 2))
    weights[:, 700] = 2
    counter = satcount.Counter(formula, jobs=2)
    logs, gradients = counter.evaluate(weights)
    listed = {sign * v: weights[7, v - 1, int(sign > 0)] for v in (*range(1, 15), 701) for sign in (1, -1)}
    whole = counter.count(weights=listed).count
    assert math.exp(logs[7]) == pytest.approx(whole, rel=1e-12)
    for gate in (300, 701, 1214):
        part = satcount.count(formula, weights=listed, assume=[-gate]).count
        assert gradients[7, gate - 1, 0] * weights[7, gate - 1, 0] == pytest.approx(part / whole, abs=1e-12)


def test_evaluate_obeys_the_counters_assumptions_and_the_files_factor(tmp_path):
    (path := tmp_path / "scaled.cnf").write_text("p cnf 2 1\nc MUST MULTIPLY BY 5\n1 2 0\n")
    logs, gradients = satcount.Counter(path, assume=[-1]).evaluate([[2, 3], [7, 11]])
    assert math.exp(logs) == pytest.approx(5 * 2 * 11)
    assert gradients == pytest.approx(np.array([[1 / 2, 0], [0, 1 / 11]]))


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([[1, 1]], r"shape \(..., 2, 2\)"),
        ([[1, -1], [1, 1]], r"at \(0, 1\)"),
        ([[1, 1], [math.nan, 1]], "finite"),
        ([[1j, 1], [1, 1]], "real"),
        ([[1], [1, 1]], "real"),
    ],
)
def test_bad_batches(weights, cause):
    with pytest.raises(satcount.InputError, match=cause):
        satcount.Counter([[1, 2]]).evaluate(weights)


def test_new_weights_need_no_new_search(searches):
    counter = satcount.Counter(SMALL)
    assert counter.count(weights={1: 0.4, 2: 0.5, 3: 0.4, 4: 0.3, 5: 0.5, 6: 0.7}).count == 0.346
    assert counter.count([1], weights={1: "1/3"}, rational=True).count == Fraction(2)
    assert counter.count(weights={1: -2, -1: 1j}).count == -12 + 16j
    assert (counter.count().count, len(searches)) == (22, 1)


@settings(max_examples=60)
@given(formulas(), st.data())
def test_queries_heaviest_models_and_samples(formula, data):
    assumptions, query = data.draw(literals_of(formula)), data.draw(literals_of(formula))
    narrowed, counter = assuming(formula, assumptions), satcount.Counter(formula, jobs=1)
    shown, rows, chances = distribution(narrowed)
    model = counter.most_probable(assumptions)
    assert (model is None) == (not len(models(narrowed)))
    ways = (
        lambda: counter.count(assumptions, query=query),
        lambda: satcount.count(formula, assume=assumptions, query=query),
    )
    for ask in ways:
        if not len(rows):
            with pytest.raises(satcount.InputError, match="no probability"):
                ask()
            continue
        result = ask()
        assert (result.guarantee, result.status) == ("exact", "satisfiable")
        assert result.count == pytest.approx(brute_force(assuming(narrowed, query)) / brute_force(narrowed), rel=1e-12)
    if len(rows):
        assert np.abs(model).tolist() == shown.tolist()
        assert chances[(rows == (np.array(model) > 0)).all(axis=1)] == pytest.approx([chances.max()])
        samples = counter.sample(10, assumptions)
        assert samples.uniformity == "exact"
        assert set(map(bytes, samples.values)) <= set(map(bytes, rows))


def test_an_estimated_query_has_a_relative_interval():
    formula = formula_of(20, random_clauses(20, 50, seed=3), weights={1: (1e-6, 1)})
    truth = brute_force(assuming(formula, [1, -2])) / brute_force(formula)
    result = satcount.count(formula, query="1,-2", method="samplesearch", epsilon=0.03, jobs=1)
    assert (result.guarantee, result.converged, result.task) == ("interval", True, "wmc")
    assert result.count == pytest.approx(truth, rel=0.03)
    assert result.interval_log10[0] < math.log10(truth) < result.interval_log10[1]


def test_a_rational_query_is_a_fraction():
    assert satcount.count(SMALL, query=1, rational=True).count == Fraction(3, 11)
    assert satcount.Counter(SMALL).count(query=1, rational=True, weights={1: "1/3"}).count == Fraction(3, 19)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"query": 9}, "cannot query 9"),
        ({"query": 1, "marginals": True}, "one or the other"),
        ({"query": 1, "weights": {1: -1}}, "no probabilities"),
    ],
)
@pytest.mark.filterwarnings("ignore::satcount.InputWarning")
def test_bad_queries(options, cause):
    with pytest.raises(satcount.InputError, match=cause):
        satcount.count(SMALL, **options)


def test_each_call_draws_new_samples_unless_it_has_a_seed():
    counter = satcount.Counter(SMALL)
    assert list(counter.sample(20)) != list(counter.sample(20))
    assert list(counter.sample(20, seed=4)) == list(counter.sample(20, seed=4))


def test_a_pickled_counter_keeps_its_circuit(searches):
    counter = satcount.Counter(SMALL, weights={1: 0.25})
    logs, before = counter.evaluate(np.ones((6, 2)))[0], counter.count([2]).count
    copy = pickle.loads(pickle.dumps(counter))
    assert (copy.count([2]).count, copy.evaluate(np.ones((6, 2)))[0], len(searches)) == (before, logs, 1)


def test_what_needs_a_circuit_says_when_time_runs_out(tmp_path):
    counter = satcount.Counter(HARD, time_limit=0.2, weights={1: 0.3}, jobs=1)
    for ask in (
        lambda: counter.evaluate(np.ones((400, 2))),
        counter.most_probable,
        lambda: counter.save(tmp_path / "out"),
    ):
        with pytest.raises(TimeoutError):
            ask()
    assert not list(tmp_path.iterdir())
    assert len(satcount.Counter(HARD).most_probable()) == 400
