"""A strategy whose set-up is a long pilot of its own."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Generic, TypeVar

from satcount.kernels.enumeration.walk import OutOfWork
from satcount.schedule.race import Race, Strategy
from satcount.schedule.run import Run
from satcount.statistics.tally import Tally
from satcount.workers.recipe import Recipe

Found = TypeVar("Found")
TallyMaker = Callable[[Recipe, tuple[int, ...]], Tally]


class Resumable(Generic[Found]):
    """The pilot goes on where it paused, whenever a race allows more work.

    `steps` gives work as it is done, and at last what the recipe is made of. It may end with nothing.
    """

    def __init__(
        self,
        name: str,
        method: str,
        entry_work: float,
        steps: Iterator[int | Found],
        recipe_of: Callable[[Found], Recipe],
    ) -> None:
        self.strategy = Strategy(name, method, entry_work, self._recipe_within)
        self.work = 0
        self.has_ended = False
        self.forecast = math.inf  # of the work on the whole count, once the pilot can tell
        self._steps, self._recipe_of = steps, recipe_of
        self._recipe: Recipe | None = None

    def advance(self, work: float) -> None:
        limit = self.work + work
        while not self.has_ended and self.work < limit:
            found = next(self._steps, None)
            if isinstance(found, int):
                self.work += found
            else:
                self._recipe, self.has_ended = None if found is None else self._recipe_of(found), True

    def _recipe_within(self, log_guess: float | None, work_limit: int) -> Recipe | None:
        self.advance(work_limit)
        if not self.has_ended:
            raise OutOfWork
        return self._recipe

    def race(self, run: Run, tally_of: TallyMaker = Tally) -> Race:
        """Of this strategy alone. The pilot's forecast earns it a share before any fresh run can make one."""
        return _ForecastRace(self, run, tally_of)


class _ForecastRace(Race, Generic[Found]):
    def __init__(self, entrant: Resumable[Found], run: Run, tally_of: TallyMaker) -> None:
        super().__init__(entrant.strategy.family, [replace(entrant.strategy, entry_work=0)], run, tally_of=tally_of)
        self._entrant = entrant

    def advance(self, work: float) -> None:
        """The set-up gets the work as it comes, and not in the ever larger rounds of pilots."""
        entrant, limit = self._entrant, self.work + work
        if not entrant.has_ended:
            entrant.advance(limit - entrant.strategy.entry_work - entrant.work)
            self.work = min(limit, entrant.strategy.entry_work) + entrant.work
        if entrant.has_ended:
            super().advance(limit - self.work)

    def work_left(self) -> float:
        if self.reported_strategy is None and self.work < self._entrant.forecast:
            return self._entrant.forecast - self.work
        return super().work_left()
