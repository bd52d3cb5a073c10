"""Cross-entropy and MinxEnt: learn a law with independent variables, then count by importance sampling from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.adapters.integer.levels import prices_of
from satcount.formats.program import Rows
from satcount.kernels.stop import Stop
from satcount.methods.importance.families import Categoricals, refitted
from satcount.methods.importance.learning import Learner
from satcount.methods.importance.options import LEARNING_RATE
from satcount.methods.options import BUDGET
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.statistics.log_weights import Reals, effective_size
from satcount.workers.recipe import Recipe, Replicate, Seed

_HIGHEST_FLOOR = 0.1
_EVEN_BINS = 16
_BATCH_CELLS, _MOST_ROUND_CELLS = 1 << 19, 1 << 22
_SAMPLES_A_PARAMETER, _FEWEST_SAMPLES = 20, 2000
_VARIABLE_WORK, _ENTRY_WORK = 50, 5  # in a sample


@dataclass(frozen=True, eq=False)
class _Law:
    """Variable i picks a bin by `bins`, and then a value from `edges[i, bin]` up to the next edge, uniformly."""

    rows: Rows
    prices: Reals | None
    edges: NDArray[np.int64]
    bins: Categoricals

    def batches(self, rng: np.random.Generator, size: int, stop: Stop) -> Iterator[tuple[NDArray[Any], Reals, Reals]]:
        """Bins, scores (0 for a solution) and the logarithms of 1 / chance."""
        rows, variables = self.rows, np.arange(len(self.edges))
        batch = max(1, _BATCH_CELLS // max(len(variables), len(rows.variables)))
        widths = np.diff(self.edges)
        log_ratios = np.log(np.maximum(widths, 1) / np.maximum(self.bins.table, 1e-300))
        for done in range(0, size, batch):
            stop.check()
            bins = self.bins.draw(rng, min(batch, size - done))
            values = self.edges[variables, bins]
            if widths.max() > 1:
                values += rng.integers(widths[variables, bins])
            sums = np.add.reduceat(values[:, rows.variables] * rows.coefficients, rows.starts[:-1], axis=1)
            misses = np.maximum(np.maximum(rows.low - sums, sums - rows.high), 0)
            penalties = (misses > 0).sum(axis=1) if self.prices is None else misses @ self.prices
            yield bins.astype(np.uint8), -penalties.astype(np.float64), log_ratios[variables, bins].sum(axis=1)

    def replicate(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        batches = self.batches(np.random.default_rng(seed), budget, stop)
        totals = [np.logaddexp.reduce(log_ratios[scores == 0]) for _, scores, log_ratios in batches]
        work = budget * (_VARIABLE_WORK * len(self.edges) + _ENTRY_WORK * len(self.rows.variables))
        return Replicate(float(np.logaddexp.reduce(totals)) - math.log(budget), work=work)

    def sampler(self) -> Any:
        return self.replicate


def learned_sampling(method: str, rows: Rows, run: Run) -> Sampling:
    edges = _edges(rows.spans)
    widths = np.diff(edges)
    law = _Law(rows, prices_of(rows, run), edges, Categoricals(widths / widths.sum(axis=1, keepdims=True)))
    learner = _BinChances(law, run)
    learner.learn(method, run)
    fixed = run.options[BUDGET]
    return Sampling(Recipe(method, learner.law.sampler, fixed or 1024, fixed or 1 << 24), run)


def _edges(spans: NDArray[np.int64]) -> NDArray[np.int64]:
    """A bin for each value of a narrow range. A wide one has even bins, which are halved towards both ends."""

    def edges_of(size: int) -> list[int]:
        near_ends = [size >> shift for shift in range(4, min(size.bit_length(), 16))]
        even = range(size + 1) if size <= 2 * _EVEN_BINS else [size * k // _EVEN_BINS for k in range(_EVEN_BINS + 1)]
        return sorted({*even, *near_ends, *(size - edge for edge in near_ends)})

    distinct, places = np.unique(spans, return_inverse=True)
    lists = [edges_of(span + 1) for span in distinct.tolist()]
    most = max(map(len, lists))
    return np.array([edges + edges[-1:] * (most - len(edges)) for edges in lists], np.int64)[places]


class _BinChances(Learner):
    """With a parameter for each bin, a fit needs more elites and more rounds than one to a formula does."""

    target, polishing_rounds, least_effective_share, enough_solutions = 0, 10, 0.25, math.inf

    def __init__(self, law: _Law, run: Run) -> None:
        self.law, self._run = law, run
        self._parameters = max(1, int(np.count_nonzero(law.bins.table)) - len(law.edges))
        fixed, fitting = run.options[BUDGET], max(16, run.replicate_bytes // (2 * len(law.edges) + 64))
        self._size = min(fixed or max(_FEWEST_SAMPLES, _SAMPLES_A_PARAMETER * self._parameters), fitting)
        affordable = max(self._size, _MOST_ROUND_CELLS // len(law.rows.variables))
        self._largest_size = self._size if fixed else min(affordable, fitting)

    def draw(self, seed: Seed) -> tuple[Reals, Reals]:
        batches = self.law.batches(np.random.default_rng(seed), self._size, self._run.stop)
        self._bins, self._scores, log_ratios = map(np.concatenate, zip(*batches, strict=True))
        return self._scores, log_ratios

    def refit(self, weights: Reals) -> None:
        table = self.law.bins.table
        tallies = np.array([np.bincount(column, weights, table.shape[1]) for column in self._bins.T], float)
        floor = min(_HIGHEST_FLOOR, 1 / self._parameters)  # a sample strays about once from a law that has collapsed
        bins = Categoricals(refitted(table, tallies, self._run.options[LEARNING_RATE], floor))
        self.law = replace(self.law, bins=bins)
        # The last fits decide the variance, and uneven weights make them noisy.
        is_at_target = not self._scores[weights > 0].any()
        if is_at_target and effective_size(weights) < _SAMPLES_A_PARAMETER * self._parameters:
            self._size = min(2 * self._size, self._largest_size)
