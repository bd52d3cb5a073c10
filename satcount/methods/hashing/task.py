"""Hashing as a task: a pilot, and then ever more cells."""

import math

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.methods.hashing.bounds import models_needed
from satcount.methods.hashing.pilot import METHOD, MOST_BITS, Pilot
from satcount.methods.hashing.tightening import Tightening
from satcount.options.run import REQUIRE
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task

# A loose epsilon needs fewer, but users of ApproxMC expect an error near 10% whatever they ask for.
_FEWEST_MODELS = 100
_MOST_HOPEFUL_BITS = 1000  # unless a proof is required: XORs over more are hopeless
_PILOT_RISK = 0.01  # its bound is Markov's, which is far off when it fails, and it can overrule an interval
_LARGE_CELL_SAVING = 0.5  # of the work for one model, against the pilot's small cells


def hashing(formula: Formula, structure: Structure, run: Run) -> Task | None:
    most_bits = MOST_BITS if run.options[REQUIRE] == "pac" else _MOST_HOPEFUL_BITS
    return None if structure.formula.weights or len(structure.support) > most_bits else Hashing(structure, run)


class Hashing(Task):
    name = METHOD

    def __init__(self, structure: Structure, run: Run, is_named: bool = False) -> None:
        """If it `is_named`, it also uses the libraries' solvers."""
        self._pilot = Pilot(structure, run.with_delta_share(_PILOT_RISK), compiled_only=not is_named)
        self._run = run.with_delta_share(1)
        self._tightening: Tightening | None = None

    def advance(self, work: float) -> None:
        limit, pilot = self.work + work, self._pilot
        if self._tightening is None:
            if pilot.advance(limit):
                self._run.say(f"hashing found its cells after {pilot.work / 1e9:.2f} s of work")
                self._tightening = Tightening(pilot, self._run)
            self.work = pilot.work
        while self._tightening and self.work < limit and self.finding().guarantee != "exact":
            self._tightening.step(bounded=True)
            self.work = pilot.work + self._tightening.work
        self.finished = self.finding().guarantee == "exact"

    def finding(self) -> Estimate:
        return self._tightening.estimate if self._tightening else self._pilot.estimate()

    def work_left(self) -> float:
        tightening, last = self._tightening, self._pilot.last
        if tightening is None or last is None:
            return math.inf
        if tightening.work:
            work_per_model = tightening.work / tightening.models
        else:
            work_per_model = _LARGE_CELL_SAVING * last.work / max(1, last.extra)
        needed = models_needed(self._run.epsilon, self._run.delta)
        return work_per_model * max(0.1 * needed, needed - tightening.models)

    def owes_checks(self) -> bool:
        return self._tightening is not None and not self.finished and self._tightening.models < _FEWEST_MODELS

    def close(self) -> None:
        if self._tightening:
            self._tightening.close()
