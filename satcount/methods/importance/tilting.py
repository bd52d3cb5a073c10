"""Which samples the next law is fitted to: the elites (cross-entropy), or all of them at a temperature (MinxEnt).

Scores are to be raised. `log_ratios` is each sample's log of prior density over sampling density, up to a constant;
an optimiser, which has no prior to stay near, leaves it out.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satcount.statistics.log_weights import Reals, effective_size, normalised

_BISECTIONS = 40
_COLDEST = 50.0  # multiplier times the gap below the best score at which the other samples no longer count


@dataclass(frozen=True)
class Tilt:
    weights: Reals  # by sample, summing to 1
    level: float  # the elites' least score, or the mean score that the temperature gives
    multiplier: float = math.inf  # MinxEnt's inverse temperature


def flattened(log_weights: Reals, least_size: float) -> Reals:
    """Normalised weights, raised to the highest power up to 1 that leaves them this effective size.

    Likelihood ratios in many dimensions put all weight on one sample, and a law fitted to that collapses. Flattening
    changes only the law that is learned, so it never biases an estimate drawn from that law.
    """
    weights = normalised(log_weights)
    if effective_size(weights) >= least_size:
        return weights
    alive = np.isfinite(log_weights)
    logs, low, high = log_weights[alive], 0.0, 1.0
    for _ in range(_BISECTIONS // 2):
        power = (low + high) / 2
        low, high = (power, high) if effective_size(normalised(power * logs)) >= least_size else (low, power)
    weights[alive] = normalised(low * logs)
    return weights


def elite_level(scores: Reals, rarity: float, target: float = math.inf) -> float:
    """The score that the best share `rarity` of the samples reach, but at most the target."""
    rank = len(scores) - max(1, math.ceil(rarity * len(scores)))
    return min(target, float(np.partition(scores, rank)[rank]))


def cross_entropy_tilt(
    scores: ArrayLike,
    rarity: float,
    target: float = math.inf,
    log_ratios: Reals | None = None,
    least_size: float = 1,
) -> Tilt:
    """The elites, each with its likelihood ratio. See `flattened` for `least_size`."""
    values, logs = _prepared(scores, log_ratios)
    level = elite_level(values[logs > -math.inf], rarity, target)
    return Tilt(flattened(np.where(values >= level, logs, -math.inf), least_size), level)


def minxent_tilt(
    scores: ArrayLike,
    rarity: float,
    target: float = math.inf,
    log_ratios: Reals | None = None,
    least_size: float = 1,
) -> Tilt:
    """The law nearest the prior whose mean score is the elite level: weights of ratio * exp(multiplier * score).

    Scores above the target count as the target, so that reaching it gives all samples in the event their plain ratio.
    """
    values, logs = _prepared(scores, log_ratios)
    values = np.minimum(values, target)
    level = elite_level(values[logs > -math.inf], rarity)
    multiplier = solve_multiplier(values, level, logs)
    return Tilt(flattened(_tilted(values, logs, multiplier), least_size), level, multiplier)


def solve_multiplier(scores: Reals, mean: float, log_ratios: Reals) -> float:
    """The inverse temperature at which the weighted mean score is `mean`.

    It is 0 if the mean is reached untilted, and infinite if only the best samples reach it.
    """

    def reaches(multiplier: float) -> bool:
        return float(normalised(_tilted(scores, log_ratios, multiplier)) @ scores) >= mean

    alive = log_ratios > -math.inf
    best = float(scores[alive].max())
    if mean >= best:
        return math.inf
    if reaches(0):
        return 0.0
    gap = best - float(scores[alive & (scores < best)].max())
    coldest = (_COLDEST + float(np.ptp(log_ratios[alive]))) / gap
    low, high = 0.0, 1 / (best - float(scores[alive].min()))
    while high < coldest and not reaches(high):
        low, high = high, 2 * high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if reaches(middle) else (middle, high)
    return high


def _tilted(scores: Reals, log_ratios: Reals, multiplier: float) -> Reals:
    best = scores[log_ratios > -math.inf].max()
    if multiplier == math.inf:
        return np.where(scores == best, log_ratios, -math.inf)
    return log_ratios + multiplier * (scores - best)


def _prepared(scores: ArrayLike, log_ratios: Reals | None) -> tuple[Reals, Reals]:
    """A sample that scores -inf is infeasible: it gets no weight, and a finite score that keeps sums finite."""
    values = np.asarray(scores, np.float64)
    logs = np.zeros(len(values)) if log_ratios is None else log_ratios
    feasible = (values > -math.inf) & (logs > -math.inf)
    if not feasible.any():
        raise ValueError("no sample has a finite score and a positive likelihood ratio")
    return np.where(feasible, values, values[feasible].min()), np.where(feasible, logs, -math.inf)
