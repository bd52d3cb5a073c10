"""Weighted leaves from random XOR cells, for the formulas in which propagation misses the dead ends.

Each model lies in a cell of m XORs with probability 2^-m, and any two do so independently.
"""

import math
from functools import partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.cnf.preprocess.working_copy import SHOWN
from satcount.kernels.preprocess.passes import Passes
from satcount.kernels.stop import Stop
from satcount.methods.hashing.cells import UNLIMITED, CryptoMiniSat, Space
from satcount.methods.hashing.pilot import METHOD, Pilot, hashes_for
from satcount.numbers import LN2
from satcount.schedule.run import Run
from satcount.workers.recipe import Recipe, Replicate, Seed

_SUPPORT_WORK = 200_000_000
_MOST_BITS = 300  # longer XORs are too hard to solve many times over
_CELL_MODELS = 32
_LEAST_MODEL_WORK = 300_000  # a call from Python


class Cells:
    """Finds out, a little at a time, whether cells can be listed. The formula has no weights."""

    def __init__(self, formula: Formula, run: Run) -> None:
        passes = Passes(formula.clauses, formula.shown_mask() * np.uint8(SHOWN), run.stop)
        passes.shrink_support(passes.recover_circuit(_SUPPORT_WORK), _SUPPORT_WORK)
        support = np.flatnonzero(passes.result()[2] >= SHOWN).astype(np.int32)
        structure = Structure.unchanged(formula, support)
        self._pilot = Pilot(structure, run) if len(support) <= _MOST_BITS else None

    def advance(self, work: float) -> float:
        """About the work that one leaf takes; infinite while that is unknown."""
        pilot = self._pilot
        if pilot is None or not pilot.advance(pilot.work + work) or pilot.estimate().log_value == -math.inf:
            return math.inf
        return max(_LEAST_MODEL_WORK, pilot.last.work / max(1, pilot.last.extra) if pilot.last else 0)

    def recipe(self) -> Recipe:
        """Once `advance` has given a finite figure. A replicate is one cell."""
        assert self._pilot
        hashes = hashes_for(self._pilot.estimate().log_value or 0, _CELL_MODELS)
        return Recipe(METHOD, partial(_CellLister, self._pilot.space, hashes, int(self.advance(0))), 1, 1)


class _CellLister:
    def __init__(self, space: Space, hashes: int, model_work: int) -> None:
        self._space, self._hashes, self._model_work = space, hashes, model_work
        self._shown = space.structure.formula.shown_mask().astype(np.int8)
        self._solver = CryptoMiniSat(space.structure, with_models=True)

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        self._solver.open(self._space.random_rows(seed, self._hashes))
        self._solver.enumerate(UNLIMITED, UNLIMITED, stop)
        width = len(self._shown)
        values = b"".join((b"\0" + model)[:width] for model in self._solver.models)
        signs = (2 * np.frombuffer(values, np.int8).reshape(-1, width) - 1) * self._shown
        signs = np.unique(signs, axis=0)  # sorted, so that the solver's order does not matter
        log_value = math.log(len(signs)) + self._hashes * LN2 if len(signs) else -math.inf
        extra = np.full(len(signs), self._hashes * LN2), signs
        return Replicate(log_value, None if self._hashes else len(signs), (len(signs) + 8) * self._model_work, extra)
