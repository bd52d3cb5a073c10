import math
from types import SimpleNamespace

import numpy as np
import pytest

from satcount.statistics.resampling import evenly_chosen

LOG_WEIGHTS = np.array([-math.inf, math.log(0.15), math.log(0.6), -math.inf, math.log(0.25), -math.inf])


def tallied(count, offset, shift=0):
    chosen = evenly_chosen(LOG_WEIGHTS + shift, count, SimpleNamespace(random=lambda: offset))
    return np.bincount(chosen, minlength=len(LOG_WEIGHTS))


@pytest.mark.parametrize("count", [1, 7, 333])
@pytest.mark.parametrize("shift", [0, 1e4, -1e4])
def test_each_place_comes_up_as_its_weight_says_within_one_and_exactly_on_average(count, shift):
    tallies = np.array([tallied(count, offset, shift) for offset in (np.arange(20) + 0.5) / 20])
    assert np.abs(tallies - count * np.exp(LOG_WEIGHTS)).max() < 1
    assert tallies.mean(axis=0) == pytest.approx(count * np.exp(LOG_WEIGHTS))


@pytest.mark.parametrize("offset", [0.0, math.nextafter(1, 0)])
def test_the_extreme_offsets_choose_only_places_with_weight(offset):
    assert np.flatnonzero(tallied(1000, offset)).tolist() == [1, 2, 4]
