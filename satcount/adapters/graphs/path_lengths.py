"""The distribution of the lengths of paths, from the histograms that runs gather."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from satcount.adapters.graphs.adjacency import Adjacency

_MOST_WHOLE_BINS = 4096
_FINE_BINS = 16_384
_MOST_ROWS = 60  # where lengths are grouped
_MERGERS = (1, 2, 5, 10, 20, 50, 100, 200, 500)


@dataclass(frozen=True)
class Bins:
    """One for each whole length if there are few; else narrow ones, which are merged once their range is known."""

    count: int
    width: float
    single_lengths: bool

    @staticmethod
    def covering(graph: Adjacency) -> "Bins":
        longest_out = np.zeros(graph.size)
        np.maximum.at(longest_out, graph.tails, graph.values)
        longest, whole = float(longest_out.sum()), bool((graph.values % 1 == 0).all())
        if whole and longest <= max(_MOST_WHOLE_BINS, graph.size):
            return Bins(int(longest) + 1, 1.0, True)
        width = _round_up(longest / _FINE_BINS)
        return Bins(int(longest / width) + 2, width, False)

    def distribution(self, histograms: Sequence[tuple[float, Sequence[float]]]) -> dict[str, Any]:
        """From each run's weight and its logarithms of counts. A ratio of sums, since runs differ in their totals."""
        weights = np.array([weight for weight, _ in histograms])
        logs = np.array([histogram for _, histogram in histograms]).reshape(len(weights), self.count)
        seen = np.flatnonzero((logs > -math.inf).any(axis=0))
        if not len(seen):
            return {"lengths": [], "length_step": self.width}
        merged = 1 if self.single_lengths else next(size for size in _MERGERS if np.ptp(seen) < size * _MOST_ROWS)
        rows, firsts = np.unique(seen // merged, return_index=True)
        logs = np.logaddexp.reduceat(logs[:, seen], firsts, axis=1) + np.log(weights)[:, None]
        log_counts = np.logaddexp.reduce(logs, axis=0)
        log_total = np.logaddexp.reduce(log_counts)
        shares, by_run = np.exp(log_counts - log_total), np.exp(logs - log_total)
        errors = np.sqrt(((by_run - np.outer(by_run.sum(axis=1), shares)) ** 2).sum(axis=0))
        errors *= len(weights) > 1  # complete search gives one histogram, and only rounding is left here
        step = float(f"{self.width * merged:.12g}")
        lengths = [int(row) if self.single_lengths else float(f"{row * step:.12g}") for row in rows]
        table = zip(lengths, shares.tolist(), errors.tolist(), (log_counts / math.log(10)).tolist(), strict=True)
        keys = ("length", "probability", "standard_error", "log10")
        return {"lengths": [dict(zip(keys, row, strict=True)) for row in table], "length_step": step}


def _round_up(width: float) -> float:
    return 10.0 ** math.ceil(math.log10(width)) if width > 0 else 1.0
