"""Proofs that variables have one value in every model."""

import numpy as np

from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.preprocess.working_copy import SHOWN
from satcount.kernels.preprocess.passes import Passes
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_FIRST_EFFORT, _EFFORT_PER_LITERAL, _GROWTH = 100e6, 1000, 4


class Backbone(Task):
    """By SAT sweeping, which cannot pause: it starts again with more effort, and with what it has proved."""

    name = "backbone"

    def __init__(self, formula: Formula, run: Run) -> None:
        """The formula has a model, and no XOR rows."""
        self._clauses, self._roles, self._stop = formula.clauses, formula.shown_mask() * np.uint8(SHOWN), run.stop
        self._effort = _FIRST_EFFORT + _EFFORT_PER_LITERAL * len(formula.clauses.literals)
        self.fixed = np.zeros(formula.variables + 1, np.int8)  # by variable: 1 if it is true, and -1 if it is false

    def advance(self, work: float) -> None:
        passes = Passes(self._clauses, self._roles, self._stop)
        passes.sat_sweep(int(self._effort), equivalences=False)
        self._clauses = clauses = Clauses(*passes.result()[:2])
        units = clauses.literals[clauses.starts[:-1][clauses.lengths == 1]]
        self.fixed[np.abs(units)] = np.sign(units)
        self.work, self._effort = self.work + passes.work, _GROWTH * self._effort
        self.finished = not passes.was_cut_short

    def finding(self) -> Estimate:
        return Estimate(self.name)
