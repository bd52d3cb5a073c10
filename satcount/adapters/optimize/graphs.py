"""Maximum cuts and shortest tours."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from satcount.adapters.optimize.laws import Permutations, integer_law
from satcount.adapters.optimize.space import CompiledSpace, Law, Point, Value, in_fixed_point
from satcount.errors import InputError
from satcount.formats.graph import Graph
from satcount.kernels.optimize.assignments import CutLandscape
from satcount.kernels.optimize.tours import TourLandscape
from satcount.statistics.log_weights import Reals

_NEAR = 8  # cities that a move mostly joins to each one
_LARGEST_ENTRY = 1e290  # sums of these stay finite


def _total(values: Reals) -> Value:
    total = math.fsum(values.tolist())
    return int(total) if total.is_integer() and abs(total) < 2**53 else total


def _nearest(distances: Reals, city: int) -> Point:
    """The other cities that are nearest to this one, in order; or itself, if it is alone."""
    count = min(_NEAR, max(1, len(distances) - 1))
    apart = distances.copy()
    apart[city] = np.inf
    near = np.argpartition(apart, count - 1)[:count]
    return near[np.argsort(apart[near])]


class CutSpace(CompiledSpace):
    problem, maximize = "maxcut", True

    def __init__(self, graph: Graph) -> None:
        if not graph.size:
            raise InputError("the graph has no vertex", graph.source)
        self._graph = graph = graph.without_loops()
        self._weights = weights = graph.columns.get("weight", np.ones(len(graph.tails)))
        graph.refuse_edges(np.isnan(weights), "has no weight, but others have")
        graph.refuse_edges(np.abs(weights) > _LARGEST_ENTRY, "has a weight that is too large")
        self.width, self.sweep_cost = graph.size, 10 * graph.size + len(weights)

    def landscape(self) -> CutLandscape:
        graph, whole = self._graph, in_fixed_point(self._weights, float(np.abs(self._weights).sum()))
        ends, others = np.concatenate([graph.tails, graph.heads]), np.concatenate([graph.heads, graph.tails])
        order = np.argsort(ends, kind="stable")
        starts = np.searchsorted(ends[order], np.arange(graph.size + 1)).astype(np.int64)
        return CutLandscape(starts, others[order], np.tile(whole, 2)[order], float(whole[whole > 0].sum()))

    def first_law(self, climb: int, start: Point | None) -> Law:
        return integer_law(np.ones(self.width, np.int64))

    def value(self, point: Point) -> Value:
        return _total(self._weights[point[self._graph.tails] != point[self._graph.heads]])

    def is_optimal(self, point: Point) -> bool:
        """It cuts every positive edge and no negative one."""
        cut = point[self._graph.tails] != point[self._graph.heads]
        return not np.where(cut, self._weights < 0, self._weights > 0).any()

    def solution(self, point: Point) -> list[Hashable]:
        """The side of the first vertex."""
        return [self._graph.names[vertex] for vertex in np.flatnonzero(point == point[0]).tolist()]


class TourSpace(CompiledSpace):
    problem = "tsp"

    def __init__(self, distances: Reals, names: Sequence[Hashable], source: str | None) -> None:
        self.width, self.sweep_cost = len(distances), 100 * len(distances)
        self._distances, self._names = distances.copy(), names
        np.fill_diagonal(self._distances, 0)
        farthest = np.maximum(self._distances.max(axis=1), -self._distances.min(axis=1))
        if farthest.max() > _LARGEST_ENTRY:
            raise InputError(f"a distance is above the limit of {_LARGEST_ENTRY:g}", source)
        self._symmetric = np.array_equal(self._distances, self._distances.T)
        self._whole = in_fixed_point(self._distances, float(farthest.sum()))
        self._near = np.array([_nearest(row, city) for city, row in enumerate(self._distances)], np.int32)

    def landscape(self) -> TourLandscape:
        return TourLandscape(self._whole, self._near, self._symmetric)

    def first_law(self, climb: int, start: Point | None) -> Law:
        """Near cities are favoured from the start."""
        size = self.width
        chances = np.ones((size + 1, size))
        chances[np.arange(size)[:, None], self._near] += size**2 / 30 / np.arange(1, self._near.shape[1] + 1) ** 2
        return Permutations(chances / chances.sum(axis=1, keepdims=True), False, self._symmetric)

    def value(self, point: Point) -> Value | None:
        visits_all = np.array_equal(np.sort(point), np.arange(self.width))
        return _total(self._distances[point, np.roll(point, -1)]) if visits_all else None

    def is_optimal(self, point: Point) -> bool:
        """There is only one tour."""
        return self.width <= (3 if self._symmetric else 2)

    def solution(self, point: Point) -> list[Hashable]:
        return [self._names[city] for city in np.roll(point, -int(point.argmin())).tolist()]
