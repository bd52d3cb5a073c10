"""Finds how many XORs leave a small cell, in steps of counted work so that a caller can give up."""

import math
from collections.abc import Iterator

from satcount.cnf.preprocess import Structure
from satcount.errors import InputError
from satcount.kernels.hashing.cells import CellSolver
from satcount.methods.hashing.bounds import Cell, log_estimate
from satcount.methods.hashing.cells import UNLIMITED, Rows, Solver, Space, scaled_cell
from satcount.numbers import LN2, log_of
from satcount.results.estimate import Bracket, Estimate
from satcount.schedule.run import Run
from satcount.workers.recipe import Replicate

METHOD = "hashing"
MOST_BITS = 20_000  # the XORs are a dense square matrix
WEIGHTS_REFUSED = (
    "the method hashing cannot honour weights unless each variable's two are equal and not 0; use auto or se"
)

_SEED_BRANCH = 0x4A5  # keeps the pilot's hashes apart from the run's other seeds
_SLICE_WORK = 2_000_000
_FEW_MODELS = 256  # up to here, listing them all comes before any hashing
_MOST_LISTED = 1 << 24  # listing goes on beside the search until a cell shows more models than this
_HEAD_START = 30_000_000  # work that the likelier of the two gets alone, since most formulas need no more
_FEWEST_IN_CELL = 6


class Pilot:
    """Every figure that it gives includes the structure's multiplier."""

    def __init__(self, structure: Structure, run: Run, compiled_only: bool = True) -> None:
        if len(structure.support) > MOST_BITS:
            raise InputError(
                f"the method hashing takes an independent support of at most {MOST_BITS:,} variables, "
                f"and this one has {len(structure.support):,}; use auto or se"
            )
        if structure.formula.weights:
            raise InputError(WEIGHTS_REFUSED)
        self.space = Space(structure, compiled_only)
        self.work = 0
        self.done = False
        self.exact: Estimate | None = None  # where listing reached the last model
        self.cells: list[Cell] = []  # complete, with fresh hashes
        self.last: Replicate | None = None  # the latest of them: its `work` is the cost of `extra` models
        self._run = run.branch(_SEED_BRANCH)
        self._listed = 0
        self._sighted = 0  # 2 to the most XORs that have left a model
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
        return not self.done and not self._sighted

    def estimate(self) -> Estimate:
        """The exact count, or else a rough guess with a proven lower bound."""
        if self.exact:
            return self.exact
        if not self._listed and not self._sighted:
            return Estimate(METHOD, notes=("No model was found in time.",))
        # Scaled nested cells are a martingale, so none is ever 2 / delta times the count, with probability 1 - delta/2.
        lower = max(log_of(self._listed), log_of(self._sighted) + math.log(self._run.delta / 2))
        guess = max(lower, log_estimate(self.cells) if self.done else log_of(self._sighted))
        note = "Too few cells were counted for an interval."
        estimate = Estimate(
            METHOD, "lower-bound", guess, None, lower, notes=(note,), certain=Bracket(log_of(self._listed))
        )
        return estimate.times(self.space.structure.formula.multiplier)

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
                self._listed = lister.found
                if complete:
                    self._settle(lister.found)
                    return
            yield

    def _is_turn_of_search(self, lister: CellSolver, listing_work: int) -> bool:
        search_work = self.work - listing_work
        if not lister.found and self.space.compiled_only:
            return False  # the same solver will find no model with XORs added
        if lister.found < _FEW_MODELS:
            return 3 * search_work < listing_work - _HEAD_START
        futile = self._sighted > _MOST_LISTED or lister.stored_bytes > self._run.replicate_bytes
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
            self._sighted = (1 << low) if low else 0
        hashes = low - 2
        while not self.exact and sum(cell.models for cell in self.cells) < _FEWEST_IN_CELL:
            hashes = max(0, hashes - 2)
            yield from self._list(solver, self.space.random_rows(self._run.seed(1, len(self.cells)), hashes), UNLIMITED)
            self.last = scaled_cell(solver, hashes)
            self.cells.append(Cell(hashes, solver.found))
            if not hashes:
                self._settle(solver.found)

    def _list(self, solver: Solver, rows: Rows, most: int) -> Iterator[None]:
        solver.open(rows)
        complete, counted = False, 0
        while not complete and solver.found < most:
            complete = solver.enumerate(most, _SLICE_WORK, self._run.stop)
            self.work, counted = self.work + solver.work - counted, solver.work
            yield

    def _settle(self, models: int) -> None:
        self.exact = Estimate.exactly(models, METHOD).times(self.space.structure.formula.multiplier)


def hashes_for(log_models: float, cell_size: float) -> int:
    """The number of XORs that leaves cells of about this size."""
    return round(max(0, (log_models - math.log(cell_size)) / LN2))
