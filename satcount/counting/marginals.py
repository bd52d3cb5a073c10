"""A count together with the share of the models in which each variable is true.

The count runs just as it does alone, and first. The shares then come from circuits, tables and leaves of their own.
"""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.counting.backbone import Backbone
from satcount.counting.formula import count_formula
from satcount.counting.shares import ERROR_PER_EPSILON, digest_of_leaves, pooled_shares, with_marginals
from satcount.errors import InputError
from satcount.kernels.stop import Cancelled
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.circuits.shares import Shares
from satcount.methods.sampling.leaves import free_chances
from satcount.methods.sampling.parts import METHODS, LeafSampling, Part, Request
from satcount.methods.sampling.reduced import Reduced
from satcount.options.run import REQUIRE, TIME_LIMIT
from satcount.results.estimate import Estimate
from satcount.schedule.account import Account
from satcount.schedule.audit import agrees
from satcount.schedule.run import Run
from satcount.schedule.scheduler import epochs, is_enough, is_settled
from satcount.schedule.task import Task

_SEED_KEY = 1 << 13
_LATE, _LATE_SHARE = 0.4, 0.3  # with so much of the time left, a count that sees no end gives up so much of it
_LONG_AUDIT, _AUDIT_SHARE = 3e9, 2  # past this work, the shares get so many times what a narrow interval's audit gets
_PATIENCE, _PATIENCE_PER_WORK = 3e9, 10  # for exact shares, where the count was exact after so much work
_PATIENCE_PER_SECOND = 4e8  # of the time limit, if that is less
_BACKBONE_SHARE, _BACKBONE_TURN = 0.3, 2e9
_NONE = "There are no marginals: no model was reached in time, or the method does not apply."
_ROUGH = "The run ended before every marginal's error was at most {:g}."


def check_has_shares(formula: Formula, what: str) -> None:
    if formula.has_negative_weights:
        raise InputError(f"negative weights and complex ones have no {what}")


def check_marginals(formula: Formula, method: str) -> None:
    if method not in METHODS:
        raise InputError(f"the method {method} gives no marginals; use one of {', '.join(METHODS)}")
    check_has_shares(formula, "marginals")
    if formula.divisor:
        raise InputError("marginals are rounded, so they do not go with rational; use query instead")


def count_with_marginals(formula: Formula, run: Run, method: str) -> Estimate:
    check_marginals(formula, method)
    with closing(_Marginals(formula, run, method)) as marginals:
        count = count_formula(formula, run.through(marginals.beside), method, marginals.settle_count)
        if count.value != 0:
            run.publish(marginals.beside(count))
            while marginals.step(count):
                run.publish(marginals.beside(count))
        return marginals.beside(count)


