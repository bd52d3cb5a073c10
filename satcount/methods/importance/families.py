"""Products of Bernoulli or categorical laws, and their smoothed refit to weighted samples.

`smoothing` is the share of the new fit in the next law. `floor` keeps every allowed value possible, which an unbiased
estimate needs. A compiled sampler sums the weights of its own choices and calls `refitted` alone.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.statistics.log_weights import Reals


def refitted(
    table: Reals, tallies: Reals, smoothing: float, floor: float | Reals, allowed: NDArray[np.bool_] | None = None
) -> Reals:
    """The next table of chances, a law in each row, from the total weight of the samples that chose each entry.

    A row that no sample used is not moved. Entries outside `allowed` (by default, those that are 0) stay 0. The others
    get at least `floor`, or half of an equal share if that is less.
    """
    allowed = table > 0 if allowed is None else allowed
    totals = tallies.sum(axis=-1, keepdims=True)
    fit = np.divide(tallies, totals, out=table.astype(np.float64), where=totals > 0)
    mixed = np.where(allowed, smoothing * fit + (1 - smoothing) * table, 0)
    least = allowed * np.minimum(floor, 0.5 / np.maximum(1, allowed.sum(axis=-1, keepdims=True)))
    excess = np.maximum(mixed - least, 0)
    room = 1 - least.sum(axis=-1, keepdims=True)
    return least + excess * room / np.maximum(excess.sum(axis=-1, keepdims=True), 1e-300)


@dataclass(frozen=True, eq=False)
class Bernoullis:
    """Independent bits. A sample is a row of 0s and 1s."""

    chances: Reals  # of a 1

    def draw(self, rng: np.random.Generator, size: int) -> NDArray[np.bool_]:
        return rng.random((size, len(self.chances))) < self.chances

    def log_density(self, samples: NDArray[Any]) -> Reals:
        with np.errstate(divide="ignore"):
            return np.where(samples, np.log(self.chances), np.log1p(-self.chances)).sum(axis=1)

    def fitted(self, samples: NDArray[Any], weights: Reals, smoothing: float, floor: float) -> "Bernoullis":
        used = weights > 0
        ones = weights[used] @ samples[used]
        tallies = np.stack([ones, np.maximum(weights.sum() - ones, 0)], axis=1)
        table = np.stack([self.chances, 1 - self.chances], axis=1)
        return Bernoullis(refitted(table, tallies, smoothing, floor)[:, 0].copy())


@dataclass(frozen=True, eq=False)
class Categoricals:
    """Independent choices: coordinate i takes the value j with chance `table[i, j]`. Short rows end in zeros."""

    table: Reals

    @staticmethod
    def uniform(sizes: NDArray[np.int64] | list[int]) -> "Categoricals":
        column = np.asarray(sizes)[:, None]
        return Categoricals((np.arange(column.max()) < column) / column)

    def draw(self, rng: np.random.Generator, size: int) -> NDArray[np.int32]:
        samples = np.empty((size, len(self.table)), np.int32)
        for coordinate, ends in enumerate(self.table.cumsum(axis=1)):
            samples[:, coordinate] = ends.searchsorted(rng.random(size) * ends[-1], side="right")
        return samples

    def log_density(self, samples: NDArray[Any]) -> Reals:
        with np.errstate(divide="ignore"):
            return np.log(self.table)[np.arange(len(self.table)), samples].sum(axis=1)

    def fitted(self, samples: NDArray[Any], weights: Reals, smoothing: float, floor: float) -> "Categoricals":
        used = weights > 0
        rows, columns = self.table.shape
        cells = samples[used] + columns * np.arange(rows)
        tallies = np.bincount(cells.ravel(), np.repeat(weights[used], rows), rows * columns).reshape(rows, columns)
        return Categoricals(refitted(self.table, tallies.astype(np.float64), smoothing, floor))
