"""Compiling as a task. Exact search and sparse tables record what they do, and decision diagrams follow the gates."""

from dataclasses import replace

import numpy as np

from satcount import numbers
from satcount.cnf.compilation import Compilation, Mask, uneven_variables
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Preprocessor, Structure
from satcount.cnf.xors import without_xors
from satcount.kernels.ddnnf.circuit import Circuit
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.exact.gates import GateCompiler
from satcount.methods.exact.search import METHOD, ExactSearch
from satcount.methods.options import SIMPLIFY
from satcount.methods.preprocessing import Inprocessing, Member
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_NODE_BYTES = 48  # itself, its weight and its derivative
_SLICE_WORK = 5e7  # between two looks at the size


class _Compiling(Task):
    """Its finding is the count in floating point, without the multiplier. Out of memory, it finishes with nothing."""

    name = METHOD
    compiled: Compiled | None = None
    _finding = Estimate(METHOD)

    def finding(self) -> Estimate:
        if self.compiled and self._finding.value is None:
            self._finding = Estimate.exactly(numbers.from_log(self.compiled.log_count()), METHOD)
        return self._finding


class Recording(_Compiling):
    """Exact search on a preprocessed form of the formula. The circuit covers what that has kept in its support."""

    def __init__(self, formula: Formula, structure: Structure, run: Run) -> None:
        self._formula, self._structure, self._run = formula, structure, run
        self._search = ExactSearch(structure.formula, run, structure.support, record=True)

    def advance(self, work: float) -> None:
        limit, search = self.work + work, self._search
        while not self.finished and self.work < limit:
            search.advance(min(limit - self.work, _SLICE_WORK))
            self.work = search.work
            if search.finished:
                self.compiled = Compiled(self._formula, self._lifted(search.circuit()))
            self.finished = search.finished or _NODE_BYTES * search.nodes > self._run.memory_bytes

    def _lifted(self, circuit: Circuit) -> Compilation:
        self._search.close()
        covered = self._structure.known(self._formula)
        image = np.where(covered, self._structure.image[: len(covered)], np.int32(-1))
        return Compilation(circuit.lifted(image), covered, None, self._structure.solved_rows)

    def work_left(self) -> float:
        return self._search.work_left()

    def close(self) -> None:
        self._search.close()


class _AlongGates(_Compiling, GateCompiler):
    def advance(self, work: float) -> None:
        super().advance(work)
        if self.compilation:
            self.compiled = Compiled(self._formula, self.compilation)


class Compiler(Task):
    """The circuit covers the variables with uneven weights, and the `kept` ones. The fewer, the sooner it ends.

    One that `tells_all` has the marginals of all shown variables. No weight is negative.
    """

    name = METHOD

    def __init__(self, formula: Formula, run: Run, kept: Mask | None = None, tells_all: bool = False) -> None:
        self._formula, self._run, self._tells_all = formula, run.silent(), tells_all
        self._kept = uneven_variables(formula) if kept is None else uneven_variables(formula) | kept
        self._engines: list[_Compiling] = []  # in the portfolio's order, which decides between two that end together
        self._task: Task | None = None
        self._first_work = 0.0

    @property
    def compiled(self) -> Compiled | None:
        return next((engine.compiled for engine in self._engines if engine.compiled), None)

    def advance(self, work: float) -> None:
        if self._task is None:
            self._start()
        assert self._task
        self._task.advance(work)
        self.work, self.finished = self._first_work + self._task.work, self._task.finished

    def _start(self) -> None:
        """An easy formula is not worth preprocessing."""
        formula, run = self._formula, self._run
        is_shown = formula.shown_mask().view(bool)
        bare = without_xors(
            Formula(formula.variables, formula.clauses, formula.xors, np.flatnonzero(is_shown).astype(np.int32))
        )
        bare = bare if bare.hides_some else replace(bare, shown=None)
        kept = np.flatnonzero(is_shown if self._tells_all else self._kept)
        start = Structure.unchanged(bare)
        if policy.LEAST_SEARCH_PER_LITERAL * len(bare.clauses.literals) <= policy.FIRST_SEARCH:
            first = self._recording(Preprocessor(start, run.stop).structure() if run.options[SIMPLIFY] else start, run)
            first.advance(policy.FIRST_SEARCH)
            first.close()
            if first.compiled:
                self._task = first
                return
            self._first_work = first.work
        self._engines.append(gates := _AlongGates(formula, self._kept, self._tells_all, run))
        search = Member(METHOD, policy.ONLY, run.with_bound_share(0), self._recording, self._recording)
        self._task = Inprocessing(METHOD, bare, run, [search], {gates: policy.DIAGRAMS}, kept)

    def _recording(self, structure: Structure, run: Run) -> Recording:
        self._engines.append(recording := Recording(self._formula, structure, run))
        return recording

    def finding(self) -> Estimate:
        return next((engine.finding() for engine in self._engines if engine.compiled), Estimate(METHOD))

    def work_left(self) -> float:
        return self._task.work_left() if self._task else super().work_left()

    def activity(self) -> str:
        return "compiling"

    def close(self) -> None:
        if self._task:
            self._task.close()
