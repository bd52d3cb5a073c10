"""The D-spectrum: for each size, the share of the sets of edges whose failure is the network's."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from satcount.adapters.reliability.network import Reals
from satcount.numbers import LN10
from satcount.statistics.log_weights import log_sum
from satcount.workers.recipe import Replicate

CURVE_FAILURES = (
    1e-12, 1e-9, 1e-6, 1e-5, 1e-4, 1e-3, 0.002, 0.005, 0.01, 0.02, 0.05,
    0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9,
)  # fmt: skip


def log_choices(edges: int) -> Reals:
    """The log of the number of sets of each size."""
    sizes = np.arange(1, edges + 1)
    return np.concatenate([[0.0], np.cumsum(np.log((edges + 1 - sizes) / sizes))])


def log_size_chances(edges: int, failure: float) -> Reals:
    """The log of the probability that just so many edges fail."""
    sizes = np.arange(edges + 1)
    return log_choices(edges) + sizes * math.log(failure) + (edges - sizes) * math.log1p(-failure)


def log_shares_of(failure_sets: Sequence[int], edges: int) -> Reals:
    logs = np.array([math.log(count) if count else -math.inf for count in failure_sets])
    return np.minimum(0.0, logs - log_choices(edges)[: len(logs)])


class Spectrum:
    """The weighted mean of replicates whose extras are the logs of spectra. Its first sizes may be known exactly."""

    def __init__(self, replicates: Sequence[tuple[float, Replicate]], failure_sets: Sequence[int] = ()) -> None:
        self._exact = failure_sets
        self._weights = np.array([weight for weight, _ in replicates])
        logs = np.array([replicate.extra for _, replicate in replicates])
        self.edges = logs.shape[1] - 1
        top = np.nan_to_num(logs.max(axis=0), neginf=0.0)
        scaled = np.exp(logs - top)
        means = self._weights @ scaled
        with np.errstate(divide="ignore"):
            self.log_shares: Reals = top + np.log(means)
        self._deviations = np.divide(scaled, means, out=np.ones_like(scaled), where=means > 0) - 1
        self._deviations[:, : len(failure_sets)] = 0

    @staticmethod
    def exactly(failure_sets: Sequence[int]) -> "Spectrum":
        return Spectrum([(1.0, Replicate(0.0, extra=log_shares_of(failure_sets, len(failure_sets) - 1)))], failure_sets)

    def _error(self, deviations: Reals) -> Any:
        """The relative standard error; 1 where a single replicate cannot tell."""
        if len(self._weights) == 1:
            return np.full(deviations.shape[1:], float(len(self._exact) <= self.edges))
        return np.sqrt((self._weights**2 / (1 - self._weights)) @ deviations**2)

    def at(self, failure: float) -> tuple[float, float]:
        """The log of the network's failure probability, and its relative standard error."""
        terms = self.log_shares + log_size_chances(self.edges, failure)
        total = log_sum(terms)
        if total == -math.inf:
            return total, 1.0
        return min(total, 0.0), float(self._error(self._deviations @ np.exp(terms - total)))

    def effective_permutations(self, failure: float, permutations: int) -> float:
        """How many of these plain permutations carry the estimate. One with anchor x gives P(x or more edges fail)."""
        chances = log_size_chances(self.edges, failure)
        log_tails = np.logaddexp.accumulate(chances[::-1])[::-1]
        anchors = np.diff(np.exp(self.log_shares), prepend=0.0)
        seen = anchors > 1e-15
        log_anchors, log_tails = np.log(anchors[seen]), log_tails[seen]
        return permutations * math.exp(2 * log_sum(log_anchors + log_tails) - log_sum(log_anchors + 2 * log_tails))

    def details(self) -> dict[str, Any]:
        log_sets = self.log_shares + log_choices(self.edges)
        sets: list[float | None] = [math.exp(log) if log < math.log(sys.float_info.max) else None for log in log_sets]
        sets[: len(self._exact)] = self._exact
        errors = self._error(self._deviations)
        errors[: len(self._exact)] = 0
        points = [(failure, *self.at(failure)) for failure in CURVE_FAILURES]
        return {
            "spectrum": np.exp(np.minimum(self.log_shares, 0)).tolist(),
            "spectrum_error": errors.tolist(),
            "failure_sets": sets,
            "exact_sizes": len(self._exact),
            "curve": [
                {"failure": failure, "log10": log / LN10, "relative_error": error}
                for failure, log, error in points
                if log > -math.inf
            ],
        }
