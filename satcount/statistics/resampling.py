"""Choosing among weighted things."""

import numpy as np
from numpy.typing import NDArray


def evenly_chosen(log_weights: NDArray[np.float64], count: int, generator: np.random.Generator) -> NDArray[np.intp]:
    """Systematic resampling: each place comes up as often as its weight says, to within one."""
    sums = np.exp(log_weights - log_weights.max()).cumsum()
    points = (np.arange(count) + generator.random()) / count * sums[-1]
    return sums.searchsorted(np.minimum(points, np.nextafter(sums[-1], 0)), "right")  # the last may round up to the sum
