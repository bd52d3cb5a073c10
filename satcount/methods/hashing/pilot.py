"""Finds how many XORs leave a small cell, in steps of counted work so that a caller can give up."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from satcount import numbers
from satcount.cnf.structure import Structure
from satcount.errors import InputError
from satcount.kernels.stop import Stop
from satcount.kernels.structure.cells import CellSolver
from satcount.methods.hashing.bounds import Cell, log_estimate
from satcount.methods.hashing.cells import UNLIMITED, CellSampler, Rows, Solver, Space
from satcount.numbers import LN2
from satcount.run.context import Run
from satcount.run.estimate import Estimate
from satcount.run.recipe import Recipe, Replicate, Seed

METHOD = "hashing"
MOST_BITS = 20_000  # the XORs are a dense square matrix

_SEED_BRANCH = 0x4A5  # keeps the pilot's hashes apart from those of the replicates
_SLICE_WORK = 2_000_000
_FEW_MODELS = 256  # up to here, listing them all comes before any hashing
_MOST_LISTED = 1 << 24  # listing goes on beside the search until a cell shows more models than this
_HEAD_START = 30_000_000  # work that the likelier of the two gets alone, since most formulas need no more
_FEWEST_IN_CELL = 6
_FIRST_CELL, _LAST_CELL = 32, 4096  # the recipe's budgets


class Pilot:
    """Every figure that it gives includes the structure's multiplier."""

    def __init__(self, structure: Structure, run: Run, compiled_only: bool = True) -> None:
        if len(structure.support) > MOST_BITS:
            raise InputError(
                f"the method hashing takes an independent support of at most {MOST_BITS:,} variables, "
                f"and this one has {len(structure.support):,}; use auto or se"
            )
        if structure.formula.has_negative_weights:
            raise InputError("the method hashing cannot count negative weights; use exact")
        self.space = Space(structure, compiled_only)
        self.work = 0
        self.done = False
        self.exact: Estimate | None = None  # where listing reached the last model
        self.cells: list[Cell] = []  # complete, with fresh hashes
        self.last: Replicate | None = None  # the latest of them: its `work` is the cost of `extra` models
        self._run = run.branch(_SEED_BRANCH)
        self._log_listed = self._log_sighted = -math.inf
        self._models_sighted = 0  # as the search's smallest cell with a model suggests
        self._steps = self._alternate()

    def advance(self, until_work: float = math.inf) -> bool:
        """Goes on until it is done (True) or has used this much work in all."""
        while not self.done and self.work < until_work:
            self._run.stop.check()
            self.done = next(self._steps, True) is True
        return self.done

    @property
    def stalled(self) -> bool:
        """No cell has shown a model yet."""
        return not self.done and not self._models_sighted

    def estimate(self) -> Estimate:
        """The exact count, or else a rough guess with a proven lower bound."""
        if self.exact:
            return self.exact
        if max(self._log_listed, self._log_sighted) == -math.inf:
            return Estimate(METHOD, notes=("No model was found in time. Allow more time.",))
        # Scaled nested cells are a martingale, so none is ever 2 / delta times the count, with probability 1 - delta/2.
        lower = max(self._log_listed, self._log_sighted + math.log(self._run.delta / 2))
        guess = max(lower, self.last.log_value if self.last and self.last.extra else self._log_sighted)
        note = "Too few cells were counted for an interval. Allow more time, or try another method."
        estimate = Estimate(METHOD, "lower-bound", guess, None, lower, notes=(note,))
        return estimate.times(self.space.structure.formula.multiplier)

    def recipe(self) -> Recipe:
        """Once it is done with no exact count. A replicate is one cell, scaled; the budget is the cell's size."""
        sampler = partial(_SizedSampler, self.space, log_estimate(self.cells))
        return Recipe(METHOD, sampler, _FIRST_CELL, _LAST_CELL)

    def _alternate(self) -> Iterator[None]:
        """Plain listing is the quickest way to a small count, however hard XORs would make the formula."""
        lister, search = self.space.compiled_solver(self._run.stop), self._search()
        lister.open(self.space.random_rows(self._run.seed(), 0))
        listing_work = 0
        while True:
            if self._is_turn_of_search(lister, listing_work):
                if next(search, True) is True:
                    return
            else:
                most = _FEW_MODELS if lister.found < _FEW_MODELS else UNLIMITED
                complete = lister.enumerate(most, _SLICE_WORK, self._run.stop)
                self.work, listing_work = self.work + lister.work - listing_work, lister.work
                self._log_listed = lister.log_weight
                if complete:
                    self._settle(self.space.replicate(lister, 0))
                    return
            yield

    def _is_turn_of_search(self, lister: CellSolver, listing_work: int) -> bool:
        search_work = self.work - listing_work
        if not lister.found and self.space.compiled_only:
            return False  # the same solver will find no model with XORs added
        if lister.found < _FEW_MODELS:
            return 3 * search_work < listing_work - _HEAD_START
        futile = self._models_sighted > _MOST_LISTED or lister.stored_bytes > self._run.replicate_bytes
        return futile or search_work < _HEAD_START + listing_work

    def _search(self) -> Iterator[None]:
        """Bisects for the most XORs of one hash that leave a model, then counts cells of a few XORs fewer."""
        solver = self.space.solver(self._run.stop)
        rows = self.space.random_rows(self._run.seed(0), self.space.bits)
        low, high = 0, self.space.bits + 1
        while high - low > 1:
            middle = (low + high) // 2
            yield from self._list(solver, rows[:middle], 1)
            low, high = (middle, high) if solver.found else (low, middle)
            self._models_sighted = (1 << low) if low else 0
            self._log_sighted = max(self._log_sighted, solver.log_weight + middle * LN2)
        hashes = low - 2
        while not self.exact and sum(cell.models for cell in self.cells) < _FEWEST_IN_CELL:
            hashes = max(0, hashes - 2)
            yield from self._list(solver, self.space.random_rows(self._run.seed(1, len(self.cells)), hashes), UNLIMITED)
            self.last = self.space.replicate(solver, hashes)
            self.cells.append(Cell(hashes, solver.found))
            if not hashes:
                self._settle(self.last)

    def _list(self, solver: Solver, rows: Rows, most: int) -> Iterator[None]:
        solver.open(rows)
        complete, counted = False, 0
        while not complete and solver.found < most:
            complete = solver.enumerate(most, _SLICE_WORK, self._run.stop)
            self.work, counted = self.work + solver.work - counted, solver.work
            yield

    def _settle(self, whole: Replicate) -> None:
        assert whole.exact is not None
        value = numbers.product([whole.exact, self.space.structure.formula.multiplier])
        self.exact = replace(Estimate.exactly(value, METHOD), satisfiable=True if whole.extra and not value else None)


def hashes_for(log_models: float, cell_size: float) -> int:
    return max(0, round((log_models - math.log(cell_size)) / LN2))


class _SizedSampler:
    def __init__(self, space: Space, log_models: float) -> None:
        self._cells, self._log_models = CellSampler(space), log_models
        self._multiplier = space.structure.formula.multiplier

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        cell = self._cells(seed, hashes_for(self._log_models, budget), stop)
        exact = None if cell.exact is None else numbers.product([cell.exact, self._multiplier])
        return Replicate(cell.log_value + numbers.log_of(self._multiplier), exact, cell.work)


def hashing_recipe(structure: Structure, run: Run, work: float = math.inf) -> Recipe | Estimate:
    """A recipe; or an estimate, if the count is exact or the pilot needs more than this work."""
    pilot = Pilot(structure, run)
    return pilot.recipe() if pilot.advance(work) and not pilot.exact else pilot.estimate()