class _Marginals:
    def __init__(self, formula: Formula, run: Run, method: str) -> None:
        required = "exact" if run.options[REQUIRE] == "exact" else "interval"  # leaves prove nothing
        options = run.options.replaced(REQUIRE, required)
        self._run = replace(run.branch(_SEED_KEY).silent(), options=options, account=Account(run.delta))
        self._formula, self._method, self._tolerance = formula, method, ERROR_PER_EPSILON * run.epsilon
        self._steps: Iterator[None] | None = None
        self._sampling: LeafSampling | None = None
        self._count, self._count_work = Estimate(method), 0.0
        self._marginals: Estimate | None = None  # only its details

    def settle_count(self, task: Task, run: Run) -> Estimate:
        """As `settle`. The shares get work before the count ends if that only awaits its audit, or time runs short."""
        seconds, granted = run.stop.seconds_left(), 0.0
        with closing(task):
            work_before = task.work
            for finding in epochs(task, run):
                run.publish(finding)
                epoch_work, work_before = task.work - work_before, task.work
                if is_settled(task, run):
                    break
                left, known = run.stop.seconds_left(), Estimate(self._method)
                if is_enough(finding, run) and task.work > _LONG_AUDIT:
                    granted, known = granted + _AUDIT_SHARE * epoch_work, finding
                elif left < _LATE * seconds and task.work_left() > task.work * left / (seconds - left):
                    granted += _LATE_SHARE * epoch_work
                while self._work < granted and self.step(known):
                    pass
        self._count_work = task.work
        return task.finding()

    @property
    def _work(self) -> float:
        return self._sampling.work if self._sampling else 0

    def step(self, count: Estimate) -> bool:
        """One epoch. False if no more are needed, or the stop is due."""
        self._count, self._steps = count, self._steps or self._improving()
        with suppress(Cancelled):
            return next(self._steps, False) is None
        return False

    def beside(self, count: Estimate) -> Estimate:
        if count.value == 0:
            return count.noting(marginals=None)
        if self._marginals is None:
            return replace(count, is_unfinished=True).noting(_NONE, marginals=None)
        answer = count.noting(**self._marginals.details)
        return (
            replace(answer, is_unfinished=True).noting(_ROUGH.format(self._tolerance))
            if self._marginals.is_unfinished
            else answer
        )

    def _improving(self) -> Iterator[None]:
        run, reduced = self._run, Reduced.of(self._formula, self._run)
        patience = min(
            _PATIENCE + _PATIENCE_PER_WORK * self._count_work,
            _PATIENCE_PER_SECOND * (run.options[TIME_LIMIT] or math.inf),
        )
        request = Request(
            self._method,
            self._tolerance**-2,
            lambda part: partial(digest_of_leaves, free_chances(part)),
            wants_shares=True,
            lead=self._count.method if self._count.guarantee in ("interval", "pac") else None,
            patience=patience if self._count.guarantee == "exact" else 0,
        )
        sampling = self._sampling = LeafSampling(reduced.formula, run, request)
        backbone = Backbone(reduced.formula, run)
        for estimate in epochs(sampling, run):
            if estimate.log_value not in (None, -math.inf):
                is_proved = all(isinstance(part.exact, Compiled) for part in sampling.parts)
                self._take(reduced, sampling, backbone, estimate.times(reduced.factor))
                is_settled_now = is_settled(sampling, run) and self._marginals and not self._marginals.is_unfinished
                while not (
                    is_proved or backbone.finished
                ) and backbone.work < _BACKBONE_SHARE * sampling.work + _BACKBONE_TURN * bool(is_settled_now):
                    yield
                    backbone.advance(0)
                    self._take(reduced, sampling, backbone, estimate.times(reduced.factor))
                if is_settled_now:
                    return
            yield

    def _take(self, reduced: Reduced, sampling: LeafSampling, backbone: Backbone, estimate: Estimate) -> None:
        """Leaves are trusted only if they give the count, and agree with what the count's own methods found."""
        is_trusted = estimate.log_interval is not None and (
            self._count.log_interval is None or agrees(self._count, estimate)
        )
        if is_trusted and self._count.log_interval is not None:
            for part in sampling.parts:
                part.hear(replace(estimate, details={}))  # the count has confirmed it, so it is not lone
        size = len(backbone.fixed)
        shares = Shares(np.zeros(size), np.zeros(size), np.zeros(size), backbone.fixed.copy())
        for part in sampling.parts:
            found, origin = _of_part(part, self._run.delta, is_trusted), part.component.origin
            for whole, own in zip(shares[:3], found[:3], strict=True):
                whole[origin] = own
            shares.fixed[origin] |= found.fixed
        shares = reduced.lifted(shares)
        is_rough = bool(
            shares.errors[reduced.variables][shares.fixed[reduced.variables] == 0].max(initial=0) > self._tolerance
        )
        self._marginals = replace(with_marginals(Estimate(self._method), self._formula, shares), is_unfinished=is_rough)

    def close(self) -> None:
        if self._sampling:
            self._sampling.close()


def _of_part(part: Part, delta: float, is_trusted: bool) -> Shares:
    if part.exact:
        return part.exact_shares
    if part.complete:
        return Shares.unfixed(part.complete.extra.values, np.zeros(part.formula.variables + 1))
    assert part.tally
    shares, errors = pooled_shares(part.tally, delta)
    # No leaf may have had a value, yet it is no less likely than a small part of its error.
    least = np.minimum(errors, 1) / 10
    return Shares.unfixed(shares.clip(least, 1 - least), errors if is_trusted else np.full_like(errors, math.inf))
