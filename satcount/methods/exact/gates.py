"""Decision diagrams along a formula's gates, as a task. They suit fault trees and logic programs with few inputs."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from satcount.cnf.compilation import Compilation, Mask, uneven_variables
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.cnf.xors import without_xors
from satcount.kernels.ddnnf.circuit import Circuit
from satcount.kernels.diagrams.compilers import GateDiagrams
from satcount.methods.exact.circuit_counts import count_once
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_HIDDEN, _SHOWN, _PROBED, _KEPT = range(4)  # the wishes of cython_ext/diagrams/gates.h
# The work tends to grow like a power of the share of the gates that are done. It is measured over this many times the
# work, and kept within these limits.
_SPAN, _LEAST_STEEPNESS, _MOST_STEEPNESS = 16, 8, 30
_LEAST_LEFT = 0.5  # of the work done: the last gates are the largest
_HOPELESS_WORK_PER_BYTE = 15  # diagrams outgrow the memory before they have taken that much


def forecast_along(earlier: tuple[float, float], now: tuple[float, float]) -> float:
    """The work left, from the work and the share of the gates that were done at two moments."""
    (earlier_work, earlier_share), (work, share) = earlier, now
    if not share:
        return math.inf
    steepness = math.log(work / earlier_work) / math.log(1e-9 + share / earlier_share) if earlier_share else 0
    return work * max(share ** -min(max(steepness, _LEAST_STEEPNESS), _MOST_STEEPNESS) - 1, _LEAST_LEFT)


class GateCompiler(Task):
    """Its circuit covers the inputs and the `kept` gates, and may have `probes` for the others.

    It finishes with none if the formula is no such circuit, or the diagrams outgrow half of the memory.
    """

    name = "diagrams"

    def __init__(self, formula: Formula, kept: Mask, probes: bool, run: Run) -> None:
        self._formula, self._kept, self._probes, self._run = formula, kept, probes, run
        self._diagrams: GateDiagrams | None = None
        self.compilation: Compilation | None = None
        self._course: deque[tuple[float, float]] = deque()  # the work and the share done, over the last span

    def advance(self, work: float) -> None:
        diagrams = self._diagrams = self._diagrams or self._started()
        self.finished = diagrams.advance(math.ceil(work), self._run.stop)
        self.work = diagrams.work
        self._course.append((self.work, diagrams.progress))
        while len(self._course) > 1 and _SPAN * self._course[1][0] < self.work:
            self._course.popleft()
        if self.finished and not diagrams.failed:
            nodes, probes, covered = diagrams.result()
            self.compilation = Compilation(Circuit(nodes, self._formula.variables), covered, probes)

    def _started(self) -> GateDiagrams:
        plain = without_xors(self._formula)
        wishes = np.where(self._kept, _KEPT, _PROBED if self._probes else _SHOWN) * self._formula.shown_mask()
        memory_bytes = self._run.memory_bytes // 2
        return GateDiagrams(plain.clauses, plain.variables, wishes.astype(np.uint8), memory_bytes, self._run.stop)

    def finding(self) -> Estimate:
        return Estimate(self.name)

    def work_left(self) -> float:
        left = forecast_along(self._course[0], self._course[-1]) if self._diagrams and self._course else math.inf
        return left if left < _HOPELESS_WORK_PER_BYTE * self._run.memory_bytes else math.inf

    def close(self) -> None:
        self._diagrams, self.finished = None, True


class GateCounter(GateCompiler):
    """The same, for the count alone."""

    _finding = Estimate(GateCompiler.name)

    def advance(self, work: float) -> None:
        super().advance(work)
        if self.compilation and (counted := count_once(self._formula, self.compilation, self._run)):
            self._finding = replace(Estimate.exactly(counted[0], self.name), rounding=counted[1])
        self.compilation = None

    def finding(self) -> Estimate:
        return self._finding


def diagrams(formula: Formula, structure: Structure, run: Run) -> Task:
    """Preprocessing blurs gates, so it takes the formula as it was."""
    return GateCounter(formula, uneven_variables(formula), False, run)
