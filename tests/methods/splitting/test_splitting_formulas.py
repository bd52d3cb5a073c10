"""Splitting, SSM and capture-recapture of formulas, against brute force."""

import math

import numpy as np
import pytest
from scipy.stats import chisquare

import satcount
from satcount.counting.options import COUNT_OPTIONS
from satcount.methods.splitting.cnf import sample_models
from satcount.options import Options
from satcount.schedule.supervisor import Supervisor
from support.formulas import brute_force, formula_of, models, random_clauses

CLAUSES = [*random_clauses(18, 48, 5), *random_clauses(18, 6, 6, width=5), [3, -11], [7], [2, -2], [4, 4, 9]]
PLAIN = formula_of(18, CLAUSES)
WEIGHTED = formula_of(18, CLAUSES, weights={1: (0.2, 0.8), 2: (3, 1), 7: (4, 5), 9: (0.6, 0.4), 12: (0, 2)})
METHODS = ("splitting", "ssm", "capture-recapture", "extended-capture-recapture")
UNSATISFIABLE = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (3, -3)]


def count(formula, method, **options):
    return satcount.count(formula, **{"method": method, "simplify": False, "jobs": 1, "epsilon": 0.02} | options)


@pytest.mark.parametrize("formula", [PLAIN, WEIGHTED], ids=["plain", "weighted"])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("splitting", {}),
        ("splitting", {"scan": "random"}),
        ("splitting", {"nesting": "clauses"}),
        ("splitting", {"levels": "54,56,57"}),
        ("splitting", {"budget": 500, "sweeps": 1}),
        ("ssm", {}),
        ("ssm", {"levels": [-0.3, -0.2, -0.1, -0.05]}),
        ("ssm", {"smoothing": "linear"}),
        ("ssm", {"smoothing": "power", "epsilon": 0.03}),
    ],
    ids=str,
)
def test_the_unbiased_forms(formula, method, options):
    result, truth = count(formula, method, **options), brute_force(formula)
    assert 10**result.log10 == pytest.approx(truth, rel=1.5 * options.get("epsilon", 0.02))
    assert (result.guarantee, result.method, result.biased) == ("interval", method, False)
    assert truth / 2 < 10**result.lower_bound_log10 < truth * 1.005


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("splitting", {"levels": "adaptive"}),
        ("splitting", {"cloning": "basic"}),
        ("splitting", {"cloning": "enhanced"}),
        ("ssm", {"levels": "adaptive"}),
        ("ssm", {"cloning": "enhanced"}),
        ("capture-recapture", {}),
        ("capture-recapture", {"recapture": "online"}),
        ("capture-recapture", {"cloning": "enhanced"}),
    ],
    ids=str,
)
def test_a_biased_form_says_so_and_proves_nothing(method, options):
    result = count(PLAIN, method, **options)
    assert 10**result.log10 == pytest.approx(brute_force(PLAIN), rel=0.03)
    assert result.biased and result.lower_bound_log10 is None and "biased" in " ".join(result.notes)


def test_the_policy_of_one_particle_gives_no_interval():
    result = count(PLAIN, "splitting", cloning="none", epsilon=0.3, sweeps=8, budget=200)
    assert result.count == pytest.approx(brute_force(PLAIN), rel=0.5)
    assert (result.guarantee, result.interval_log10, result.lower_bound_log10) == ("lower-bound", None, 0)


def test_the_direct_estimator_meets_every_model_and_claims_only_a_bound():
    result = count(PLAIN, "splitting", estimator="direct")
    assert (result.count, result.guarantee) == (brute_force(PLAIN), "lower-bound")


def disjoint_copies(copies):
    block = random_clauses(12, 20, 1)
    clauses = [[x + 12 * k * (1 if x > 0 else -1) for x in row] for k in range(copies) for row in block]
    return formula_of(12 * copies, clauses), brute_force(formula_of(12, block)) ** copies


@pytest.mark.parametrize("recapture", ["classic", "online"])
def test_recapture_of_far_more_models_than_it_catches(recapture):
    formula, truth = disjoint_copies(2)
    result = count(formula, "capture-recapture", recapture=recapture)
    assert result.count == pytest.approx(truth, rel=0.03) and 10 * result.trial_catches["first"] < truth


def test_auxiliary_clauses_take_recapture_past_its_ceiling():
    formula, truth = disjoint_copies(6)
    assert truth > 1e14
    assert count(formula, "extended-capture-recapture").count == pytest.approx(truth, rel=0.03)
    plain = count(formula, "capture-recapture", memory=200)
    assert plain.guarantee == "lower-bound" and "too few recaptures" in plain.notes[0]


