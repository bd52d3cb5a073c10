"""The engines that count one formula exactly, and when each gets work: three styles of search, and two of tables."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from satcount.kernels.exact.counter import Problem
from satcount.methods.exact.decomposition import WIDEST_TABLES, Narrowing, Tables
from satcount.methods.exact.progress import Progress
from satcount.methods.exact.search_runs import SearchRun, next_shares_of, shares_of
from satcount.methods.exact.setting import SHOWN, Setting, Style
from satcount.methods.options import RATIONAL
from satcount.numbers import Number, log_of
from satcount.results.estimate import Rounding
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Joinable, Task

if TYPE_CHECKING:
    from satcount.kernels.ddnnf.circuit import Circuit
    from satcount.methods.exact.sparse import Sparse

OPENING_WORK = 300e3  # most small formulas end within this, before anything else is set up
_WORK_BEFORE_STYLE = {Style.PRESSURE: 3e6, Style.PLAIN: 6e6}
_WORK_PER_LITERAL_BEFORE_STYLE = 1000  # of the first search: it counts a large, easy formula within this
_MOST_LITERALS = {Style.PRESSURE: 1_000_000, Style.PLAIN: 300_000}
_MEMORY_PER_LITERAL_FOR_STYLE = 2000
_FAR_TABLES = 10  # tables are not planned while their entries outnumber the work done this many times
_GAIN_FOR_NEW_TABLES = 0.2  # in bits of the decomposition's cost
_WORK_BEFORE_LINEAR = 100e6
_WORK_BEFORE_SPARSE, _WORK_PER_LITERAL_BEFORE_SPARSE = 8e6, 2000
_SPARSE_SHARE, _SPARSE_PATIENCE = 0.5, 300e6
_WIDEST_SPARSE = 60
_GAIN_FOR_NEW_SPARSE = 1.5  # in bits, as above
_WAIT_AFTER_SPARSE = 8  # times the work of the attempts that were given up
_DEAR_ENTRIES, _WORK_PER_SLOT_LISTED = 50_000, 200  # for a checkpoint: about so many counts, and a scan only so often


class ExactEngines:
    def __init__(self, setting: Setting, run: Run, insists: bool, earlier: Progress) -> None:
        self.setting, self._run, self._insists, self._earlier = setting, run, insists, earlier
        self._rest = rest = setting  # what the searches count. Tables take the whole formula
        if earlier.work:
            self._rest = rest = Setting(
                earlier.rest_of(setting.formula), setting.roles, setting.seed, run.memory_bytes // 2
            )
            rest.trail = earlier.trail
            rest.memory.take(earlier.entries)
        self._entries, self._listed_at = earlier.entries, 0.0
        self.searches = {Style.STRUCTURE: SearchRun(rest, Style.STRUCTURE, run)}
        self.searches[Style.STRUCTURE].priorities = earlier.priorities
        self.tables: Tables | None = None
        is_long = setting.formula.has_whole_weights  # search then counts in long integers, and tables in floating point
        hopes_for_tables = is_long and not run.options[RATIONAL]
        self._narrowing = Narrowing(setting.problem, setting.seed, run, hopes_for_tables)
        self._linear: Narrowing | None = None  # its tables are larger, but their steps can be chained
        if hopes_for_tables and not setting.recording and setting.roles[1:].all():
            self._linear = Narrowing(setting.problem, setting.seed, run, True, is_linear=True)
        self._sparse: Sparse | None = None
        self._sparse_narrowing: Narrowing | None = None  # its order need not have the hidden variables first
        self._sparse_work_lost = 0.0
        self._followed_cost = earlier.log2_cost

    @property
    def value(self) -> Number | None:
        """Once an engine has finished. It leaves out the formula's multiplier."""
        for search in self.searches.values():
            if search.value is not None:
                return self._earlier.plus(search.value)
        return next(
            (engine.value for engine in (self.tables, self._sparse) if engine and engine.value is not None), None
        )

    def log_lower(self) -> float:
        """If no weight is negative."""
        rest = max(search.log_lower() for search in self.searches.values())
        return float(np.logaddexp(rest, log_of(self._earlier.counted)))

    def progress(self, work_done: float) -> Progress:
        """Of the leading search. Once an engine has finished, the empty clause rules out all that it counted."""
        shares = shares_of(self.searches.values())
        account = max(shares, key=shares.__getitem__).account()  # first, since a further thread may end that search
        if (value := self.value) is not None and not self.rounding_of(value).relative:
            return Progress(value, [[]], work=self._earlier.work + work_done)
        memory, work = self._rest.memory, self._earlier.work + work_done
        if work_done - self._listed_at > _WORK_PER_SLOT_LISTED * memory.slots:
            self._entries, self._listed_at = memory.dear_entries(int(work / _DEAR_ENTRIES)), work_done
        progress = self._earlier.after(*account)
        priorities = self.searches[Style.STRUCTURE].priorities
        return replace(progress, entries=self._entries, priorities=priorities, log2_cost=self._followed_cost, work=work)

    def rounding_of(self, value: Number) -> Rounding:
        return next(
            (engine.rounding for engine in (self.tables, self._sparse) if engine and engine.value is value), Rounding()
        )

    def circuit(self) -> "Circuit":
        """In place of the value of a recording."""
        from satcount.kernels.ddnnf.circuit import Circuit

        root = next((search.value for search in self.searches.values() if search.value is not None), None)
        if root is not None:
            return Circuit(self.setting.memory.circuit(int(root)), self.setting.formula.variables)
        assert self._sparse and self._sparse.circuit
        return self._sparse.circuit

    def joinable(self) -> Joinable | None:
        """The most hopeful search that has not had its share."""
        return next(iter(next_shares_of(self.searches.values()))).joinable()

    def work_left(self) -> float:
        guesses = [search.work_left() / share for search, share in shares_of(self.searches.values()).items()]
        return min(*guesses, self.tables.work_left() if self.tables else math.inf)

    def shares(self, work_done: float, work_left: float) -> dict[Task, float]:
        """`work_left` is the forecast, if that can be believed. Searches that are near their end get more."""
        first, narrowing = self.searches[Style.STRUCTURE], self._narrowing
        work_done += self._earlier.work
        if not narrowing.work:
            return {first if work_done < OPENING_WORK else narrowing: 1}
        if self.tables and self.tables.is_due(work_done, self._insists):
            return {self.tables: 1}
        for style in _WORK_BEFORE_STYLE:
            if style not in self.searches and self._is_time_for(style, work_done):
                self.searches[style] = SearchRun(self._rest, style, self._run)
        has_rival = self.tables or self.setting.recording  # sparse tables make smaller circuits than search does
        lead = 1 if has_rival else max(1, policy.promise(work_left, work_done))
        shares = {search: lead * share for search, share in next_shares_of(self.searches.values()).items()}
        linear = self._linear if work_done > _WORK_BEFORE_LINEAR else None
        others: dict[Task, float] = {each: each.share for each in (narrowing, self._sparse_narrowing, linear) if each}
        if self._sparse:
            others[self._sparse] = _SPARSE_SHARE * policy.faded(self._sparse.work, _SPARSE_PATIENCE)
        return shares | {task: share for task, share in others.items() if not task.finished}

    def review(self, work_done: float) -> None:
        """Takes up more memory and a better decomposition."""
        self._rest.memory.allow(self._run.memory_bytes // 2)
        work_done += self._earlier.work
        decomposition = self._narrowing.decomposition
        cost = decomposition.log2_cost
        # A new order starts the search again, and finds little in the cache.
        if cost < self._followed_cost - max(1, cost / 20):
            self._followed_cost = cost
            self.searches[Style.STRUCTURE].priorities = decomposition.priorities()
        if work_done > _WORK_BEFORE_SPARSE + _WORK_PER_LITERAL_BEFORE_SPARSE * self.setting.literals:
            self._review_sparse(work_done)
        for narrowing in (self._narrowing, self._linear):
            if narrowing and not self.setting.recording and not (self.tables and self.tables.work):
                self._review_tables(narrowing, work_done)

    def _review_tables(self, narrowing: Narrowing, work_done: float) -> None:
        decomposition, cost = narrowing.decomposition, narrowing.decomposition.log2_cost
        is_near = decomposition.width <= WIDEST_TABLES and cost <= math.log2(1 + _FAR_TABLES * work_done)
        if is_near and cost < narrowing.planned_cost - _GAIN_FOR_NEW_TABLES:
            narrowing.planned_cost, tables = cost, Tables(self.setting, decomposition, self._run)
            if self.tables is None or tables.work_left() <= self.tables.work_left():
                self.tables = tables

    def _review_sparse(self, work_done: float) -> None:
        setting, old = self.setting, self._sparse
        if self._sparse_narrowing is None:
            self._sparse_narrowing, clauses = self._narrowing, setting.formula.clauses
            if not setting.roles[1:].all():
                problem = Problem(np.full_like(setting.roles, SHOWN), clauses.literals, clauses.starts)
                self._sparse_narrowing = Narrowing(problem, setting.seed, self._run)
        decomposition = self._sparse_narrowing.decomposition
        if not self._sparse_narrowing.work or decomposition.width > _WIDEST_SPARSE:
            return
        lost = self._sparse_work_lost + (old.work if old else 0)
        is_better = old is None or decomposition.log2_cost < old.log2_cost - _GAIN_FOR_NEW_SPARSE
        if is_better and (_WAIT_AFTER_SPARSE * lost < work_done or lost < _WORK_BEFORE_SPARSE):
            from satcount.methods.exact.sparse import Sparse

            self._sparse, self._sparse_work_lost = Sparse(setting, decomposition, self._run), lost

    def _is_time_for(self, style: Style, work_done: float) -> bool:
        literals = self.setting.literals
        fits = literals <= min(_MOST_LITERALS[style], self._run.memory_bytes // _MEMORY_PER_LITERAL_FOR_STYLE)
        had_its_turn = self.searches[Style.STRUCTURE].work > _WORK_PER_LITERAL_BEFORE_STYLE * literals
        return fits and had_its_turn and work_done > _WORK_BEFORE_STYLE[style]
