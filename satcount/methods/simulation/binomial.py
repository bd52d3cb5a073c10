"""A confidence sequence for the chance of a hit: it holds at all times at once, so sampling may stop at any.

For any tilt t, exp(t hits) / (1 + p (exp(t) - 1))^trials is a non-negative martingale of mean 1 under the true chance
p. By Ville's inequality it ever reaches 1 / a with probability at most a. Solving for p gives a bound from below for
t > 0 and from above for t < 0. The tilts share delta. By convexity all this holds also for draws that are worth
anything from 0 to 1.
"""

import math

_LARGEST_TILT = 16  # the best tilt for a few hits, or a few misses, is below this
_SMALLER_TILTS = 3  # for a run that goes on past epsilon


class ChanceBounds:
    """Half of delta goes to the tilt that reaches epsilon soonest where hits are rare, the rest to its doublings."""

    def __init__(self, epsilon: float, delta: float) -> None:
        best = min(max(math.log1p(epsilon), 1e-9), 1)
        doublings = range(-_SMALLER_TILTS, math.ceil(math.log2(_LARGEST_TILT / best)) + 1)
        self._best = best, math.log(4 / delta)
        others = math.log(4 * (len(doublings) - 1) / delta)
        self._tilts = [(best * 2.0**step, others) if step else self._best for step in doublings]

    def interval(self, hits: float, trials: int) -> tuple[float, float]:
        def bound(tilt: float, log_odds: float) -> float:
            return math.expm1((tilt * hits - log_odds) / trials) / math.expm1(tilt)

        low = max(bound(tilt, log_odds) for tilt, log_odds in self._tilts)
        high = min(bound(-tilt, log_odds) for tilt, log_odds in self._tilts)
        return max(low, 0.0), min(high, 1.0)

    def hits_needed(self) -> float:
        """About how many reach epsilon where they are rare. Fewer do where they are common."""
        tilt, log_odds = self._best
        return 2 * log_odds / tilt**2 * (1 + tilt)
