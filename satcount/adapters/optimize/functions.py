"""A user's vectorised function of bits, of a permutation, or of real numbers in a box."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from satcount.adapters.optimize.laws import BoxNormal, Permutations, integer_law
from satcount.adapters.optimize.options import BITS, BOUNDS, MAXIMIZE, PERMUTATION
from satcount.adapters.optimize.space import Law, Point, Space
from satcount.adapters.user_function import UserFunction
from satcount.errors import InputError
from satcount.formats.classes import is_instance
from satcount.kernels.splitting.levels import ArrayModel
from satcount.kernels.stop import Stop
from satcount.options import Options
from satcount.statistics.log_weights import Reals

MAX_REALS = 1000

_GRID = 2.0**44  # points along a side of the box; without a grid, a climb would chase ever smaller gains


class _FunctionSpace(Space):
    problem, tolerance = "function", 1e-9
    dtype: type = np.int64

    def __init__(self, function: UserFunction, width: int, maximize: bool) -> None:
        self._function, self.width, self.maximize = function, width, maximize
        self.sweeps, self.sweep_cost = max(4, width // 6), 200 + 20 * width

    @abstractmethod
    def scatter(self, count: int, generator: Generator) -> NDArray[Any]: ...

    @abstractmethod
    def neighbours(self, points: NDArray[Any], generator: Generator) -> NDArray[Any]: ...

    def arguments(self, points: NDArray[Any]) -> NDArray[Any]:
        """A new array, as the function takes it."""
        return points.astype(self.dtype)

    def make_model(self, start: Point | None = None) -> ArrayModel:
        return _Model(self)

    def scores(self, points: NDArray[Any], stop: Stop | None = None) -> Reals:
        if stop:
            stop.check()
        scores = self._function(self.arguments(points)) * (1 if self.maximize else -1)
        if scores.max() == math.inf:
            unbounded = "inf" if self.maximize else "-inf"
            self._function.refuse(self.arguments(points), scores == math.inf, f"{unbounded}, which no value can beat,")
        return scores

    def value(self, point: Point) -> float | None:
        value = float(self._function(self.arguments(point[None]))[0])
        return value if math.isfinite(value) else None

    def solution(self, point: Point) -> NDArray[Any]:
        return self.arguments(point[None])[0]


class _Model(ArrayModel):
    def __init__(self, space: _FunctionSpace) -> None:
        super().__init__(space.width, space.dtype, math.inf)
        self.draw_array, self.score_array, self._neighbours = space.scatter, space.scores, space.neighbours

    def move_array(
        self, points: NDArray[Any], scores: Reals, level: float, generator: Generator
    ) -> tuple[NDArray[Any], Reals]:
        proposals = self._neighbours(points, generator)
        new_scores = self.score_array(proposals)
        inside = new_scores >= level
        points[inside], scores[inside] = proposals[inside], new_scores[inside]
        return points, scores


class _BitsSpace(_FunctionSpace):
    def scatter(self, count: int, generator: Generator) -> NDArray[Any]:
        return generator.integers(0, 2, (count, self.width))

    def neighbours(self, points: NDArray[Any], generator: Generator) -> NDArray[Any]:
        """One bit flips, and with falling chances up to three more."""
        points, rows = points.copy(), np.arange(len(points))
        for _ in range(4):
            points[rows, generator.integers(0, self.width, len(rows))] ^= 1
            rows = rows[generator.random(len(rows)) < 0.5]
        return points

    def first_law(self, climb: int, start: Point | None) -> Law:
        return integer_law(np.ones(self.width, np.int64))


class _PermutationSpace(_FunctionSpace):
    def scatter(self, count: int, generator: Generator) -> NDArray[Any]:
        return generator.random((count, self.width)).argsort(axis=1)

    def neighbours(self, points: NDArray[Any], generator: Generator) -> NDArray[Any]:
        """A stretch has its ends swapped, is reversed, or is rotated: the moves of assignments, tours and schedules."""
        first, last = np.sort(generator.integers(0, self.width, (2, len(points), 1)), axis=0)
        kind, places = generator.integers(0, 4, (len(points), 1)), np.arange(self.width)
        turn = np.where(kind == 2, generator.choice((-1, 1), kind.shape), generator.integers(0, self.width, kind.shape))
        sources = np.where(kind < 2, first + last - places, first + (places - first + turn) % (last - first + 1))
        moved = np.where(kind == 0, (places == first) | (places == last), (first <= places) & (places <= last))
        return np.take_along_axis(points, np.where(moved, sources, places), axis=1)

    def first_law(self, climb: int, start: Point | None) -> Law:
        """Either an item's place or its neighbours may be what matters, so the climbs take turns."""
        return Permutations.uniform(self.width, by_place=climb % 2 == 0)


