import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given

import satcount
from satcount.kernels.stop import Cancelled
from satcount.methods.exact import ExactSearch
from satcount.methods.exact.method import task_for
from satcount.schedule.scheduler import settle
from support.formulas import brute_force, formula_of, formulas, models, random_clauses
from support.runs import ended_by_progress, run_with


def count(formula, run):
    return settle(task_for(formula, run), run)


@given(formulas(xors=False, weight_values=(0, 0.1, 0.5, 1, 3, -1, -0.5)))
def test_any_small_formula(formula):
    estimate = count(formula, run_with())
    assert estimate.guarantee == "exact"
    assert float(estimate.value) == pytest.approx(brute_force(formula), rel=1e-12, abs=1e-12)
    assert isinstance(estimate.value, int) == (formula.weights is None)
    assert bool(estimate.value or estimate.satisfiable) == bool(len(models(formula)))


@pytest.mark.parametrize("simplify", [True, False])
def test_as_a_named_method(simplify):
    result = satcount.count([[-1, -2], [2, 3, -4], [4, 5], [4, 6]], method="exact", simplify=simplify)
    assert (result.count, result.guarantee, result.method) == (22, "exact", "exact")


@pytest.mark.usefixtures("any_hand_over")
def test_weights_with_many_digits():
    weights = {v: (1 / (v + 2), 1 / 7) for v in range(1, 17)}
    formula = formula_of(16, random_clauses(16, 30, seed=1), weights=weights)
    assert float(count(formula, run_with()).value) == pytest.approx(brute_force(formula), rel=1e-13)


def test_weights_beyond_the_range_of_a_double():
    weights = {1: ("1e-5000", "1e4000"), 2: ("3e-7000", "0"), 3: ("1", "2e-900")}
    value = count(formula_of(3, [[1, -2], [-1, -3]], weights=weights), run_with()).value
    assert float(value / Decimal("6e-12900")) == pytest.approx(1, rel=1e-14)


def test_weights_that_cancel_give_zero_and_still_a_model():
    weights = {1: (0.1, 0.3), 2: (-0.1, 0.4), **dict.fromkeys(range(3, 40), (1 / 3, 1 / 7))}
    estimate = count(formula_of(39, [[1, 2], *([v, v + 1] for v in range(3, 39))], weights=weights), run_with())
    assert (estimate.value, estimate.satisfiable) == (0, True)


def test_a_deep_search_needs_no_stack():
    length = 3000
    implications = formula_of(length, [[-v, v + 1] for v in range(1, length)])
    assert count(implications, run_with(simplify=False)).value == length + 1
    either_way = formula_of(length, [range(1, length + 1), range(-length, 0)])
    assert count(either_way, run_with(simplify=False)).value == 2**length - 2


def test_one_very_long_clause():
    assert count(formula_of(50_000, [range(1, 50_001)]), run_with(simplify=False)).value == 2**50_000 - 1


def test_millions_of_unused_variables():
    assert count(formula_of(3_000_000, [[1, -3_000_000]]), run_with(simplify=False)).value == 3 << 2_999_998


@pytest.mark.parametrize("weights", [None, {v: (0.3, 0.01 * v) for v in range(1, 51)}])
def test_a_paused_search_gives_rising_certain_bounds(weights):
    formula = replace(formula_of(160, random_clauses(160, 640, seed=2), weights=weights), multiplier=3)
    search, bounds = ExactSearch(formula, run_with()), []
    while (estimate := search.attempt(200_000)) is None:
        assert 0 <= search.progress() <= 1
        bounds.append(search.log_lower() or -math.inf)
    assert len(bounds) > 10
    assert bounds == sorted(bounds)
    assert estimate.log_value - 2 < bounds[-1] <= estimate.log_value + 1e-9


def test_work_repeats():
    searches = [ExactSearch(formula_of(60, random_clauses(60, 200, seed=3)), run_with()) for _ in range(2)]
    assert searches[0].attempt(10**10) == searches[1].attempt(10**10)
    assert searches[0].work == searches[1].work


def test_a_due_stop_cancels():
    run = run_with()
    search = ExactSearch(formula_of(200, random_clauses(200, 500, seed=1)), run)
    assert search.attempt(10**6) is None
    run.stop.request()
    with pytest.raises(Cancelled):
        search.attempt(10**12)


def test_out_of_time_gives_a_lower_bound():
    with ended_by_progress():
        result = satcount.count(random_clauses(200, 500, seed=1), method="exact")
    assert result.guarantee == "lower-bound"
    assert 0 < result.lower_bound_log10 < 200 * math.log10(2)
