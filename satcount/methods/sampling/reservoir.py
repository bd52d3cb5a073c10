"""Draws from all the leaves of many runs, while holding only about as many as are asked for."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from satcount.methods.sampling.leaves import Leaves
from satcount.schedule.run import Run
from satcount.statistics.log_weights import Reals, log_sum, normalised
from satcount.statistics.tally import Tally
from satcount.workers.recipe import Recipe, Replicate, Seed

_LEAVES_PER_SAMPLE = 20  # past this, a few heavy leaves are the formula's own, and no sign of too few runs


@dataclass(frozen=True)
class Reservoir:
    """Each leaf has a threshold, uniform on (0, 1), and a quota of the rows. It is due ceil(quota - threshold) copies.

    Quotas only fall as weight comes in, so a leaf with no copy can be forgotten. While no quota exceeds 1 this is
    rejection sampling, which repeats no leaf.
    """

    count: int
    log_weights: Reals
    thresholds: Reals
    signs: NDArray[np.int8]
    log_total: float  # these three cover the forgotten leaves too
    log_squares: float
    leaves: int

    def _copies(self) -> NDArray[np.int64]:
        rows = self.count + 6 * math.sqrt(self.count) + 20  # so that all but surely there are enough
        return np.ceil(rows * np.exp(self.log_weights - self.log_total) - self.thresholds).astype(np.int64)

    def pruned(self) -> "Reservoir":
        kept = self._copies() > 0
        return replace(
            self, log_weights=self.log_weights[kept], thresholds=self.thresholds[kept], signs=self.signs[kept]
        )

    @staticmethod
    def merged(parts: "list[Reservoir]") -> "Reservoir":
        if len(parts) == 1:
            return parts[0]
        return Reservoir(
            parts[0].count,
            np.concatenate([part.log_weights for part in parts]),
            np.concatenate([part.thresholds for part in parts]),
            np.concatenate([part.signs for part in parts]),
            log_sum(np.array([part.log_total for part in parts])),
            log_sum(np.array([part.log_squares for part in parts])),
            sum(part.leaves for part in parts),
        ).pruned()

    @property
    def is_ample(self) -> bool:
        effective = math.exp(2 * self.log_total - self.log_squares)
        return effective >= 2 * self.count or self.leaves >= _LEAVES_PER_SAMPLE * self.count

    def chosen(self, rng: np.random.Generator) -> NDArray[np.int64]:
        """The leaf of each row."""
        copies = np.repeat(np.arange(len(self.signs)), self._copies())
        return rng.choice(copies, self.count, replace=len(copies) < self.count)


class Snapshot:
    """What a tally held at one time. Nothing is merged or chosen until rows are asked for."""

    def __init__(self, reservoirs: list[Reservoir]) -> None:
        self._reservoirs = reservoirs
        self._chosen: NDArray[np.int64] | None = None

    def between(self, first: int, end: int, run: Run) -> NDArray[np.int8]:
        if self._chosen is None:
            self._reservoirs = [Reservoir.merged(self._reservoirs)]
            self._chosen = self._reservoirs[0].chosen(np.random.default_rng(run.seed()))
        return self._reservoirs[0].signs[self._chosen[first:end]]


@dataclass(frozen=True)
class AllLeaves:
    """They hold every model, and so give any number of independent rows."""

    chances: Reals
    signs: NDArray[np.int8]

    def between(self, first: int, end: int, run: Run) -> NDArray[np.int8]:
        return self.signs[np.random.default_rng(run.seed(first)).choice(len(self.signs), end - first, p=self.chances)]


def digest(count: int, leaves: Leaves, seed: Seed) -> Reservoir | AllLeaves:
    """Incomplete leaves weigh by their run's budget, as runs do in the estimate."""
    if leaves.complete:
        return AllLeaves(normalised(leaves.log_weights), leaves.signs)
    rng = np.random.default_rng(seed)
    logs = leaves.log_weights + math.log(leaves.budget)
    log_total, log_squares = log_sum(logs), log_sum(2 * logs)
    return Reservoir(count, logs, rng.random(len(logs)), leaves.signs, log_total, log_squares, len(logs)).pruned()


class PoolingTally(Tally):
    """Moves each run's leaves into one reservoir, so that the runs keep none."""

    def __init__(self, recipe: Recipe, key: tuple[int, ...]) -> None:
        super().__init__(recipe, key)
        self._reservoirs: list[Reservoir] = []
        self._unmerged_leaves = 0

    def add(self, replicate: Replicate) -> None:
        if isinstance(replicate.extra, Reservoir):
            self._reservoirs.append(replicate.extra)
            self._unmerged_leaves += len(replicate.extra.signs)
            if self._unmerged_leaves > replicate.extra.count // 2:  # a merge copies all that is held
                self._merge()
            replicate = replace(replicate, extra=None)
        super().add(replicate)

    @property
    def is_ample(self) -> bool:
        return bool(self._reservoirs) and self._merge().is_ample

    def snapshot(self) -> Snapshot:
        """Some run has reached a model."""
        return Snapshot(list(self._reservoirs))

    def _merge(self) -> Reservoir:
        self._reservoirs, self._unmerged_leaves = [Reservoir.merged(self._reservoirs)], 0
        return self._reservoirs[0]
