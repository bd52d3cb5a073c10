"""A network with the rule by which it fails."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.adapters.thresholds import ROUNDED, exact_margin, margin
from satcount.kernels.reliability.flow import Flow
from satcount.kernels.reliability.structure import Merging, Reach, Structure
from satcount.kernels.stop import Stop
from satcount.workers.recipe import Seed

Reals = NDArray[np.float64]

_NORMAL_REACH = 9.0  # standard deviations
_NEGLECTED_TAIL = 1e-15


@dataclass(frozen=True, eq=False)
class Network:
    """It works while its demand can flow between two terminals, or with no demand, while the first reaches the rest."""

    vertices: int
    ends: NDArray[np.int32]  # a row for each edge; the fallible edges come first, and the others never fail
    failures: Reals  # of the fallible edges, above 0 and below 1
    directed: bool
    terminals: tuple[int, ...]
    capacities: Reals
    demand: float | None = None
    spreads: Reals | None = None  # an edge's capacity is its value plus its spread times the noise, and at least 0
    noise: Any = "uniform"

    @property
    def edges(self) -> int:
        return len(self.ends)

    @property
    def fallible(self) -> int:
        return len(self.failures)

    @property
    def has_equal_failures(self) -> bool:
        return bool(self.fallible and (self.failures == self.failures[0]).all())

    @property
    def sweep_work(self) -> int:
        """About the nanoseconds that one permutation takes, or one particle on one level."""
        return self.edges * (20 if self.demand is None else 40)

    def structure(self) -> Structure:
        if self.demand is not None:
            return self.flow(self.demand)
        kind = Reach if self.directed else Merging
        return kind(self.vertices, self.ends.ravel(), self.fallible, self.directed, self.terminals)

    def flow(self, demand: float) -> Flow:
        capacities = np.minimum(self.capacities, demand)
        if self.spreads is None and demand < math.inf and ((capacities % 1).any() or demand >= 2**51):
            demand -= margin(capacities, demand, "the demand")
        shape = self.vertices, self.ends.ravel(), self.fallible, self.directed, self.terminals
        return Flow(*shape, capacities.tolist(), demand)

    @property
    def rounding_notes(self) -> tuple[str, ...]:
        if self.demand is None or self.spreads is not None or not (self.capacities % 1).any():
            return ()
        is_exact = exact_margin(np.minimum(self.capacities, self.demand), self.demand, "the demand")
        return () if is_exact else (ROUNDED % "the demand",)

    def works(self, fallible_edges_work: bool, stop: Stop) -> bool:
        state = np.ones(self.edges, np.uint8)
        state[: self.fallible] = fallible_edges_work
        return self.structure().works(state, stop)

    def draw_capacities(self, seed: Seed, rows: int) -> Reals | None:
        if self.spreads is None:
            return None
        rng, shape = np.random.default_rng(seed), (rows, self.edges)
        if not isinstance(self.noise, str):
            noise = np.asarray(self.noise.rvs(size=shape, random_state=rng), np.float64)
        else:
            noise = rng.uniform(-0.5, 0.5, shape) if self.noise == "uniform" else rng.standard_normal(shape)
        return self._shifted(noise)

    @property
    def has_bounded_noise(self) -> bool:
        if isinstance(self.noise, str):
            return self.noise == "uniform" or self.spreads is None
        return self.spreads is None or all(map(math.isfinite, self.noise.ppf([0, 1])))

    def extreme(self, side: int) -> "Network":
        """With all capacities fixed at their lowest (side -1) or highest (1); unbounded noise is cut off far out."""
        if self.spreads is None:
            return self
        if isinstance(self.noise, str):
            noise = side * (0.5 if self.noise == "uniform" else _NORMAL_REACH)
        else:
            tail = 0 if self.has_bounded_noise else _NEGLECTED_TAIL
            noise = float(self.noise.ppf(tail if side < 0 else 1 - tail))
        return replace(self, capacities=self._shifted(noise), spreads=None)

    def _shifted(self, noise: Reals | float) -> Reals:
        assert self.spreads is not None
        capacities = self.spreads * noise
        capacities += self.capacities
        return np.clip(capacities, 0, self.demand, out=capacities)
