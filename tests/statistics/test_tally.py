"""The budgets that a tally asks for, what it pools, and the doubts about it."""

import math
from itertools import cycle, islice

import numpy as np
import pytest

from satcount.statistics.diagnostics import doubt
from satcount.statistics.tally import DEAR_REPLICATE, Tally
from satcount.workers.recipe import Recipe, Replicate

WILD, TAME = (1, 3), (1, 1.1)


def empty(first_budget=1, last_budget=10**9):
    return Tally(Recipe("made up", None, first_budget, last_budget), ())


def fed(tally, values, count, growth=0, work=0):
    """The values come in turn, times the budget to the power `growth`."""
    for value in islice(cycle(values), count):
        budget = next(tally.budgets())
        tally.add(Replicate(math.log(value * budget**growth) if value else -math.inf, work=work * budget))
    return tally


def shape(tally):
    return [(stage.budget, len(stage.logs)) for stage in tally.stages]


def test_budgets_double_up_to_the_last_and_stay_there():
    assert shape(fed(empty(3, 20), WILD, 100)) == [(3, 12), (6, 12), (12, 12), (20, 64)]
    assert shape(fed(empty(50, 20), WILD, 30)) == [(20, 30)]


@pytest.mark.parametrize("work", [0, int(DEAR_REPLICATE)])
def test_the_forecast_of_budgets_comes_true_and_ends_two_doublings_ahead(work):
    tally = fed(empty(), WILD, 17, work=work)
    forecast = list(tally.budgets())
    fed(tally, WILD, len(forecast), work=work)
    assert [budget for budget, length in shape(tally) for _ in range(length)][17:] == forecast
    assert (forecast[-1], next(tally.budgets())) == (8, 16)


def test_dear_replicates_grow_in_number_too():
    assert shape(fed(empty(), WILD, 97, work=int(DEAR_REPLICATE / 2))) == [(1, 12), (2, 12), (4, 24), (8, 48), (16, 1)]


def test_tame_replicates_stay_longer_at_a_budget_once_three_were_tried():
    assert shape(fed(empty(), TAME, 133)) == [(1, 12), (2, 12), (4, 36), (8, 72), (16, 1)]


def test_equal_replicates_stay_at_their_budget_until_one_differs():
    assert shape(fed(empty(), [1], 745))[2:] == [(4, 720), (8, 1)]
    assert shape(fed(fed(empty(), [1], 124), [2], 2))[2:] == [(4, 101), (8, 1)]


def test_the_last_four_budgets_are_pooled_by_their_size():
    tally = fed(empty(), WILD, 54, growth=1)
    budgets = np.repeat([2, 4, 8, 16], [12, 12, 12, 6])
    mean = np.average(2 * budgets, weights=budgets)
    assert (tally.count, tally.samples, tally.pooled_samples) == (54, budgets.sum() + 12, budgets.sum())
    assert math.exp(tally.pool().log_mean) == pytest.approx(mean)
    assert sum(weight * math.exp(each.log_value) for weight, each in tally.pooled()) == pytest.approx(mean)
    assert [math.exp(half.log_mean) for half in tally.halves()] == pytest.approx([20 / 3, 24])


def test_the_pool_follows_each_replicate():
    tally = empty()
    assert [math.exp(fed(tally, [value], 1).pool().log_mean) for value in (2, 4, 9)] == pytest.approx([2, 3, 5])


@pytest.mark.parametrize(("work", "cost"), [(0, 2e6), (5, 1e5), (10**7, 2e7)])
def test_cost_is_counted_work_with_a_floor_or_else_follows_the_budget(work, cost):
    tally = fed(empty(), WILD, 13, work=work)
    assert (tally.work, tally.last_cost) == (14 * work, cost)


def test_a_complete_replicate_is_kept():
    tally = fed(empty(), WILD, 2)
    assert tally.complete is None
    tally.add(complete := Replicate(-math.inf, exact=0))
    assert fed(tally, WILD, 1).complete is complete


def test_an_interval_needs_24_replicates_and_three_budgets_if_there_are_three():
    assert "Only 23 runs" in doubt(fed(empty(1, 1), TAME, 23))
    assert doubt(fed(empty(1, 1), TAME, 24)) is None
    assert "too few" in doubt(fed(empty(), TAME, 24))
    assert doubt(fed(empty(), TAME, 25)) is None


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([16] + [1] * 84, "the largest gives 16%"),
        ([1] * 17 + [0] * 83, "A few runs carry"),
        ([1] * 19 + [0] * 81, "tails are heavy"),
        ([1] * 55 + [0] * 45, "tails are heavy"),  # a relative error of 0.0909
    ],
)
def test_uneven_replicates_are_doubted(values, reason):
    assert reason in doubt(fed(empty(1, 1), values, len(values)))


def test_replicates_just_even_enough_are_not_doubted():
    assert doubt(fed(empty(1, 1), [1] * 56 + [0] * 44, 100)) is None


def test_only_a_mean_that_rises_with_the_budget_is_doubted():
    assert "grows with the budget" in doubt(fed(empty(), TAME, 100, growth=0.05))
    assert doubt(fed(empty(), TAME, 100, growth=0.01)) is None
    assert doubt(fed(empty(), TAME, 100, growth=-0.05)) is None


def test_sound_replicates_are_seldom_doubted():
    runs = np.random.default_rng(1).gamma(8, 1 / 8, (200, 48))
    assert sum(doubt(fed(empty(), run, 48)) is not None for run in runs) <= 2
