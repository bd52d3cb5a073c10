"""An estimate of a probability."""

from dataclasses import replace

from satcount.results.estimate import Estimate


def as_probability(estimate: Estimate) -> Estimate:
    """Nothing above 1."""
    interval = estimate.log_interval
    return replace(
        estimate,
        log_value=estimate.log_value and min(0.0, estimate.log_value),
        log_interval=interval and (min(0.0, interval[0]), min(0.0, interval[1])),
        log_lower=estimate.log_lower and min(0.0, estimate.log_lower),
    )
