"""Forward checking as a task. It suits constraint problems with few solutions, whose clauses are mostly binary."""

import math
import threading

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.cnf.codes import direct_encoding
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.exact.counter import Problem
from satcount.kernels.exact.forward_checking import LANES, MOST_VARIABLES, ForwardChecking
from satcount.kernels.stop import Stop
from satcount.methods.exact.setting import roles_of
from satcount.methods.exact.weights import as_real, from_real
from satcount.options.run import REQUIRE, SEED
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Joinable, Task

METHOD = "forward-checking"

_BINARIES_PER_LONG_CLAUSE = 1  # at least
_MOST_BYTES = 32_000_000  # of its rows: larger ones are slow
_MOST_RECODED_LITERALS = 60_000
_HOPELESS_WORK, _TRIAL_WORK = 1e15, 30e6  # it gives up on such a forecast, after this work
_LEAST_LEFT = 0.1  # of the work done
_LEAST_MODEL_WORK = 20
_UNFINISHED = "These are the models that forward checking listed before the run ended."


def forward_checking(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """It takes the form with the fewest long clauses: preprocessing can make those, and a direct encoding has few."""
    forms = [structure, Structure.unchanged(formula)]
    is_small = formula.variables <= MOST_VARIABLES and len(formula.clauses.literals) <= _MOST_RECODED_LITERALS
    if is_small and not _is_suited(formula, run) and (direct := direct_encoding(formula)):
        forms.append(Structure.unchanged(direct, forms[-1].support))
    suited = [form for form in forms if _is_suited(form.formula, run)]
    return Listing(min(suited, key=lambda form: len(_long_lengths(form.formula))), run) if suited else None


def _is_suited(formula: Formula, run: Run) -> bool:
    if formula.variables > MOST_VARIABLES or formula.has_whole_weights or not formula.has_chances:
        return False
    longs, fits = len(_long_lengths(formula)), _bytes_of(formula) <= min(_MOST_BYTES, run.memory_bytes // 4)
    return fits and len(formula.clauses) - longs >= _BINARIES_PER_LONG_CLAUSE * longs


def _bytes_of(formula: Formula) -> int:
    """Of one thread's rows."""
    lengths = np.sort(_long_lengths(formula))[::-1]
    vectors = int((1 + lengths[::LANES]).sum()) + 2 * formula.variables // LANES + 1  # of a row of clause_planes.h
    return 3 * formula.variables * vectors * LANES // 8


def _long_lengths(formula: Formula) -> NDArray[np.int64]:
    return formula.clauses.lengths[formula.clauses.lengths > 2]


class Listing(Joinable):
    """Further threads may join it where no interval can end the run. cython_ext/exact/backlog.h says how."""

    name = METHOD

    def __init__(self, structure: Structure, run: Run) -> None:
        formula, self._run = structure.formula, run
        self._formula, self.thread_bytes = formula, 1 + _bytes_of(formula)
        self._problem = Problem(roles_of(formula, structure.support), formula.clauses.literals, formula.clauses.starts)
        search = self._new_search(None)
        self._search: ForwardChecking | None = search
        self._further = threading.local()
        self._finding, self._progress, self._own_work = Estimate(METHOD), 0.0, 0
        self._log_heaviest = numbers.log_of(formula.multiplier) + formula.log_weights().reshape(-1, 2).max(axis=1).sum()
        self._least_work = 0.0  # in all, to list as many models as other tasks have shown that there are
        self._journal, self._earlier_work = None if formula.hides_some else run.journal, 0.0
        if journal := self._journal:
            self._key = journal.fingerprint((METHOD, formula.content(), structure.support))
            if journal.spare_searches and (saved := journal.searches.get(self._key)):
                search.resume(*saved["state"])
                self._earlier_work = saved["work"]

    def _new_search(self, first: ForwardChecking | None) -> ForwardChecking:
        search = ForwardChecking(self._problem, self._run.options[SEED] % 2**64, self._run.memory_bytes // 4, first)
        for variable, pair in (self._formula.weights or {}).items():
            search.set_weights(variable, [as_real(numbers.as_decimal(weight)) for weight in pair])
        return search

    def advance(self, work: float) -> None:
        search = self._search
        assert search
        has_ended = search.advance(math.ceil(self.redeem(work)), self._run.stop)
        self.work, self._own_work = self.work + search.work - self._own_work, search.work
        models, weight, _, self._progress = search.findings()
        listed = from_real(*weight) if self._formula.weights else models
        total = numbers.product([listed, self._formula.multiplier])
        if has_ended and not search.failed:
            self._finding = Estimate.exactly(total, METHOD)
        elif total:
            self._finding = Estimate.at_least(numbers.log_of(total), METHOD, _UNFINISHED)
        self.finished = has_ended or (self.work > _TRIAL_WORK and self.work_left() > _HOPELESS_WORK)
        work = self._earlier_work + self.work
        if self._journal and work > self._journal.searches.get(self._key, {"work": _TRIAL_WORK})["work"]:
            self._journal.searches[self._key] = {"work": work, "state": search.state()}

    def finding(self) -> Estimate:
        return self._finding

    def joinable(self) -> Joinable | None:
        options = self._run.options
        return self if options.named("method") in (METHOD, "exact") or options[REQUIRE] == "exact" else None

    def turn(self, work: int, stop: Stop) -> float:
        if (first := self._search) is None:
            return 0
        search = self._further.search = getattr(self._further, "search", None) or self._new_search(first)
        before = search.work
        search.advance(work, stop)
        return search.work - before

    def hear(self, finding: Estimate) -> None:
        if finding.log_lower is not None:
            self._least_work = _LEAST_MODEL_WORK * math.exp(min(finding.log_lower - self._log_heaviest, 100))

    def work_left(self) -> float:
        work = self._earlier_work + self.work
        by_progress = work * max(1 / self._progress - 1, _LEAST_LEFT) if self._progress else math.inf
        return max(by_progress, self._least_work - work)

    def close(self) -> None:
        self._search, self._further, self.finished = None, threading.local(), True
