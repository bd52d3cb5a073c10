"""What a problem offers to the search."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from satcount.formats.program import Rational
from satcount.kernels.optimize.landscape import Landscape
from satcount.kernels.splitting.levels import LevelModel
from satcount.kernels.stop import Stop
from satcount.schedule.run import Run
from satcount.statistics.log_weights import Reals
from satcount.workers.recipe import Seed

Point = NDArray[Any]
Value = Rational | float

_EXACT_TOTAL = 2**50  # sums of integers up to a few times this are exact in a double


class Law(Protocol):
    """A law on solutions, which cross-entropy moves towards the best ones."""

    def draw(self, generator: np.random.Generator, size: int, stop: Stop) -> NDArray[Any]: ...

    def fitted(self, samples: NDArray[Any], weights: Reals) -> "Law": ...


class Infeasible(Exception):
    """It is proven that there is no solution."""


class Space(ABC):
    """Points are rows of `width` numbers. Scores are to be raised, whatever the problem's own sense and scale are."""

    problem: str
    maximize = False
    width: int
    sweep_cost: int  # of one point, in roughly nanoseconds
    sweeps = 1
    descends = False  # whether `descend` does anything
    least_feasible_score = -math.inf
    tolerance = 0.0  # scores that differ by this share of their size are the same

    @abstractmethod
    def make_model(self, start: Point | None = None) -> LevelModel:
        """With a start, particles begin at feasible points near it."""

    @abstractmethod
    def first_law(self, climb: int, start: Point | None) -> Law: ...

    @abstractmethod
    def scores(self, points: NDArray[Any], stop: Stop) -> Reals: ...

    @abstractmethod
    def value(self, point: Point) -> Value | None:
        """Worked out afresh from the problem as read, with none of the search's arithmetic. None if infeasible."""

    @abstractmethod
    def solution(self, point: Point) -> Any:
        """In the user's terms."""

    def is_optimal(self, point: Point) -> bool:
        """True only by proof."""
        return False

    def descend(self, point: Point, score: float, seed: Seed, stop: Stop, sweeps: int = 10**6) -> tuple[Point, float]:
        """The point after local search, and its score."""
        return point, score

    def feasible_point(self, run: Run, conflicts: int) -> Point | None:
        """By complete search, for when the climbs find none. Raises Infeasible if there is none."""
        return None


class CompiledSpace(Space):
    descends = True

    @abstractmethod
    def landscape(self) -> Landscape: ...

    def make_model(self, start: Point | None = None) -> Landscape:
        model = self.landscape()
        if start is not None:
            model.start_from(start, self.least_feasible_score)
        return model

    @cached_property
    def _own_model(self) -> Landscape:
        return self.landscape()

    def scores(self, points: NDArray[Any], stop: Stop) -> Reals:
        return self._own_model.scores_of(np.ascontiguousarray(points, np.int64), stop)

    def descend(self, point: Point, score: float, seed: Seed, stop: Stop, sweeps: int = 10**6) -> tuple[Point, float]:
        return self._own_model.descend(np.ascontiguousarray(point, np.int64), sweeps, seed, stop)


def in_fixed_point(values: Reals, most_total: float) -> NDArray[np.int64]:
    """Integers in proportion to these values, of which no sum that matters is larger than `most_total`."""
    if most_total <= _EXACT_TOTAL and bool((values == np.rint(values)).all()):
        return values.astype(np.int64)
    return np.rint(values / most_total * _EXACT_TOTAL).astype(np.int64)
