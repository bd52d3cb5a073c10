"""Complete search as a task: it schedules the engines of counting, and says what they have established."""

import math
from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from satcount import numbers
from satcount.cnf.formula import Formula, Literals
from satcount.cnf.simplify import simplify
from satcount.methods.exact.engines import OPENING_WORK, ExactEngines
from satcount.methods.exact.progress import Progress, as_plain, from_plain
from satcount.methods.exact.setting import Setting, roles_of
from satcount.options.run import REQUIRE, SEED
from satcount.results.estimate import Estimate, Rounding
from satcount.schedule.run import Run
from satcount.schedule.scheduler import Scheduler
from satcount.schedule.task import Joinable, Task

if TYPE_CHECKING:
    from satcount.kernels.ddnnf.circuit import Circuit

METHOD = "exact"

_MOST_UNUSED_VARIABLES = 100_000  # each would take some 300 bytes in the kernel
_LEAST_SAVED_WORK, _WORK_BETWEEN_SAVES = 0.2e9, 0.5e9
_MUCH_SIMPLER = 0.9  # of the variables: a formula that is worth a new start
_TELLING_PROGRESS = 0.1
_RECEDING = 1.6  # over a doubling of the work; the end that a stalled search forecasts doubles too
_UNFINISHED = "The search did not finish, so this is only what it had counted."


