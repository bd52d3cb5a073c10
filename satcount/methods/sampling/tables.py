"""Models from bucket elimination: exactly where its tables fit, and else from walks that mini-buckets guide."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.cnf.factor_graph import GraphModels, factor_graph_of
from satcount.cnf.formula import Formula
from satcount.cnf.restoring import Models
from satcount.kernels.elimination.buckets import BucketTree
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.circuits.shares import Shares
from satcount.methods.elimination.bound import Bound, Keeping
from satcount.methods.elimination.growth import Growth
from satcount.methods.elimination.model import Model, Ordering
from satcount.methods.elimination.task import METHOD
from satcount.methods.sampling.leaves import Logs, read_by
from satcount.methods.sampling.sources import Form, Sources, drawn_from
from satcount.options.run import REQUIRE, SEED
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.race import Strategy
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.scheduler import Scheduler
from satcount.schedule.task import Task
from satcount.statistics.tally import Tally
from satcount.workers.recipe import NO_LIMIT, Recipe, Seed

_ENTRY_BYTES = 24  # of the memory, since all tables are kept
_NEAR_BITS, _ORDERING_WORK = 6, 30e6  # what a better order may save, and the work to look for one
_RACE_MEMORY, _RACE_WORK_PER_LITERAL = 0.25, 1500
_SHARE_OF_TRUSTED_WALKS = 4  # beside the 1 of larger tables


@dataclass(frozen=True)
class _Reading:
    """The way from rows of a model's values to models of a form of the formula."""

    form: Form
    of_graph: GraphModels | None  # if not, the model is the form's own clauses

    def models(self, values: NDArray[np.uint16], generator: np.random.Generator, stop: Stop) -> Models:
        return self.of_graph(values.astype(np.uint8), generator, stop) if self.of_graph else values == 0

    def leaves(self, extra: Any, generator: np.random.Generator, stop: Stop) -> tuple[Logs, Models]:
        return extra[0], self.models(extra[1], generator, stop)


@dataclass(frozen=True)
class ExactTables:
    _bound: Bound
    _reading: _Reading

    def draw(self, count: int, seed: Seed, stop: Stop) -> Models:
        generator, restoration = np.random.default_rng(seed), self._reading.form.restoration
        models = self._reading.models(self._bound.guide.rows(seed, count, stop), generator, stop)
        return restoration(models, generator, stop) if restoration else models

    def shares(self) -> Shares:
        """For the tables of the clauses of a whole form, after their pass back. They prove nothing to be fixed."""
        assert self._reading.form.restoration
        when_true, when_false = self._reading.form.restoration.shares(self._bound.tables.marginals().reshape(-1, 2)).T
        return Shares(when_true, when_false, np.zeros(len(when_true)), np.zeros(len(when_true), np.int8))


def _walks(bound: Bound, reading: _Reading, run: Run) -> Recipe:
    walks = replace(bound.search(count_is_integer=False), extra=BucketTree.leaves).recipe(run, METHOD)
    return read_by(reading.leaves, replace(walks, log_ceiling=math.inf), reading.form.restoration)


def guided_walks(formula: Formula, run: Run) -> Strategy:
    """For a race, on a formula that hides no variable. The tables grow with each pilot."""
    run = replace(run, say=lambda line: None, memory_share=_RACE_MEMORY * run.memory_share)
    growth = Growth(METHOD, lambda: [Model.of_clauses(formula)], False, run, Keeping.EVERYTHING)

    def recipe(log_guess: float | None, limit: int) -> Recipe | None:
        if limit < NO_LIMIT:
            growth.advance(limit)
        if growth.bound is None and not growth.finished:
            raise OutOfWork
        bound = growth.bound
        return _walks(bound, _Reading(Form(formula), None), run) if bound and bound.log_upper > -math.inf else None

    return Strategy("mini-bucket guide", METHOD, _RACE_WORK_PER_LITERAL * len(formula.clauses.literals), recipe)


class TableLeaves(Scheduler):
    """`tally_of` makes the tally of some walks. For `shares`, only tables of all variables are exact."""

    name = METHOD
    may_walk = True

    def __init__(self, sources: Sources, run: Run, tally_of: Callable[[Recipe, int], Tally], shares: bool) -> None:
        super().__init__(run)
        self._tally_of, self._wants_shares = tally_of, shares
        self._readings: dict[Model, _Reading] = {}
        form = sources.whole_form if shares else sources.forms[-1]
        if not form.formula.hides_some and self._fits(plain := Model.of_clauses(form.formula)):
            self._readings[plain] = _Reading(form, None)
        for form in () if self._readings else sources.forms:
            if graph := factor_graph_of(form.formula, run.stop):
                self._readings[Model.of_graph(graph, form.formula)] = _Reading(form, GraphModels(form.formula))
        growing = replace(run, options=run.options.replaced(REQUIRE, "interval"))  # exact tables are the last to grow
        self._growth = Growth(METHOD, self._readings.keys, False, growing, Keeping.EVERYTHING)
        self._bound: Bound | None = None
        self._walks: list[Sampling] = []
        self.exact: ExactTables | None = None
        self.finished = not self._readings

    def _fits(self, model: Model) -> bool:
        ordering = Ordering(model, self.run.options[SEED])
        ordering.improve(0, self.run.stop)
        most = math.log2(self.run.memory_bytes / _ENTRY_BYTES)
        if most <= ordering.log2_cost < most + _NEAR_BITS:
            ordering.improve(_ORDERING_WORK, self.run.stop)
        return ordering.log2_cost < most

    def review(self) -> None:
        bound, total = self._growth.bound, self._growth.sum
        if bound is None or bound is self._bound or not bound.rounded or not bound.rounded.mantissa:
            return
        reading = self._readings[bound.model]
        self.forget_finding()
        if total and not (self._wants_shares and reading.of_graph):
            if self._wants_shares:
                bound.tables.start_backward()
                bound.tables.advance(math.inf, self.run.stop)
            self._bound, self.exact = bound, ExactTables(bound, reading)
        elif self.may_walk or total:
            self._bound = bound
            recipe = _walks(bound, reading, self.run)
            recipe = drawn_from(ExactTables(bound, reading), total.log, METHOD) if total else recipe
            for earlier in self._walks[-1:]:
                earlier.close()
            self._walks.append(Sampling(self._tally_of(recipe, len(self._walks)), self.run.with_bound_share(1 / 2)))

    def shares(self) -> dict[Task, float]:
        shares: dict[Task, float] = {} if self._growth.finished else {self._growth: 1}
        for walks in self._walks[-1:]:
            shares[walks] = _SHARE_OF_TRUSTED_WALKS if walks.finding().log_interval else 1
        return shares

    @property
    def _best(self) -> Sampling | None:
        return min(
            reversed(self._walks),
            key=lambda each: (each.finding().log_spread, each.finding().log_value is None),
            default=None,
        )

    @property
    def tally(self) -> Tally | None:
        return self._best.tally if self._best else None

    def combined(self) -> Estimate:
        total = self._growth.sum
        if total and (self.exact or not total.mantissa):
            return Estimate.exactly(numbers.from_log(total.log), METHOD)
        return self._best.finding() if self._best else Estimate(METHOD)

    def work_left(self) -> float:
        return self._walks[-1].work_left() if self._walks else math.inf

    def owes_checks(self) -> bool:
        return self._best is not None and self._best.work < policy.RUNS_BEFORE_INTERVAL

    def close(self) -> None:
        for task in (self._growth, *self._walks[-1:]):
            task.close()
