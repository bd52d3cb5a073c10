import math

import numpy as np
import pytest

from satcount.methods.hashing.bounds import Cell, log_interval, models_needed

LOG_COUNT = 30 * math.log(2)


def poisson(rng, mean):
    return rng.poisson(mean)


def two_point(rng, mean):
    """Variance equal to the mean, as skewed as a subspace of models makes it."""
    return mean * rng.choice([0, 1, 2], p=[0.5 / mean, 1 - 1 / mean, 0.5 / mean])


def cantelli(rng, mean):
    """The law for which Cantelli's inequality is tight, at three standard deviations."""
    return mean + math.sqrt(mean) * (3 if rng.random() < 0.1 else -1 / 3)


@pytest.mark.parametrize("law", [poisson, two_point, cantelli])
def test_the_interval_holds_at_every_stage_together(law):
    rng, missed = np.random.default_rng(1), 0
    for _ in range(60):
        cells = [Cell(30 - bits, law(rng, 2**bits)) for bits in (5, 7, 9, 9, 9, 9)]
        intervals = [log_interval(cells[:end], 0.2, 0.3) for end in (2, 3, 4, 6)]
        missed += not all(low <= LOG_COUNT <= high for low, high in intervals)
    assert missed <= 0.3 * 60


def test_one_cell_gives_no_more_than_cantelli_allows():
    models, delta = 1000, 0.1
    for end in log_interval([Cell(0, models)], 0.15, delta):
        mean = math.exp(end)
        assert 2 / delta - 1 <= (models - mean) ** 2 / mean <= 3 * 2 / delta


@pytest.mark.parametrize(("epsilon", "delta"), [(0.8, 0.2), (0.05, 0.05), (0.02, 1e-6)])
def test_a_few_times_the_forecast_reaches_epsilon(epsilon, delta):
    size = round(models_needed(epsilon, delta) / 8)
    low, high = log_interval([Cell(10, size)] * 16, epsilon, delta)
    assert high - low < 2 * math.log1p(epsilon)
    assert low < math.log(size << 10) < high
