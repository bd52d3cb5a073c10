"""Means, intervals and proven bounds, against closed forms, scipy and simulation."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from satcount.results.estimate import StandardError
from satcount.statistics.intervals import (
    _BETS,
    _BETS_AGAINST,
    Pool,
    draws_for_proof,
    proven_lower_bound,
    proven_upper_bound,
    student_interval,
    student_quantile,
)


def logs_of(values):
    with np.errstate(divide="ignore"):
        return np.log(np.asarray(values, float))


def pool_of(values, weights=None):
    return Pool(logs_of(values), np.ones(len(values)) if weights is None else np.asarray(weights, float))


@pytest.mark.parametrize("shift", [0, 1e5, -1e5])
def test_equal_weights_give_the_usual_mean_and_error_at_any_scale(shift):
    values = np.array([3, 0, 4, 1, 5, 9, 2, 6])
    pool = Pool(logs_of(values) + shift, np.full(8, 7.0))
    assert pool.log_mean - shift == pytest.approx(math.log(values.mean()))
    assert pool.relative_error == pytest.approx(stats.sem(values) / values.mean())
    assert pool.ratios == pytest.approx(values / values.mean())
    assert pool.shares == pytest.approx(values / values.sum())


def test_the_variance_is_unbiased_where_weights_are_the_inverse_variances():
    budgets = np.array([1.0, 2, 8])
    signs = np.array([[a, b, c] for a in (-1, 1) for b in (-1, 1) for c in (-1, 1)])
    pools = [pool_of(values, budgets) for values in 5 + signs / np.sqrt(budgets)]
    means = np.exp([pool.log_mean for pool in pools])
    assert (means.mean(), means.var()) == pytest.approx((5, 1 / 11))
    assert np.mean((means * [pool.relative_error for pool in pools]) ** 2) == pytest.approx(1 / 11)


@pytest.mark.parametrize(("values", "log_mean"), [([], -math.inf), ([0, 0, 0], -math.inf), ([5], math.log(5))])
def test_dead_or_single_replicates_show_no_error(values, log_mean):
    pool = pool_of(values)
    assert (pool.log_mean, pool.relative_error, pool.all_equal) == (pytest.approx(log_mean), math.inf, False)


def test_replicates_are_equal_only_up_to_rounding():
    assert pool_of([1, 1 + 1e-12]).all_equal
    assert not pool_of([1, 1 + 1e-7]).all_equal


def test_freedom_falls_where_few_replicates_set_the_spread():
    assert pool_of([1, 2] * 50).freedom == pytest.approx(99)
    assert pool_of([1, 3] * 2 + [2] * 96).freedom == pytest.approx(3 * 4)
    assert pool_of([1, 2] * 4, [3] * 4 + [1] * 4).freedom == pytest.approx(16**2 / 40 - 1)  # Kish's effective size


@pytest.mark.parametrize(("values", "shares"), [([9, 11], (0.52, 0.8, 0.8)), ([0, 20], (0.001, 0.02, 0.1))])
def test_what_a_pool_shows_falls_with_its_error_down_to_a_floor(values, shares):
    pool = pool_of(values)
    assert np.exp([pool.log_vouched, pool.log_suspected, pool.log_likely]) / 10 == pytest.approx(shares)


@pytest.mark.parametrize("freedom", [5, 20, 1000])
@pytest.mark.parametrize("delta", [0.2, 0.05, 1e-4])
def test_the_quantile_is_students(delta, freedom):
    assert 0.995 < student_quantile(delta, freedom) / stats.t.isf(delta / 2, freedom) < 1.04


@pytest.mark.parametrize("delta", [0.2, 0.05, 1e-4, 1e-12])
def test_at_the_least_freedom_the_quantile_errs_on_the_wide_side(delta):
    assert 2 * stats.t.sf(student_quantile(delta, 2), 2) < 1.05 * delta


def test_the_quantile_is_finite_for_the_smallest_delta():
    assert 1e100 < student_quantile(5e-324, 2) < math.inf


@pytest.mark.parametrize(
    ("relative", "unseen", "ends"), [(0.1, 0, (-0.2, 0.24)), (0, 0.1, (-0.1, 0.11)), (1, 1, (-3, 6))]
)
def test_an_interval_reaches_further_up_than_down(relative, unseen, ends):
    two_sigma = 2 * stats.norm.sf(2)
    assert student_interval(7, StandardError(relative, 1e9, unseen), two_sigma) == pytest.approx(np.add(7, ends))


@pytest.mark.parametrize("budgets", [np.ones(60), np.repeat([1.0, 2, 4, 8], 12)], ids=["one budget", "four budgets"])
def test_intervals_of_skewed_replicates_miss_about_as_often_as_delta_says(budgets):
    runs = np.random.default_rng(1).gamma(budgets, 1 / budgets, (2000, len(budgets)))
    pools = [pool_of(run, budgets) for run in runs]
    lows, highs = np.transpose(
        [student_interval(pool.log_mean, StandardError(pool.relative_error, pool.freedom, 0), 0.1) for pool in pools]
    )
    assert 0.025 < np.mean(lows > 0) < 0.06
    assert 0.025 < np.mean(highs < 0) < 0.06


def test_the_lower_bound_is_where_the_mixed_wealth_reaches_one_over_delta():
    stages = [[0.5, 0, 3], [2, 1], [1.5, 4, 2.5, 2]]

    def wealth(mean):
        return sum(
            prior * np.mean([math.prod(1 + bet * (x / mean - 1) for s in stages[start:] for x in s) for bet in _BETS])
            for start, prior in enumerate([1 / 3, 1 / 6, 1 / 10])
        )

    root = math.log(optimize.brentq(lambda mean: wealth(mean) - 20, 1e-3, 4))
    assert root - 1e-4 <= proven_lower_bound([list(logs_of(stage)) for stage in stages], 0.05) <= root


def test_the_lower_bound_ignores_scale_and_empty_stages():
    assert proven_lower_bound([[], [1e5, 1e5 + 1], []], 0.05) - 1e5 == pytest.approx(
        proven_lower_bound([[0, 1]], 0.05), abs=1e-4
    )


@pytest.mark.parametrize("stages", [[], [[]], [[-math.inf] * 3]])
def test_no_live_replicate_gives_no_lower_bound(stages):
    assert proven_lower_bound(stages, 0.05) == -math.inf


def test_the_lower_bound_holds_whenever_one_stops_and_is_tight():
    rng = np.random.default_rng(1)
    runs = np.log(rng.gamma(11, 1 / 11, (100, 200)))
    bounds = np.array([[proven_lower_bound([list(run[:n])], 0.05) for n in (1, 10, 50, 200)] for run in runs])
    assert np.mean(bounds.max(axis=1) > 0) <= 0.05
    assert math.exp(np.median(bounds[:, -1])) > 0.9


def test_the_lower_bound_holds_for_all_or_nothing_replicates_and_uses_its_risk():
    """Replicates that are all v, where a mean of z would make each of them v with chance z / v and else 0."""
    for count in (1, 3, 10):
        chance = math.exp(proven_lower_bound([[0.0] * count], 0.05)) ** count
        assert 0.05 / 3 / len(_BETS) * 0.98 < chance <= 0.05


def test_the_upper_bound_is_the_first_root_of_the_floor_and_the_true_wealth_has_passed_it():
    draws = np.random.default_rng(1).beta(1, 9, 300)
    bound = proven_upper_bound(300, draws.sum(), draws @ draws, 0.05)
    gaps, goal = bound - draws, math.log(len(_BETS_AGAINST) / 0.05)
    floors = [bet * gaps.sum() + (math.log1p(-bet) + bet) * (gaps @ gaps) for bet in _BETS_AGAINST]
    assert max(floors) == pytest.approx(goal)
    assert max(np.log1p(bet * gaps).sum() for bet in _BETS_AGAINST) >= goal
    assert draws.mean() < bound < 1.4 * draws.mean()


@pytest.mark.parametrize("hits", [0, 1, 10, 500])
@pytest.mark.parametrize("delta", [0.05, 1e-6])
def test_the_upper_bound_lies_a_little_above_clopper_and_pearsons(hits, delta):
    exact = stats.beta.isf(delta, hits + 1, 1000 - hits)
    assert 1 < (proven_upper_bound(1000, hits, hits, delta) - hits / 1000) / (exact - hits / 1000) < 2.2


@pytest.mark.parametrize(("draws", "total"), [(0, 0), (2, 0), (1000, 1000)])
def test_too_few_or_full_draws_leave_the_ceiling(draws, total):
    assert proven_upper_bound(draws, total, total, 0.05) == 1


def test_the_upper_bound_holds_whenever_one_stops():
    stops = 25 * 2 ** np.arange(8)
    hits = np.random.default_rng(1).binomial(np.diff(stops, prepend=0), 0.1, (300, 8)).cumsum(axis=1)
    bounds = np.array([[proven_upper_bound(n, k, k, 0.5) for n, k in zip(stops, run, strict=True)] for run in hits])
    assert 0.005 < np.mean(bounds.min(axis=1) < 0.1) < 0.5 / 5  # a few stops spend only a part of the risk


@pytest.mark.parametrize(("gap", "epsilon"), [(4, 0.2), (100, 0.2), (16, 0.05)])
def test_the_forecast_of_draws_is_right_to_a_small_factor(gap, epsilon):
    """The draws are 0 or gap^-1/2, which gives them the variance that the forecast assumes."""
    size = gap**-0.5

    def width(draws):
        hits = round(draws * size)
        lower = proven_lower_bound([[math.log(size)] * hits + [-math.inf] * (draws - hits)], 0.05)
        return math.log(proven_upper_bound(draws, hits * size, hits * size**2, 0.05)) - lower

    forecast = round(draws_for_proof(math.log(gap), epsilon, 0.05))
    assert width(forecast) < 2 * math.log1p(epsilon) < width(forecast // 5)


@pytest.mark.parametrize(("log_gap", "epsilon"), [(-5, 0.1), (math.inf, 0.1), (1, 0)])
def test_the_forecast_is_finite_at_the_extremes(log_gap, epsilon):
    assert draws_for_proof(0, 0.1, 0.05) <= draws_for_proof(log_gap, epsilon, 0.05) < math.inf
