"""Sampling, on made-up replicates of a quantity that is 1."""

import math
from functools import partial

import numpy as np
import pytest

from satcount.schedule.product import Product
from satcount.schedule.sampling import Sampling
from satcount.schedule.scheduler import settle
from satcount.workers.recipe import Recipe, Replicate
from support.runs import run_with


def recipe(draw, last_budget=10**9, **settings):
    def sampler(seed, budget, stop):
        value = draw(np.random.default_rng(seed), budget)
        return Replicate(math.log(value) if value else -math.inf, work=10**6)

    return Recipe("made up", lambda: sampler, 1, last_budget, **settings)


def sampled(recipes, run, replicates=math.inf):
    product = Product("made up", run, [partial(Sampling, each) for each in recipes])
    return settle(product, run, most_work=replicates * 1e6)


def tame(rng, budget):
    return rng.gamma(budget) / budget


def covers(estimate):
    return estimate.log_interval[0] <= 0 <= estimate.log_interval[1]


@pytest.mark.parametrize("parts", [1, 3])
def test_intervals_cover_and_reach_epsilon(parts):
    estimates = [sampled([recipe(tame)] * parts, run_with(seed=seed, epsilon=0.1)) for seed in range(100)]
    assert all(estimate.guarantee == "interval" and estimate.within(0.1) for estimate in estimates)
    assert sum(map(covers, estimates)) >= 90
    assert sum(estimate.log_lower <= 0 for estimate in estimates) >= 95
    assert abs(np.mean([estimate.log_value for estimate in estimates])) < 0.015


def test_heavy_tails_give_only_a_lower_bound():
    heavy = recipe(lambda rng, budget: rng.lognormal(-4.5, 3), last_budget=1)
    for seed in range(30):
        estimate = sampled([heavy], run_with(seed=seed, epsilon=1), replicates=200)
        assert (estimate.guarantee, estimate.log_interval) == ("lower-bound", None)
        assert estimate.log_lower < 0


def test_an_estimate_that_grows_with_the_budget_is_not_trusted():
    growing = recipe(lambda rng, budget: budget**0.3 * rng.uniform(0.5, 1.5))
    estimate = sampled([growing], run_with(epsilon=1e-6), replicates=100)
    assert estimate.guarantee == "lower-bound"
    assert "grows with the budget" in estimate.notes[0]


def test_runs_that_are_equal_at_each_budget_and_grow_with_it_are_not_trusted():
    estimate = sampled([recipe(lambda rng, budget: budget**0.3)], run_with(), replicates=3000)
    assert (estimate.guarantee, "grows with the budget" in estimate.notes[0]) == ("lower-bound", True)


def test_equal_replicates_are_not_exact():
    estimate = sampled([recipe(lambda rng, budget: 1)], run_with())
    assert estimate.guarantee == "interval"
    assert estimate.log_interval[0] == pytest.approx(estimate.log_lower)
    assert estimate.log_interval[1] >= -estimate.log_lower > 0.01


def test_dead_replicates_are_no_count_of_zero():
    estimate = sampled([recipe(lambda rng, budget: 0)], run_with(), replicates=50)
    assert (estimate.guarantee, estimate.log_value) == ("none", None)


def test_a_biased_recipe_says_so_and_proves_nothing():
    estimate = sampled([recipe(tame, bias="It is biased.")], run_with())
    assert (estimate.log_lower, estimate.notes[0]) == (None, "It is biased.")
