"""The loop, on models written in Python whose answers have closed forms."""

import math
from functools import partial

import numpy as np
import pytest

from satcount.kernels.splitting.levels import ArrayModel
from satcount.methods.splitting.capture import count_by_recapture
from satcount.methods.splitting.engine import Splitting
from satcount.options import Options
from satcount.options.count import COUNT_OPTIONS
from satcount.run.supervise import supervise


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


def run_with(work, **options):
    return supervise(work, Options(COUNT_OPTIONS, {"jobs": 1} | options))


def at_least(coins, heads):
    return sum(math.comb(coins, more) for more in range(heads, coins + 1))


def test_the_product_of_ratios_gives_a_binomial_tail():
    result = run_with(Splitting(partial(Coins, 16, 14), 1024).count, epsilon=0.03)
    assert result.count == pytest.approx(at_least(16, 14), rel=0.03)
    assert result.guarantee == "interval" and not result.biased
    assert 10**result.lower_bound_log10 < at_least(16, 14)


def test_recapture_gives_a_binomial_tail():
    result = run_with(partial(count_by_recapture, Splitting(partial(Coins, 16, 13), sweeps=3)), epsilon=0.03)
    assert result.count == pytest.approx(at_least(16, 13), rel=0.03)
    assert result.biased and result.lower_bound_log10 is None