class _BoxSpace(_FunctionSpace):
    """Points lie in the unit cube, and are stretched to the box for the function."""

    dtype = np.float64

    def __init__(self, function: UserFunction, bounds: Any, maximize: bool) -> None:
        try:
            sides = np.array(
                np.transpose([bounds.lb, bounds.ub]) if is_instance(bounds, "scipy.optimize", "Bounds") else bounds,
                np.float64,
            )
        except (TypeError, ValueError):
            sides = np.empty(0)
        if sides.ndim != 2 or sides.shape[1] != 2 or not 0 < len(sides) <= MAX_REALS:
            raise InputError(f"bounds must be a list of 1 to {MAX_REALS:,} pairs (low, high), one for each number")
        self._low, self._high = sides.T
        for index in np.flatnonzero(~(np.isfinite(sides).all(axis=1) & (self._low <= self._high)))[:1]:
            raise InputError(f"bounds[{index}] must be finite, with low <= high, not {tuple(sides[index].tolist())}")
        super().__init__(function, len(sides), maximize)

    def arguments(self, points: NDArray[Any]) -> NDArray[Any]:
        shares = np.rint(points * _GRID) / _GRID
        return ((1 - shares) * self._low + shares * self._high).clip(self._low, self._high)

    def scatter(self, count: int, generator: Generator) -> NDArray[Any]:
        return generator.random((count, self.width))

    def neighbours(self, points: NDArray[Any], generator: Generator) -> NDArray[Any]:
        """Steps are differences of other particles, so they have the level's size and shape, as in differential
        evolution. Some move one coordinate only, by a step of any size, which finds what the population has lost.
        """
        count = len(points)
        steps = points[generator.permutation(count)] - points[generator.permutation(count)]
        steps *= 2 / math.sqrt(self.width) * generator.random((count, 1))
        steps += 0.05 * np.abs(steps) * generator.standard_normal(steps.shape)
        rows = np.flatnonzero(generator.random(count) < 0.3)
        columns = generator.integers(0, self.width, len(rows))
        sizes = (points.std(axis=0)[columns] + 1 / _GRID) ** np.minimum(1, 2 * generator.random(len(rows)))
        steps[rows] = 0
        steps[rows, columns] = sizes * generator.standard_normal(len(rows))
        return (points + steps).clip(0, 1)

    def first_law(self, climb: int, start: Point | None) -> Law:
        return BoxNormal.wide(self.width)


def function_space(function: Any, options: Options) -> Space:
    if sum(map(options.given, (BITS, PERMUTATION, BOUNDS))) != 1:
        raise InputError("say what the function takes, by one of bits=N, permutation=N and bounds=[(low, high), ...]")
    checked, maximize = UserFunction(function, "function"), options[MAXIMIZE]
    if bits := options[BITS]:
        return _BitsSpace(checked, bits, maximize)
    if items := options[PERMUTATION]:
        return _PermutationSpace(checked, items, maximize)
    return _BoxSpace(checked, options[BOUNDS], maximize)
