"""Mixtures of normal laws with independent coordinates: the sampling laws that cross-entropy and its kin learn.

One normal law settles on one of the ways in which an event can happen, and then misses the others while its error
looks small. So the fit takes as many components as the samples support.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satcount.kernels.stop import Stop
from satcount.statistics.log_weights import Reals, effective_size

_EM_ROUNDS = 8
_FEWEST_SAMPLES = 12  # effective ones, for a component
_WIDENED_SHARE, _PRIOR_SHARE = 0.4, 0.02
_LEAST_SPREAD = 1e-5  # below this, the expanded squares in a density lose their digits


@dataclass(frozen=True, eq=False)
class Mixture:
    shares: Reals
    means: Reals  # by component and coordinate
    spreads: Reals

    @staticmethod
    def standard(width: int, spread: float = 1.0) -> "Mixture":
        return Mixture(np.ones(1), np.zeros((1, width)), np.full((1, width), spread))

    def draw(self, generator: np.random.Generator, size: int) -> Reals:
        """The rows come sorted by component."""
        normals, first = generator.standard_normal((size, self.means.shape[1])), 0
        for count, mean, spread in zip(generator.multinomial(size, self.shares), self.means, self.spreads, strict=True):
            normals[first : first + count] *= spread
            normals[first : first + count] += mean
            first += count
        return normals

    @cached_property
    def _quadratic(self) -> tuple[Reals, Reals, Reals]:
        precisions = self.spreads**-2
        constants = np.log(self.shares) - (np.log(self.spreads) + self.means**2 * precisions / 2).sum(axis=1)
        return (1 - precisions) / 2, self.means * precisions, constants[:, None]

    def memberships(self, normals: Reals) -> tuple[Reals, Reals]:
        """By component and sample, the chance that it drew the sample; and each sample's `log_ratios`."""
        squares, lines, constants = self._quadratic
        logs = squares @ (normals * normals).T + lines @ normals.T + constants
        top = logs.max(axis=0)
        parts = np.exp(logs - top)
        totals = parts.sum(axis=0)
        return parts / totals, -top - np.log(totals)

    def log_ratios(self, normals: Reals) -> Reals:
        """Of the standard normal density to this one."""
        return self.memberships(normals)[1]

    def defended(self) -> "Mixture":
        """The law to draw from. A fit to an event's edge is narrow, and ratios to it have no variance; so it is mixed
        with a copy that is no narrower than the standard law, and with a little of that, which bounds every ratio.
        """
        parts = [
            (1 - _WIDENED_SHARE - _PRIOR_SHARE, self),
            (_WIDENED_SHARE, Mixture(self.shares, self.means, np.maximum(self.spreads, 1))),
            (_PRIOR_SHARE, Mixture.standard(self.means.shape[1])),
        ]
        shares = np.concatenate([share * part.shares for share, part in parts])
        means, spreads = (np.concatenate([getattr(part, name) for _, part in parts]) for name in ("means", "spreads"))
        return Mixture(shares, means, spreads)

    def levelled(self) -> "Mixture":
        """With shares nearer to equal, so that a mode that is minor at this level is still there at the next."""
        roots = np.sqrt(self.shares)
        return Mixture(roots / roots.sum(), self.means, self.spreads)


