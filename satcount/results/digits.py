"""How much of a total is known where complete search has summed it as logarithms in floating point."""

import math

from satcount import numbers
from satcount.numbers import Number

_ROUNDING = 2.0**-53
_MOST_DIGITS = 14
_FEWEST_DIGITS = 8  # a real total that keeps fewer is no longer called exact
_WHOLE_MARGIN = 2.0**-10  # an integer is rounded only if errors 500 times the expected ones would not change it


def total_from_log(log_total: float, steps: int, count_is_integer: bool) -> Number | None:
    """The total, cut to the digits that `steps` rounded operations leave; None if they are too few to be exact.

    Each step is off by a rounding of the logarithm, which is a relative error of the total that grows with its size.
    The errors add up like a random walk. A `count_is_integer` total is an integer, and needs every digit.
    """
    if log_total == -math.inf:
        return 0 if count_is_integer else numbers.from_log(log_total)
    error = _ROUNDING * (1 + abs(log_total)) * math.sqrt(max(1, steps))
    if count_is_integer:
        return round(math.exp(log_total)) if log_total < math.log(_WHOLE_MARGIN / error) else None
    digits = min(_MOST_DIGITS, math.floor(-math.log10(error)))
    return numbers.rounded(numbers.from_log(log_total), digits) if digits >= _FEWEST_DIGITS else None
