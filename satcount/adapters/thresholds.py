"""Decides in floating point whether a sum of decimals reaches a threshold, and says when it cannot be sure."""

import math

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError

ROUNDING = 1e-12  # relative
ROUNDED = f"The numbers have too many digits to be added exactly: a sum within a factor 1+{ROUNDING:g} of %s equals it."

_MOST_PLACES = 22  # higher powers of ten are no doubles


def exact_margin(terms: NDArray[np.float64], threshold: float, what: str) -> float | None:
    """Half of the last decimal place: no sum lies this near the threshold unless it is equal, and none rounds by more.

    None if the digits are too many for that. Whole numbers are meant to the last digit, so they are refused then.
    """
    numbers = np.append(terms[terms < 2 * threshold + 1], threshold)
    for places in range(_MOST_PLACES + 1):
        if threshold * 10.0**places * (len(numbers) if places else 1) >= 2**51:
            break
        if (np.round(numbers, places) == numbers).all():
            return 0.5 / 10**places
    if threshold < math.inf and not (numbers % 1).any() and (numbers < threshold * ROUNDING).any():
        raise InputError(f"{what} is over 2^51, so sums of whole numbers near it cannot be told apart; scale them down")
    return None


def margin(terms: NDArray[np.float64], threshold: float, what: str) -> float:
    return exact_margin(terms, threshold, what) or threshold * ROUNDING
