"""Marginals, as arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Shares(NamedTuple):
    """By variable, after an unused entry. Both sides are kept, since 1 less a tiny share has lost its digits."""

    when_true: NDArray[np.float64]
    when_false: NDArray[np.float64]
    errors: NDArray[np.float64]  # half-widths of intervals; infinite where they are unknown
    fixed: NDArray[np.int8]  # 1 or -1 if it is proved true or false in every model, and else 0

    @staticmethod
    def unfixed(when_true: NDArray[np.float64], errors: NDArray[np.float64]) -> "Shares":
        return Shares(when_true, 1 - when_true, errors, np.zeros(len(errors), np.int8))
