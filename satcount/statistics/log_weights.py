"""Samples' weights, from their logarithms."""

import math

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]


def normalised(log_weights: Reals) -> Reals:
    """Weights that sum to 1. At least one logarithm must be finite."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def log_sum(log_weights: Reals) -> float:
    top = float(log_weights.max())
    return top if top == -math.inf else top + math.log(np.exp(log_weights - top).sum())


def effective_size(weights: Reals) -> float:
    """How many equally weighted samples these normalised weights are worth."""
    return 1 / float(weights @ weights)
