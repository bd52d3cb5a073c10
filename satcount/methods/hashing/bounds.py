"""A proven interval for the count from the sizes of independent cells, valid whenever sampling stops.

If the count is S, a cell of m XORs has X models with mean mu = S / 2^m and, by pairwise independence, variance at most
mu. So for any bet b, the factor max(0, 1 + b (X - mu))^2 / (1 + b^2 mu) has mean at most 1: this is the function behind
Cantelli's inequality. Each cell has a fresh hash and an m chosen beforehand, so the product of factors is a
non-negative supermartingale, and so is a fixed mixture over bets. By Ville's inequality it ever reaches 2 / delta with
probability at most delta / 2. With 0 < b the factor falls as S grows, and with -1 <= b < 0 it rises, so each sign
rules out one tail.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satcount.numbers import LN2

_RESERVE = 0.02  # the share of wealth that is never bet, so that one odd cell cannot end the game
_BET_RATIO = 2.5
_FURTHEST = 60.0  # in natural logarithms from the estimate: no bound is sought beyond


class Cell(NamedTuple):
    hashes: int
    models: int


def log_estimate(cells: Sequence[Cell]) -> float:
    """The models found, over the share of the space that was searched."""
    fewest = min(cell.hashes for cell in cells)
    share = math.fsum(2.0 ** (fewest - cell.hashes) for cell in cells)
    return math.log(sum(cell.models for cell in cells) / share) + fewest * LN2


def models_needed(epsilon: float, delta: float) -> float:
    """About how many, in a few cells, bring the interval within epsilon."""
    return 3 * math.log(4 / delta) * (1 + epsilon) / epsilon**2


def log_interval(cells: Sequence[Cell], epsilon: float, delta: float) -> tuple[float, float]:
    """Some cell has a model. An end is infinite where nothing is ruled out. Epsilon only tunes the bets."""
    hashes, models = np.array(cells, float).T
    least = 0.6 * epsilon / (1 + epsilon)
    bets = least * _BET_RATIO ** np.arange(1 + max(1, int(-math.log(least, _BET_RATIO))))
    bets = np.minimum(bets, 1)[:, None]
    log_prior = np.log([0.5] + [0.5 / (len(bets) - 1)] * (len(bets) - 1))
    centre = log_estimate(cells)

    def ruled_out(log_count: float, side: int) -> bool:
        means = np.exp(np.minimum(log_count - hashes * LN2, 200))
        factors = np.maximum(0, 1 - side * bets * (models - means)) ** 2 / (1 + bets**2 * means)
        wealth = np.log(_RESERVE + (1 - _RESERVE) * factors).sum(axis=1) + log_prior
        return bool(np.logaddexp.reduce(wealth) >= math.log(2 / delta))

    def end(side: int) -> float:
        near, far = 0.0, _FURTHEST
        if not ruled_out(centre + side * far, side):
            return side * math.inf
        while far - near > 1e-3 * far + 1e-12:
            middle = (near + far) / 2
            near, far = (near, middle) if ruled_out(centre + side * middle, side) else (middle, far)
        return centre + side * far

    return end(-1), end(1)
