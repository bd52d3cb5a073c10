"""The two tasks of exact counting that work on a tree decomposition: narrowing it, and filling tables along it."""

import math

from satcount.kernels.exact.counter import Decomposition, Problem
from satcount.methods.exact.setting import Setting
from satcount.methods.options import RATIONAL
from satcount.numbers import Number
from satcount.options.run import REQUIRE
from satcount.results.estimate import Estimate, Rounding
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task

WIDEST_TABLES = 30
_LEAST_GAIN = 0.1  # in bits of the decomposition's cost
_PATIENCE, _WORK_BEFORE_FADING = 1.5, 50e6  # the former times the work up to the last gain
_MOST_FACTORS = 100  # of a count, each of which may be off
_MANY_PASSES = 64
_SIGNED_PATIENCE = 8  # beside a search in long integers
_TABLES_PATIENCE = 4  # tables take over once what they need is at most this many times the work done


class Narrowing(Task):
    """Its first turn finds a decomposition, whatever that takes."""

    name = "decomposition"

    def __init__(
        self, problem: Problem, seed: int, run: Run, is_main_hope: bool = False, is_linear: bool = False
    ) -> None:
        self._is_main_hope = is_main_hope
        self.decomposition, self._stop = Decomposition(problem, seed, (), is_linear), run.stop
        self.planned_cost = math.inf  # of its order when tables were last planned along it
        self._work_at_gain = 0.0

    def advance(self, work: float) -> None:
        before, cost = self.decomposition.work, self.decomposition.log2_cost
        self.decomposition.improve(int(work) if before else 0, self._stop)
        self.work = self.decomposition.work
        self.finished = self.work == before
        if not before or self.decomposition.log2_cost < cost - _LEAST_GAIN:
            self._work_at_gain = self.work

    def finding(self) -> Estimate:
        return Estimate(self.name)

    @property
    def share(self) -> float:
        """The narrower it is, the more one bag less is worth. The share fades while it gains nothing."""
        width = self.decomposition.width
        if (
            self._is_main_hope
            and width <= WIDEST_TABLES + 6
            and math.log2(1 + self.work) < self.decomposition.log2_cost
        ):
            return 3
        share = 0.2 if width <= WIDEST_TABLES else 0.06 if width <= 2 * WIDEST_TABLES else 0.02
        return share * policy.faded(self.work, _PATIENCE * self._work_at_gain + _WORK_BEFORE_FADING) ** 2


class Tables(Task):
    """`value` and the finding leave out the formula's multiplier."""

    name = "tables"

    def __init__(self, setting: Setting, decomposition: Decomposition, run: Run) -> None:
        from satcount.methods.elimination.signed import SignedTabulation
        from satcount.methods.elimination.tabulation import Tabulation  # most easy formulas never get this far

        formula, order = setting.formula, decomposition.order()
        self._tabulation: Tabulation | SignedTabulation
        if formula.has_whole_weights and not run.options[RATIONAL]:
            tolerance = 0 if run.options[REQUIRE] in ("exact", "pac") else run.epsilon / _MOST_FACTORS
            self._tabulation = SignedTabulation(
                formula, order, run.memory_bytes // 2, tolerance, setting.seed, run.stop
            )
        else:
            self._tabulation = Tabulation(formula, order, run.memory_bytes // 5)
        self._is_signed = formula.has_whole_weights
        self._count_is_integer, self._stop = setting.formula.weights is None, run.stop
        self.finished = self._tabulation.failed

    @property
    def value(self) -> Number | None:
        return self._tabulation.value

    @property
    def rounding(self) -> Rounding:
        return self._tabulation.rounding

    def is_due(self, work_done: float, insists: bool) -> bool:
        """The first pass, in floating point, gives an interval. Each further one gives 30 bits of an integer."""
        if self.finished:
            return False
        if self._tabulation.rounded is None and not self._is_signed:
            digits_are_dear = self.work_left() > _MANY_PASSES * self._tabulation.pass_work
            # A search that insists needs the interval only if time runs out, so it waits longer for it.
            patience = 1 if insists else _TABLES_PATIENCE if digits_are_dear else 0
            if self._tabulation.pass_work <= patience * work_done:
                return True
        return self.work_left() <= (_SIGNED_PATIENCE if self._is_signed else _TABLES_PATIENCE) * work_done

    def advance(self, work: float) -> None:
        self._tabulation.advance(math.ceil(work), self._stop)
        self.work = self._tabulation.work
        self.finished = self._tabulation.failed or self.value is not None

    def finding(self) -> Estimate:
        rounded = self._tabulation.rounded
        return rounded.estimate(self._count_is_integer, "exact") if rounded else Estimate(self.name)

    def work_left(self) -> float:
        return self._tabulation.work_left
