"""Counts ever larger cells until the proven interval is within epsilon."""

import math
from collections.abc import Iterator
from functools import partial

from satcount.methods.hashing.bounds import Cell, log_estimate, log_interval, models_needed
from satcount.methods.hashing.cells import UNLIMITED, CellSampler
from satcount.methods.hashing.pilot import METHOD, Pilot, hashes_for
from satcount.numbers import LN2
from satcount.options.run import REQUIRE
from satcount.results.estimate import Bracket, Estimate
from satcount.schedule.run import Run
from satcount.schedule.stream import Stream
from satcount.workers.recipe import Recipe

_FIRST_CELL, _LARGEST_CELL = 128, 4096
_GROWTH = 4  # a model costs less in a larger cell
_LONGEST_WAVE = 64
_OVERRUN = 3
_DEAR_CELL_WORK = 100_000_000
_SEED_BRANCH = 0x4A6


class Tightening:
    """Goes on from a pilot that is done, one cell at a time. Its `estimate` is `pac` or exact from the start."""

    def __init__(self, pilot: Pilot, run: Run) -> None:
        assert pilot.done
        self.work = 0  # of the cells taken
        self._pilot, self._run, self._cells = pilot, run, list(pilot.cells)
        self.estimate = pilot.exact or _proven(self._cells, pilot, run)
        self._stream, self._sizes = Stream(run.branch(_SEED_BRANCH), jobs_per_worker=1), _cell_sizes(pilot, run)
        self._plan: list[int] = []  # the XORs of the wave's remaining cells, fixed so that workers change no answer
        self._waves = 0
        self._recipe: Recipe | None = None

    @property
    def models(self) -> int:
        return sum(cell.models for cell in self._cells)

    def step(self, bounded: bool = False) -> None:
        """Takes one more cell, unless the count is exact. While cells grow, each costs two or three times the last.

        If `bounded`, it puts off a cell that costs far more than all work so far. The next step takes up the same one.
        """
        if self.estimate.guarantee == "exact":
            return
        if not self._plan:
            log_models, length = log_estimate(self._cells), min(_LONGEST_WAVE, 1 + 8 * self._waves)
            self._plan = [hashes_for(log_models, next(self._sizes)) for _ in range(length)]
            self._waves, self._recipe = self._waves + 1, None
        if self._recipe is None:
            limit = _OVERRUN * (self._pilot.work + self.work) if bounded else UNLIMITED
            self._recipe = Recipe(METHOD, partial(CellSampler, self._pilot.space, limit), 0, 0)
        jobs = ((self._recipe, (key,), hashes) for key, hashes in enumerate(self._plan, len(self._cells)))
        cell = self._stream.take(jobs)
        self.work += cell.work
        if cell.extra is None:
            self._recipe = None
            return
        self._cells.append(Cell(self._plan.pop(0), cell.extra))
        if cell.exact is None:
            self.estimate = _proven(self._cells, self._pilot, self._run)
        else:
            self.estimate = Estimate.exactly(cell.exact, METHOD).times(self._pilot.space.structure.formula.multiplier)

    def close(self) -> None:
        """Cancels the cells that other workers count ahead."""
        self._stream.close()


def _cell_sizes(pilot: Pilot, run: Run) -> Iterator[float]:
    needed = models_needed(run.epsilon, run.delta)
    largest = min(_LARGEST_CELL, max(_FIRST_CELL, needed / 3))
    if run.options[REQUIRE] == "exact":  # only a cell with no XOR can be that, so go as far as memory allows
        largest = max(largest, run.replicate_bytes / (8 * pilot.space.bits + 64))
    size = _FIRST_CELL / (2 if pilot.last and pilot.last.work > _DEAR_CELL_WORK else 1)
    while True:
        yield size
        size = min(largest, _GROWTH * size)


def _proven(cells: list[Cell], pilot: Pilot, run: Run) -> Estimate:
    bits = pilot.space.bits
    low, high = log_interval(cells, run.epsilon, run.delta)
    certain = Bracket(math.log(max(cell.models for cell in cells)), bits * LN2)
    low = min(max(low, certain.low), certain.high)
    high = max(min(high, certain.high), low)
    estimate = Estimate(METHOD, "pac", min(max(log_estimate(cells), low), high), (low, high), low, certain=certain)
    basis = f"It rests on {sum(cell.models for cell in cells):,} models in {len(cells):,} random cells."
    noted = estimate.noting(basis, cells=len(cells), hashes=cells[-1].hashes, support=bits)
    return noted.times(pilot.space.structure.formula.multiplier)
