"""Coverage over causes and over witnesses, against brute force and closed forms."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import satcount
from satcount.cnf.preprocess import Structure
from satcount.cnf.simplify import simplify
from satcount.kernels.stop import Stop
from satcount.methods.coverage import causes
from satcount.methods.coverage.task import of_causes, of_witnesses
from satcount.methods.projection.witnesses import log_witnesses
from satcount.schedule.scheduler import settle
from support.circuits import random_circuit, shuffled, signed_sample
from support.closed_forms import FAMILIES
from support.formulas import brute_force, formula_of, models, random_clauses
from support.runs import run_with


def union_of_causes(seed):
    """A wide clause over gates or hidden selectors. Some have more clauses, broken gates, weights or a projection."""
    rng = random.Random(seed)
    inputs = rng.randint(6, 10)
    gates, selectors = rng.choice([(8, 0), (8, 0), (4, 4), (0, 5)])
    variables = inputs + gates + selectors
    clauses = random_circuit(rng, inputs, gates, rng.choice([("and", "and3"), ("and3", "xor", "ite")]))
    clauses = [clause for clause in clauses if seed % 4 or rng.random() < 0.9]
    for selector in range(inputs + gates + 1, variables + 1):
        clauses += [[-selector, *signed_sample(rng, inputs + gates, rng.randint(1, 3))] for _ in range(4)]
    clauses.append([*range(variables - 3, variables + 1), *signed_sample(rng, inputs, rng.randint(0, 1))])
    clauses += [signed_sample(rng, rng.choice((inputs, variables)), 3) for _ in range(rng.choice((0, 0, 1, 2)))]
    clauses, image = shuffled(rng, variables, clauses)
    shown = rng.choice([inputs, inputs - 2, inputs + gates // 2] if selectors else [inputs, inputs - 2, variables])
    shown = [abs(literal) for literal in image[1 : shown + 1]]
    pairs = [(0.1, 0.9), (3, 1), (2, 2), (0.5, 0.25), (0, 1)]
    weights = {v: rng.choice(pairs[: 4 + (seed % 5 == 0)]) for v in shown[: rng.choice((0, inputs, variables))]}
    return formula_of(variables, clauses, shown=shown, weights=weights or None)


def covered(formula, **options):
    run = run_with(**options)
    task = of_causes(formula, Structure.unchanged(formula), run)
    return task and settle(task, run)


@pytest.mark.parametrize("quick_search", [30e6, 0], ids=["searched", "split to the end"])
def test_the_causes_of_random_circuits_make_up_the_formula(monkeypatch, quick_search):
    monkeypatch.setattr(causes, "_QUICK_SEARCH", quick_search)
    checked = 0
    for seed in range(80):
        formula = union_of_causes(seed)
        if found := covered(formula, epsilon=0.02, delta=1e-5):
            checked, truth = checked + 1, brute_force(formula)
            assert math.exp(found.log_value) == pytest.approx(truth, rel=0.02), seed
            assert found.certain.low <= math.log(truth) <= found.certain.high if truth else found.value == 0, seed
    assert checked > 35


def test_causes_that_search_cannot_count_are_sampled(monkeypatch):
    monkeypatch.setattr(causes, "_QUICK_SEARCH", 0)
    monkeypatch.setattr(causes, "_LONG_SEARCHES", 0)
    sampled = 0
    for seed in (2, 9, 11):
        formula = union_of_causes(seed)
        if (found := covered(formula, epsilon=0.02)) and found.guarantee == "interval":
            sampled += 1
            assert math.exp(found.log_value) == pytest.approx(brute_force(formula), rel=0.03), seed
    assert sampled == 3


@pytest.mark.parametrize("family", ["common_cause", "mixed_collisions"])
def test_a_rare_top_event_gets_a_proof_that_repeats_on_two_workers(family):
    call, truth = FAMILIES[family](random.Random(1), False)
    one, two = (call(method="coverage", jobs=jobs, epsilon=0.02) for jobs in (1, 2))
    assert (one.guarantee, one.converged, one.log10) == ("pac", True, two.log10)
    assert one.count / truth == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("seed", [12006, 12019])
def test_samplers_that_agree_on_a_part_of_the_count_wait_for_the_causes(seed):
    call, truth = FAMILIES["two_systems"](random.Random(seed), False)
    assert call(seed=seed, jobs=1, epsilon=0.25).count / truth == pytest.approx(1, rel=0.05)


def test_a_formula_with_no_root_clause_does_not_split():
    assert covered(formula_of(40, random_clauses(40, 100, 1))) is None


def test_witnesses_are_counted_for_each_model():
    formula = formula_of(14, random_clauses(14, 25, 2), shown=[2, 3, 5, 7, 11])
    every = models(formula)
    rows = (every[::7, None] >> np.arange(14) & 1).astype(bool)
    mask = sum(1 << v - 1 for v in formula.shown.tolist())
    logs, _ = log_witnesses(formula, rows, Stop())
    assert np.exp(logs).round().tolist() == [np.count_nonzero(every & mask == model & mask) for model in every[::7]]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("method", ["witnesses", "splitting", "ssm"])
def test_a_sampler_of_whole_models_counts_a_projection(method, weighted):
    weights = {v: (v / 5, 1) for v in range(1, 9)} if weighted else None
    formula = formula_of(21, random_clauses(21, 58, 3), shown=range(1, 12), weights=weights)
    result = satcount.count(formula, method=method, epsilon=0.03, jobs=1, simplify=method != "witnesses")
    assert (result.method, result.guarantee) == (method, "interval")
    assert result.count == pytest.approx(brute_force(formula), rel=0.035)


def test_a_value_that_leaves_few_witnesses_is_not_missed():
    call, truth = FAMILIES["uneven_witnesses"](random.Random(8002), False)
    formula, run = replace(simplify(call.args[0], Stop()).formula, multiplier=1), run_with(epsilon=0.1)
    found = settle(of_witnesses(formula, Structure.unchanged(formula), run), run)
    assert math.exp(found.log_value) / truth == pytest.approx(1, rel=0.1)


def test_the_cases_of_two_switches_are_counted_apart():
    """Each switch frees twelve hidden variables, and at least one is on."""
    clauses = [*random_clauses(12, 25, 4), [13, 14], *([13 + (v > 26), -v] for v in range(15, 39))]
    weights = {13: (3, 1), 14: (0.5, 1), 1: (2, 1)}
    expected = brute_force(formula_of(14, clauses[:26], weights=weights))
    formula, run = formula_of(38, clauses, shown=range(1, 15), weights=weights), run_with(epsilon=0.03)
    found = settle(of_witnesses(formula, Structure.unchanged(formula), run), run)
    assert "sum of 3 terms" in found.notes[0]
    assert math.exp(found.log_value) == pytest.approx(expected, rel=0.02)