@pytest.mark.parametrize("method", METHODS)
def test_components_multiply_and_workers_change_nothing(method):
    other = random_clauses(16, 40, 2)
    both = formula_of(34, CLAUSES + [[x + (18 if x > 0 else -18) for x in row] for row in other])
    alone, shared = (count(both, method, simplify=True, epsilon=0.04, jobs=jobs) for jobs in (1, 3))
    assert alone.count == pytest.approx(brute_force(PLAIN) * brute_force(formula_of(16, other)), rel=0.05)
    assert (alone.log10, alone.interval_log10) == (shared.log10, shared.interval_log10)


@pytest.mark.parametrize("method", METHODS)
def test_a_population_that_dies_is_no_count(method):
    result = count(UNSATISFIABLE, method, budget=16, sweeps=1)
    assert (result.status, result.guarantee, result.count) == ("unknown", "none", None)


def test_runs_that_die_count_as_zero():
    result = count(PLAIN, "splitting", budget=8, levels="54,56,57", epsilon=0.25)
    assert result.count == pytest.approx(brute_force(PLAIN), rel=0.25)


@pytest.mark.parametrize("method", METHODS)
def test_formulas_with_nothing_to_climb(method):
    assert count([[1, 2], []], method).status == "unsatisfiable"
    assert count(formula_of(70, []), method).count == 2**70
    assert count([[1], [-2], [3, -3]], method, epsilon=0.1).count == 2


@pytest.mark.parametrize(
    ("method", "options"), [*((name, {}) for name in METHODS[2:]), ("splitting", {"cloning": "enhanced"})], ids=str
)
def test_the_forms_that_count_distinct_models_take_a_projection(method, options):
    formula = formula_of(18, random_clauses(18, 18, 3), shown=range(1, 14))  # so many that they need stages
    assert count(formula, method, **options).count == pytest.approx(brute_force(formula), rel=0.04)


def test_a_variable_with_no_weight_gives_zero_without_a_refutation():
    result = count(formula_of(2, [[1, 2]], weights={1: (0, 0)}), "splitting")
    assert (result.count, result.status) == (0, "satisfiable")


@pytest.mark.parametrize(
    ("formula", "method", "options", "cause"),
    [
        (formula_of(18, CLAUSES, shown=[1, 2]), "splitting", {"estimator": "direct"}, "takes no projection"),
        *((WEIGHTED, name, {}, f"{name} cannot handle weights") for name in METHODS[2:]),
        (WEIGHTED, "splitting", {"estimator": "direct"}, "direct estimator of splitting cannot handle weights"),
        (WEIGHTED, "splitting", {"cloning": "enhanced"}, "enhanced splitting cannot handle weights"),
        (PLAIN, "ssm", {"estimator": "direct"}, "no direct estimator"),
        (PLAIN, "splitting", {"levels": "50,40"}, "rising list"),
        (PLAIN, "splitting", {"levels": "nan"}, "rising list"),
        (PLAIN, "splitting", {"levels": "50,99"}, "above the last one"),
        (PLAIN, "splitting", {"budget": 10**8}, "more than --memory allows"),
    ],
)
def test_refusals(formula, method, options, cause):
    with pytest.raises(satcount.InputError, match=cause):
        count(formula, method, **options)


def test_the_trace_is_in_the_result_and_in_the_verbose_table(capsys):
    trace = count(PLAIN, "splitting", verbose=True, epsilon=0.2).trace
    assert trace[-1]["level"] == len(CLAUSES) and trace[-1]["distinct"] <= min(brute_force(PLAIN), trace[-1]["elites"])
    assert 2**18 * math.prod(row["ratio"] for row in trace) == pytest.approx(brute_force(PLAIN), rel=0.3)
    table = [line.split() for line in capsys.readouterr().err.splitlines()]
    assert ["level", "elites", "distinct", "ratio"] in table
    assert [f"{len(CLAUSES)}", f"{trace[-1]['elites']:,}", f"{trace[-1]['distinct']:,}"] in [row[:3] for row in table]


def test_samples_follow_the_weights():
    formula = formula_of(18, CLAUSES, weights={1: (0.3, 0.7), 2: (2, 1)})
    samples = Supervisor(Options(COUNT_OPTIONS, {})).call(lambda run: sample_models(formula, run, 10_000))
    codes, seen = np.unique(samples @ (1 << np.arange(18)), return_counts=True)
    assert np.array_equal(codes, models(formula))
    weights = np.where(codes & 1, 0.3, 0.7) * np.where(codes & 2, 2, 1)
    assert chisquare(seen, weights / weights.sum() * len(samples)).pvalue > 0.01
