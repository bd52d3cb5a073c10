"""From replicates to a mean, its standard error, and bounds that need no assumption."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from satcount.results.estimate import StandardError

_VOUCHING_ERRORS = 4.5
_BETS = np.array([0.02, 0.1, 0.3, 0.6, 0.85, 0.999])
_BETS_AGAINST = np.array([0.003, 0.015, 0.06, 0.25, 0.7, 0.95])


class Pool:
    """A weighted mean of replicates given as logarithms. The weights must not depend on the values."""

    def __init__(self, logs: NDArray[np.float64], weights: NDArray[np.float64]) -> None:
        self.size = len(logs)
        top = float(logs.max()) if self.size else -math.inf
        self.log_mean, self.relative_error, self.freedom = top, math.inf, 1.0
        self.all_equal = False
        self.shares = self.ratios = np.zeros(self.size)
        if top == -math.inf:
            return
        weights = weights / weights.sum()
        values = np.exp(logs - top)
        mean = float(weights @ values)
        self.log_mean = top + math.log(mean)
        self.ratios = values / mean
        self.shares = weights * self.ratios
        if self.size < 2:
            return
        self.all_equal = bool(values.min() > 1 - 1e-9)
        squares = (self.shares - weights) ** 2 / (1 - weights)
        variance = float(squares.sum())
        self.relative_error = math.sqrt(variance)
        # Satterthwaite's rule with the observed fourth moment: few degrees of freedom where a few runs set the spread.
        observed = 3 * variance**2 / max(float(squares @ squares), 1e-300)
        self.freedom = max(2.0, min(1 / float(weights @ weights) - 1, observed))

    @property
    def log_likely(self) -> float:
        """What the true mean is likely to be at least."""
        return self.log_mean + math.log(max(0.1, 1 - 2 * self.relative_error))

    @property
    def log_suspected(self) -> float:
        """The same, as a reason to doubt another estimate: one lucky run among wild ones is hardly that."""
        return self.log_mean + math.log(max(0.02, 1 - 2 * self.relative_error))

    @property
    def log_vouched(self) -> float:
        """What the true mean is all but sure to be at least."""
        return self.log_mean + math.log(max(0.001, 0.97 - _VOUCHING_ERRORS * self.relative_error))


def student_interval(log_mean: float, error: StandardError, delta: float) -> tuple[float, float]:
    reach = student_quantile(delta, error.freedom) * error.relative + error.unseen
    # Replicates are skewed to the right, so a mean that is too low comes with an error that is too small.
    return log_mean - reach, log_mean + reach * (1 + min(reach, 1))


def student_quantile(delta: float, freedom: float) -> float:
    """The t that Student's law exceeds in size with probability delta, by inverting Wallace's approximation."""
    from statistics import NormalDist

    z = -NormalDist().inv_cdf(max(delta / 2, 1e-300))
    corrected = z * (8 * freedom + 3) / (8 * freedom + 1)
    return math.sqrt(freedom * math.expm1(min(600, corrected**2 / freedom)))


def proven_lower_bound(stages: Sequence[Sequence[float]], delta: float) -> float:
    """The log of a bound that the true mean exceeds with probability 1 - delta, whenever sampling was stopped.

    If the mean is z, the product of 1 + bet * (X / z - 1) over replicates X is a non-negative martingale, and so is a
    fixed mixture of such products over bets and over the stage at which betting starts. By Ville's inequality it ever
    reaches 1 / delta with probability at most delta. The bound is the largest z for which it has.
    """
    stages = [stage for stage in stages if stage]
    logs = np.array([log for stage in stages for log in stage])
    if not len(logs) or logs.max() == -math.inf:
        return -math.inf
    starts = np.cumsum([0] + [len(stage) for stage in stages[:-1]])
    ranks = np.arange(len(stages))
    log_prior = np.log(2 / ((ranks + 2) * (ranks + 3)) / len(_BETS))

    def rejected(log_z: float) -> bool:
        ratios = np.exp(np.minimum(logs - log_z, 600))
        gains = np.add.reduceat(np.log1p(_BETS[:, None] * (ratios - 1)), starts, axis=1)
        wealth = gains[:, ::-1].cumsum(axis=1)[:, ::-1] + log_prior
        return bool(np.logaddexp.reduce(wealth, axis=None) >= -math.log(delta))

    high, reach = float(logs.max()), 1.0
    while not rejected(high - reach):
        reach *= 4
        if reach > 1000:
            return -math.inf
    low = high - reach
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (middle, high) if rejected(middle) else (low, middle)
    return low


def proven_upper_bound(draws: int, total: float, squares: float, delta: float) -> float:
    """A bound that the true mean of draws from [0, 1] stays under with probability 1 - delta, whenever they stopped.

    If the mean is z, the product of 1 + bet * (z - X) over the draws X is a non-negative martingale, so by Ville's
    inequality it ever reaches 1 / share with probability at most share. For y >= -1, log(1 + bet * y) is at least
    bet * y - cost * y^2, where cost = -log(1 - bet) - bet (Fan, Grama and Liu). So the `total` of the draws and of
    their `squares` give the logarithm a floor that is quadratic in z. The product rises with z, so all z past a root
    are out.
    """
    bets, costs = _BETS_AGAINST, -np.log1p(-_BETS_AGAINST) - _BETS_AGAINST
    slopes = bets * draws + 2 * costs * total
    debts = bets * total + costs * squares + math.log(len(bets) / delta)
    room = slopes**2 - 4 * costs * draws * debts
    solved = (room >= 0) & (slopes > 0)
    return float(np.min(2 * debts[solved] / (slopes[solved] + np.sqrt(room[solved])), initial=1))


def draws_for_proof(log_gap: float, epsilon: float, delta: float) -> float:
    """About how many draws bring the two proven bounds within epsilon, if the ceiling is e^`log_gap` times the mean.

    The draws' relative variance is below the gap, and in practice near its square root.
    """
    gap, odds = math.exp(min(max(log_gap, 0.0), 300)), math.log(20 * len(_BETS_AGAINST) / delta)
    reach = max(math.log1p(epsilon), 1e-9)
    return odds * (gap / reach + 2 * (math.sqrt(gap) - 1) / reach**2)
