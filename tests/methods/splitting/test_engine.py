"""The loop, on models written in Python whose answers have closed forms."""

import math
from functools import partial

import numpy as np
import pytest

from satcount.counting.options import COUNT_OPTIONS
from satcount.kernels.splitting.levels import ArrayModel, Population
from satcount.kernels.stop import Stop
from satcount.methods.splitting.capture import chapman, recapture_task, schnabel
from satcount.methods.splitting.engine import Splitting
from satcount.options import Options
from satcount.schedule.scheduler import settle
from satcount.schedule.supervisor import Supervisor, supervise


class Coins(ArrayModel):
    """Tosses with at least `heads` heads."""

    def __init__(self, coins, heads):
        super().__init__(coins, np.int8, heads, coins * math.log(2))

    def draw_array(self, count, generator):
        return generator.integers(0, 2, (count, self.width))

    def score_array(self, points):
        return points.sum(axis=1)

    def move_array(self, points, scores, level, generator):
        tosses = generator.integers(0, 2, points.shape[::-1], np.int8)
        for coin, toss in zip(points.T, tosses, strict=True):
            scores -= coin
            coin[:] = toss | (scores < level)
            scores += coin
        return points, scores


def result_of(work, **options):
    return supervise(work, Options(COUNT_OPTIONS, {"jobs": 1} | options))


def settled(make):
    return lambda run: settle(make(run), run)


def at_least(coins, heads):
    return sum(math.comb(coins, more) for more in range(heads, coins + 1))


def test_the_product_of_ratios_gives_a_binomial_tail():
    result = result_of(settled(Splitting(partial(Coins, 16, 14), 1024).task), epsilon=0.015)
    assert result.count == pytest.approx(at_least(16, 14), rel=0.02)
    assert result.guarantee == "interval" and not result.biased
    assert 10**result.lower_bound_log10 < at_least(16, 14)


def test_recapture_gives_a_binomial_tail():
    result = result_of(settled(partial(recapture_task, Splitting(partial(Coins, 16, 13), sweeps=3))), epsilon=0.03)
    assert result.count == pytest.approx(at_least(16, 13), rel=0.03)
    assert result.biased and result.lower_bound_log10 is None


def test_a_search_keeps_the_best_particle():
    def best_of_first_climb(run):
        for population in Splitting(partial(Coins, 40, math.inf), 16).search(run):
            if not population.size:
                return population.best, population.best_score

    best, score = Supervisor(Options(COUNT_OPTIONS, {})).call(best_of_first_climb)
    assert score == 40 and best.tolist() == [1] * 40


@pytest.mark.parametrize("size", [3, 10])
def test_resizing_gives_every_particle_the_same_expected_copies(size):
    population = Population(Coins(60, 60), np.random.SeedSequence(1), Stop())
    copies = np.zeros(7)
    for _ in range(2000):
        population.draw(7)
        parents = population.fingerprints()
        population.resize(size)
        copies += (parents[:, None] == population.fingerprints()).sum(axis=1)
    assert copies / 2000 == pytest.approx(size / 7, abs=0.04)


def test_chapman_and_his_variance_fit_hypergeometric_catches():
    sizes, variances = chapman(300, 400, np.random.default_rng(1).hypergeometric(300, 1700, 400, 40_000))
    assert sizes.mean() == pytest.approx(2000, rel=0.002)
    assert variances.mean() == pytest.approx(sizes.var(), rel=0.03)


def test_schnabel_on_catches_with_replacement():
    catches = np.random.default_rng(1).integers(0, 2000, (300, 5, 200), np.uint64)
    assert np.mean([schnabel(series) for series in catches]) == pytest.approx(2000, rel=0.015)
