"""Signs that an interval from these replicates would lie."""

import math

from satcount.statistics.tally import Tally

FEWEST_REPLICATES = 24
_LARGEST_SHARE = 0.15
LARGEST_ERROR = 0.09
_FEWEST_CARRIERS = 18
_TREND_ERRORS = 3.5


def doubt(tally: Tally) -> str | None:
    """Why the replicates cannot carry an interval, in words; None if nothing is wrong."""
    pool = tally.pool()
    if pool.size < FEWEST_REPLICATES or tally.is_young:
        return f"Only {pool.size} runs finished, too few for an interval."
    largest = float(pool.shares.max())
    if largest > _LARGEST_SHARE or float(pool.shares @ pool.shares) * _FEWEST_CARRIERS > 1:
        return f"A few runs carry the mean (the largest gives {largest:.0%} of it), so the count may be far higher."
    if pool.relative_error > LARGEST_ERROR:
        return "The runs differ too much for an interval: their tails are heavy."
    if len(tally.stages) > 2:
        early, late = tally.halves()
        error = math.hypot(early.relative_error, late.relative_error)
        if late.log_mean - early.log_mean > _TREND_ERRORS * error + 1e-6:
            return "The estimate still grows with the budget, so it is likely too low."
    return None
