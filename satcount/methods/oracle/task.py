"""The strong solver finds a model or refutes the formula, counts few models, and shrinks a formula that has many."""

import math
from dataclasses import replace

import numpy as np

from satcount import numbers
from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.oracle import NEWEST_CADICAL, PackedClauses
from satcount.cnf.preprocess import Structure
from satcount.methods.options import ORACLE
from satcount.methods.oracle.inquiry import FEW_MODELS, LITERAL_WORK, Inquiry, Report
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task
from satcount.workers.hosted import Hosted

METHOD = "oracle"

_START_WORK = 60_000_000  # of a process
_LITERAL_BYTES = 120  # in the solver, and twice more for Padoa's test
_BLOCKING_BYTES = 16  # for each literal of a blocking clause
_MOST_MODELS = 200_000  # blocking clauses slow the solver down
_DEAR_MODEL_WORK = 1_000_000  # models that are harder to find than this tend to be few
_DEAR_WORK_PER_VARIABLE = 1000  # of a large formula, whose easiest model takes long
_WORK_AHEAD = 2  # where they are, and nobody knows their number: the work to come, in units of the work so far
_UNFINISHED = "These are the models that the SAT solver listed before the run ended."


class StrongOracle(Task):
    """`structure` has the same variables and count as the given one, with all that has been learned since.

    It is replaced and offered whenever the solver has proved more: unit clauses for the backbone, a smaller support.
    """

    name = METHOD

    def __init__(self, structure: Structure, run: Run) -> None:
        """No weight is negative."""
        self.structure, self._run = structure, run
        self._inquiry: Hosted | None = None
        self._report = Report(0, 0, 0, 0, False, True, False, [], [])
        self._log_expected: float | None = None  # of the count, by the other tasks
        self._log_shown = -math.inf  # the lower bound of the other tasks
        fitting = run.memory_bytes // (4 * _BLOCKING_BYTES * max(1, len(structure.support)))
        self._most_models = max(FEW_MODELS, min(_MOST_MODELS, fitting))
        if not structure.formula.clauses.lengths.all():
            self._report, self.finished = self._report._replace(is_complete=True), True

    def advance(self, work: float) -> None:
        formula, until = self.structure.formula, self.work + work
        if self.finished:
            return
        if self._inquiry is None and until < _START_WORK + LITERAL_WORK * len(formula.clauses.literals):
            self.work = until  # it saves up for its start, which cannot pause
            return
        if self._inquiry is None:
            question = PackedClauses.of(formula), self.structure.support.tolist(), dict(formula.weights or {})
            self._inquiry = Hosted(Inquiry, self._run.options[ORACLE] or NEWEST_CADICAL, *question, self._most_models)
        is_hopeless = self._models_for(self._log_shown) > self._most_models
        try:
            self._report = self._inquiry.call(self._run.stop, "advance", until - _START_WORK, is_hopeless)
        except (ChildProcessError, MemoryError):
            self._run.say("oracle: the solver's process has died")
            self.finished = True
            return
        self.work, self.finished = _START_WORK + self._report.work, self._report.is_finished
        self._take_over(self._report.backbone, self._report.defined)

    def _take_over(self, backbone: list[int], defined: list[int]) -> None:
        if not backbone and not defined:
            return
        formula, support = self.structure.formula, self.structure.support
        dropped = {*map(abs, backbone), *defined} - (formula.weights or {}).keys()
        self.offer = self.structure = replace(
            self.structure,
            formula=replace(formula, clauses=formula.clauses + Clauses.of([literal] for literal in backbone)),
            support=support[~np.isin(support, list(dropped))],
        )

    def finding(self) -> Estimate:
        total = numbers.product([self._report.total, self.structure.formula.multiplier])
        if self._report.is_complete:
            return Estimate.exactly(total, METHOD)
        return Estimate.at_least(numbers.log_of(total), METHOD, _UNFINISHED) if total else Estimate(METHOD)

    def hear(self, finding: Estimate) -> None:
        self._log_shown = -math.inf if finding.log_lower is None else finding.log_lower
        self._log_expected = finding.log_value

    def _models_for(self, log_count: float) -> float:
        """How many models such a count stands for, if they weigh what the listed ones do."""
        log_listed = self.finding().log_value
        if log_listed is None:
            log_listed = numbers.log_of(self.structure.formula.multiplier)
        return max(1, self._report.models) * math.exp(min(log_count - log_listed, 100))

    def work_left(self) -> float:
        """Of the listing. The final refutation cannot be foreseen, so this is a guess."""
        report = self._report
        model_work = report.listing_work / (report.models + 1)
        expected = 0 if self._log_expected is None else self._models_for(self._log_expected)
        dear = max(_DEAR_MODEL_WORK, _DEAR_WORK_PER_VARIABLE * self.structure.formula.variables)
        are_plenty = report.models >= FEW_MODELS and model_work < dear
        if not report.is_listing or are_plenty or expected > self._most_models:
            return math.inf
        return max(_WORK_AHEAD * max(self.work, _START_WORK), (expected - report.models) * model_work)

    def close(self) -> None:
        self.finished = True
        if self._inquiry:
            self._inquiry.close()


def strong_oracle(formula: Formula, structure: Structure, run: Run) -> StrongOracle | None:
    fits = _LITERAL_BYTES * len(structure.formula.clauses.literals) <= run.memory_bytes
    return StrongOracle(structure, run) if fits and not structure.formula.has_negative_weights else None