class ExactSearch(Scheduler):
    """Counts a formula that has no XOR rows, multiplier included.

    `support`, if given, is an independent support: shown variables, all weighted ones among them, whose values fix the
    other shown ones. With `record` the search counts nothing, and leaves a `circuit`.

    It repeats itself step for step, unless it is to `insist` on the exact count. Then no interval can end the run, so
    nothing hangs on when it ends, and further threads may join it. An interval from the tables is kept until it closes.

    A checkpoint keeps its progress under the `origin`: the formula before preprocessing, which has the same count.
    """

    name = METHOD

    def __init__(
        self,
        formula: Formula,
        run: Run,
        support: Literals | None = None,
        record: bool = False,
        insist: bool = False,
        origin: Formula | None = None,
    ) -> None:
        super().__init__(run)
        self._insists = not record and (insist or run.options[REQUIRE] == "exact" or formula.has_whole_weights)
        self._key, earlier, self._saved_at = None, Progress(), 0.0
        if (journal := run.journal) and origin:
            self._key = journal.fingerprint(origin.content())
            if self._key in journal.searches and (self._insists or journal.spare_searches):
                saved = from_plain(journal.searches[self._key])
                if formula.variables >= _MUCH_SIMPLER * saved[0].variables:
                    formula, support, earlier = saved
        if not record and formula.variables > len(formula.clauses.literals) + _MOST_UNUSED_VARIABLES:
            formula, support = simplify(formula, run.stop).formula, None
        roles = roles_of(formula, support)
        self._formula, self._support, self._record = formula, support, record
        self._is_signed = formula.has_negative_weights
        seed, cache_bytes = run.options[SEED] % 2**64, run.memory_bytes // 2
        self._engines: ExactEngines | None = ExactEngines(
            Setting(formula, roles, seed, cache_bytes, record), run, self._insists, earlier
        )
        self._value: numbers.Number | None = None  # without the multiplier
        self._rounding, self._log_lower = Rounding(), -math.inf
        self._forecast_ends = deque([(0.0, math.inf)])  # with the work at the time, since half of the work
        self._interval: Estimate | None = None
        self._any_model: ExactSearch | None = None  # where weights sum to 0, it tells whether there is a model

    def advance(self, work: float) -> None:
        if not self.work and work > OPENING_WORK:
            super().advance(OPENING_WORK)
            work -= self.work
        super().advance(work)

    def shares(self) -> dict[Task, float]:
        if self._any_model:
            return {} if self._any_model.finished else {self._any_model: 1}
        return self._engines.shares(self.work, self.work_left()) if self._engines and self._value is None else {}

    def is_decisive(self, finished: Task) -> bool:
        return self._engines is not None and self._engines.value is not None

    def review(self) -> None:
        if self._engines is None or self._value is not None:
            return
        self._value = self._engines.value
        if self._value is None:
            if self.work > self._saved_at + _WORK_BETWEEN_SAVES:
                self._save()
            self._engines.review(self.work)
            self._forecast_ends.append((self.work, self.work + self._engines.work_left()))
            while self._forecast_ends[1][0] < self.work / 2:
                self._forecast_ends.popleft()
        else:
            self._rounding = self._engines.rounding_of(self._value)
            if not self._value and not (self._formula.has_only_positive_weights or self._record):
                nothing_shown = Formula(self._formula.variables, self._formula.clauses, shown=np.zeros(0, np.int32))
                self._any_model = ExactSearch(nothing_shown, self.run)
        self.forget_finding()

    def _save(self) -> None:
        journal, self._saved_at = self.run.journal, self.work
        if journal and self._key and self._engines and self.work > _LEAST_SAVED_WORK:
            progress, kept = self._engines.progress(self.work), journal.searches.get(self._key)
            if kept is None or kept["work"] <= progress.work or kept["formula"][0] > self._formula.variables:
                journal.searches[self._key] = as_plain(self._formula, self._support, progress)

    def combined(self) -> Estimate:
        if self._record:
            return Estimate(METHOD)
        if self._value is not None and (self._any_model is None or self._any_model.finding().value is not None):
            estimate = Estimate.exactly(numbers.product([self._value, self._formula.multiplier]), METHOD)
            estimate = replace(estimate, rounding=self._rounding)
            has_model = self._any_model.finding().value if self._any_model else self._value
            return replace(estimate, satisfiable=True) if has_model and not estimate.value else estimate
        if self._engines and self._engines.tables and (found := self._engines.tables.finding()).guarantee == "pac":
            self._interval = found.times(self._formula.multiplier)
        if self._interval and not (self._insists and self._engines):
            return self._interval
        log_lower = self.log_lower()
        return Estimate(METHOD) if log_lower is None else Estimate.at_least(log_lower, METHOD, _UNFINISHED)

    def work_left(self) -> float:
        """A far forecast of a search is mostly a wrong one, and so is one whose end recedes as the work goes on."""
        if self.finished or self._engines is None or self.progress() <= _TELLING_PROGRESS:
            return math.inf
        left, (_, earlier_end) = self._engines.work_left(), self._forecast_ends[0]
        return left if self.work + left < _RECEDING * earlier_end else math.inf

    def joinable(self) -> Joinable | None:
        return self._engines.joinable() if self._insists and self._engines and self._value is None else None

    def owes_checks(self) -> bool:
        """An earlier search that was closed may have left an interval."""
        return self._insists and not self.finished

    def activity(self) -> str:
        return "search" if self.work_left() < math.inf else "search: no end in sight"

    def close(self) -> None:
        self.finding()
        if self._engines:
            self._save()
        self._engines, self.busiest, self.finished = None, None, True
        self.forget_finding()
        if self._any_model:
            self._any_model.close()

    def progress(self) -> float:
        """A rough guess of the share of the work that is done."""
        if self._value is not None or self._engines is None:
            return float(self._value is not None)
        return self.work / (self.work + self._engines.work_left())

    def log_lower(self) -> float | None:
        """A certain lower bound from the models counted so far; None before the first, and with negative weights."""
        if self._is_signed or not self._formula.multiplier:
            return None
        if self._engines:
            self._log_lower = max(self._log_lower, self._engines.log_lower())
        return None if self._log_lower == -math.inf else self._log_lower + numbers.log_of(self._formula.multiplier)

    def circuit(self) -> "Circuit":
        """Once a recording search has ended, and only once."""
        assert self._engines
        return self._engines.circuit()

    @property
    def nodes(self) -> int:
        """That it has recorded."""
        return self._engines.setting.memory.nodes if self._engines else 0
