import math

import numpy as np
import pytest

from satcount.methods.importance.families import Bernoullis, Categoricals, refitted
from satcount.methods.importance.tilting import cross_entropy_tilt, flattened, minxent_tilt, solve_multiplier
from satcount.statistics.log_weights import effective_size


def test_elites_keep_their_likelihood_ratios():
    tilt = cross_entropy_tilt([1, 5, 3, 4], 0.5, log_ratios=np.log([9.0, 1, 9, 3]))
    assert tilt.level == 4
    assert tilt.weights == pytest.approx([0, 0.25, 0, 0.75])


def test_the_level_stops_at_the_target():
    assert cross_entropy_tilt([1, 5, 3, 4], 0.25, target=3).weights == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])


@pytest.mark.parametrize("tilt", [cross_entropy_tilt, minxent_tilt])
def test_infeasible_samples_get_no_weight(tilt):
    weights = tilt([-math.inf, 1, 2, 3, -math.inf], 0.6).weights
    assert weights[0] == weights[4] == 0
    assert weights.sum() == pytest.approx(1)


def test_the_multiplier_of_a_binomial_score_is_the_logit_of_its_mean():
    scores = np.arange(21.0)
    log_ratios = np.log([math.comb(20, k) for k in range(21)])
    assert solve_multiplier(scores, 16, log_ratios) == pytest.approx(math.log(4))
    assert solve_multiplier(scores, 9, log_ratios) == 0
    assert solve_multiplier(scores, 20, log_ratios) == math.inf


def test_flattening_reaches_the_effective_size_and_revives_nothing():
    weights = flattened(np.array([0, -50, -60, -70, -math.inf]), 3)
    assert effective_size(weights) == pytest.approx(3, rel=1e-3)
    assert weights[4] == 0


def test_a_refit_smooths_floors_and_leaves_unused_rows():
    table = np.array([[0.5, 0.5, 0], [0.2, 0.3, 0.5]])
    tallies = np.array([[2.0, 0, 0], [0, 0, 0]])
    assert refitted(table, tallies, 0.5, 0.01) == pytest.approx(np.array([[0.75, 0.25, 0], table[1]]))
    assert refitted(table, tallies, 1, 0.01)[0] == pytest.approx([0.99, 0.01, 0])


@pytest.mark.parametrize("tilt", [cross_entropy_tilt, minxent_tilt])
@pytest.mark.parametrize(
    ("prior", "target", "chance"),
    [
        (Bernoullis(np.full(30, 0.5)), 28, (1 + 30 + 435) / 2**30),
        (Categoricals.uniform([4] * 10 + [2] * 2), 31, 13 / 2**22),
    ],
)
def test_a_learned_law_estimates_a_rare_sum(tilt, prior, target, chance):
    rng, law = np.random.default_rng(1), prior
    for _ in range(10):
        samples = law.draw(rng, 2000)
        ratios = prior.log_density(samples) - law.log_density(samples)
        law = law.fitted(samples, tilt(samples.sum(axis=1), 0.1, target, ratios).weights, 0.7, 0.001)
    samples = law.draw(rng, 50_000)
    ratios = np.exp(prior.log_density(samples) - law.log_density(samples))
    assert np.mean(ratios * (samples.sum(axis=1) >= target)) == pytest.approx(chance, rel=0.03)