@dataclass(frozen=True)
class Fitter:
    """Weighted maximum likelihood, which is the least cross-entropy to the law that the weights describe."""

    most_components: int
    generator: np.random.Generator
    stop: Stop

    def fit(self, normals: Reals, weights: Reals, earlier: Mixture) -> Mixture:
        """Starts from the earlier law and from one component, and adds components while they pay for themselves."""
        used = weights > 1e-6 / len(weights)
        normals, weights = normals[used], weights[used] / weights[used].sum()
        size = effective_size(weights)

        def merit(law: Mixture) -> float:  # Akaike's criterion, made stricter
            return -size * float(weights @ law.log_ratios(normals)) - 1.5 * (law.means.size + law.spreads.size)

        best = self._maximised(normals, weights, np.ones((1, len(weights))))
        if len(earlier.shares) > 1:
            best = max(best, self._refined(normals, weights, earlier.memberships(normals)[0]), key=merit)
        most = min(self.most_components, int(size / _FEWEST_SAMPLES))
        for count in (2, 4, 8, 16, 32, 64):
            if len(best.shares) < min(count, most):
                tried = self._refined(normals, weights, self._seeded(normals, weights, min(count, most)))
                if merit(tried) <= merit(best):
                    break
                best = tried
        return best

    def _seeded(self, normals: Reals, weights: Reals, count: int) -> Reals:
        """Memberships by the nearest of some samples that lie far apart, as k-means++ picks them."""
        distances: list[Reals] = []
        chances = weights
        for _ in range(count):
            centre = normals[self.generator.choice(len(normals), p=chances / chances.sum())]
            distances.append(((normals - centre) ** 2).sum(axis=1))
            chances = weights * np.min(distances, axis=0) ** 2 + 1e-300
        return (np.argmin(distances, axis=0) == np.arange(count)[:, None]).astype(np.float64)

    def _refined(self, normals: Reals, weights: Reals, memberships: Reals) -> Mixture:
        for _ in range(_EM_ROUNDS):
            self.stop.check()
            law = self._maximised(normals, weights, memberships)
            memberships = law.memberships(normals)[0]
        return law

    def _maximised(self, normals: Reals, weights: Reals, memberships: Reals) -> Mixture:
        parts = memberships * weights
        parts = parts[parts.sum(axis=1) > 1e-4]
        shares = parts.sum(axis=1)
        parts /= shares[:, None]
        means = parts @ normals
        # One more sample, with the spread of all, keeps a component that few samples carry from collapsing.
        overall = weights @ (normals - weights @ normals) ** 2 + (weights.max() > 0.3)
        noise = (parts * parts).sum(axis=1, keepdims=True)
        variances = (np.maximum(parts @ (normals * normals) - means**2, 0) + noise * overall) / (1 + noise)
        return Mixture(shares / shares.sum(), means, np.maximum(np.sqrt(variances), _LEAST_SPREAD))


def least_variance(start: Mixture, normals: Reals, log_terms: Reals, stop: Stop) -> Mixture:
    """The law near `start` that minimises the estimator's second moment, sum of exp(log_terms + log_ratios)."""
    from scipy.optimize import minimize

    count, width = start.means.shape

    def unpacked(parameters: Reals) -> Mixture:
        shares = np.exp(parameters[:count])
        means, log_spreads = parameters[count:].reshape(2, count, width)
        return Mixture(shares / shares.sum(), means, np.exp(log_spreads))

    def log_moment(parameters: Reals) -> tuple[float, Reals]:
        stop.check()
        law = unpacked(parameters)
        memberships, log_ratios = law.memberships(normals)
        logs = log_terms + log_ratios
        terms = np.exp(logs - logs.max())
        parts = memberships * (terms / terms.sum())
        mass, first, second = parts.sum(axis=1, keepdims=True), parts @ normals, parts @ (normals * normals)
        squares = second - 2 * first * law.means + mass * law.means**2
        slopes = law.shares - mass[:, 0], (mass * law.means - first) / law.spreads**2, mass - squares / law.spreads**2
        return float(logs.max()) + math.log(terms.sum()), np.concatenate([slope.ravel() for slope in slopes])

    parameters = np.concatenate([np.log(start.shares), start.means.ravel(), np.log(start.spreads).ravel()])
    # The samples say nothing about laws far from the one that drew them.
    reach = np.concatenate([np.ones(count), start.spreads.ravel(), np.full(count * width, 0.7)])
    bounds = np.stack([parameters - reach, parameters + reach], axis=1)
    return unpacked(minimize(log_moment, parameters, jac=True, bounds=bounds, options={"maxiter": 30}).x)
