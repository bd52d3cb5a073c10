"""The laws from which cross-entropy draws integers, permutations and real numbers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.adapters.optimize.space import Law, Point
from satcount.kernels.optimize.tours import draw_permutations
from satcount.kernels.stop import Stop
from satcount.methods.importance.families import Bernoullis, Categoricals, refitted
from satcount.statistics.log_weights import Reals, effective_size

_SMOOTHING = 0.6
_MUTATIONS = 0.5  # values in a sample that still differ from those on which the law has settled
_MOST_CATEGORIES = 32
_LEAST_INTEGER_SPREAD = 0.2


def integer_law(spans: NDArray[np.int64], start: Point | None = None) -> Law:
    """For variables from 0 to their spans: uniform, or close to a start."""
    if spans.max() >= _MOST_CATEGORIES:
        near = start is not None
        return _RoundedNormals(spans, spans / 2 if start is None else start, spans / (300 if near else 3))
    family = Bernoullis(spans / 2) if spans.max() <= 1 else Categoricals.uniform(spans + 1)
    if start is not None:
        family = family.fitted(start[None], np.ones(1), 1.0, 2 / len(spans))
    return _Independent(family, _MUTATIONS / float(max(1, spans.sum())))


@dataclass(frozen=True)
class _Independent:
    family: Bernoullis | Categoricals
    floor: float

    def draw(self, generator: np.random.Generator, size: int, stop: Stop) -> NDArray[Any]:
        return self.family.draw(generator, size)

    def fitted(self, samples: NDArray[Any], weights: Reals) -> Law:
        return replace(self, family=self.family.fitted(samples, weights, _SMOOTHING, min(0.1, self.floor)))


@dataclass(frozen=True)
class _RoundedNormals:
    spans: NDArray[np.int64]
    means: NDArray[Any]
    spreads: Reals

    def draw(self, generator: np.random.Generator, size: int, stop: Stop) -> NDArray[Any]:
        noise = generator.standard_normal((size, len(self.spans))) * np.maximum(self.spreads, _LEAST_INTEGER_SPREAD)
        return np.rint(self.means + noise).clip(0, self.spans).astype(np.int64).clip(0, self.spans)

    def fitted(self, samples: NDArray[Any], weights: Reals) -> Law:
        steps = samples - self.means
        variances = _SMOOTHING * (weights @ steps**2) + (1 - _SMOOTHING) * self.spreads**2
        return _RoundedNormals(self.spans, self.means + weights @ steps, np.sqrt(variances))


@dataclass(frozen=True)
class Permutations:
    """Chances for the item at each place, or for the item after each item, as suits a tour."""

    chances: Reals
    by_place: bool
    either_way: bool = False  # a tour is as good backwards

    @staticmethod
    def uniform(size: int, by_place: bool) -> "Permutations":
        return Permutations(np.full((size + (not by_place), size), 1 / size), by_place)

    def draw(self, generator: np.random.Generator, size: int, stop: Stop) -> NDArray[Any]:
        seed = np.random.SeedSequence(int(generator.integers(2**63)))
        return draw_permutations(self.chances, self.by_place, size, seed, stop)

    def fitted(self, samples: NDArray[Any], weights: Reals) -> Law:
        samples, weights, size = samples[weights > 0], weights[weights > 0], samples.shape[1]
        rows = np.arange(size) if self.by_place else np.insert(samples[:, :-1], 0, size, axis=1)
        cells = np.bincount((rows * size + samples).ravel(), np.repeat(weights, size), self.chances.size)
        tallies = cells.reshape(self.chances.shape).astype(np.float64)
        if self.either_way:
            tallies[:size] += tallies[:size].T.copy()
        return replace(self, chances=refitted(self.chances, tallies, _SMOOTHING, 0.1 * _MUTATIONS / size**2))


@dataclass(frozen=True)
class BoxNormal:
    """A normal law with any covariance, clipped to the unit cube."""

    mean: Reals
    covariance: Reals

    @staticmethod
    def wide(width: int) -> "BoxNormal":
        return BoxNormal(np.full(width, 0.5), np.eye(width) / 9)

    def draw(self, generator: np.random.Generator, size: int, stop: Stop) -> NDArray[Any]:
        variances, axes = np.linalg.eigh(self.covariance)
        noise = generator.standard_normal((size, len(self.mean))) * np.sqrt(variances.clip(0))
        return (self.mean + noise @ axes.T).clip(0, 1)

    def fitted(self, samples: NDArray[Any], weights: Reals) -> Law:
        # Spread about the old mean stretches the law along its way. About the new one, it would shrink on a slope.
        steps, weights = samples[weights > 0] - self.mean, weights[weights > 0]
        rate = min(_SMOOTHING, 2 * effective_size(weights) / len(self.mean) ** 1.5)
        return BoxNormal(self.mean + weights @ steps, rate * (steps.T * weights) @ steps + (1 - rate) * self.covariance)
