"""The two members of `auto` that count by coverage: over the causes of a formula, and over its witnesses."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.oracle import Oracle
from satcount.cnf.preprocess import Preprocessor, Structure
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.methods.coverage.causes import Analysis, Cause
from satcount.methods.coverage.inputs import drawn_inputs
from satcount.methods.coverage.levelling import boosted, log_boosts, strata
from satcount.methods.coverage.union import ExactDraws, Union
from satcount.methods.projection.dividing import Division, Models
from satcount.methods.projection.witnesses import Logs, by_witnesses, unprojected
from satcount.methods.sampling.leaves import models_among, most_leaves, read_by
from satcount.methods.sampling.tables import guided_walks
from satcount.methods.se.strategies import Guides
from satcount.methods.simulation.draws import Draws
from satcount.methods.splitting.strategies import strategies_with_leaves
from satcount.numbers import Number, from_log, log_of
from satcount.options.run import MEMORY, SEED
from satcount.results.estimate import Bracket, Estimate
from satcount.schedule.race import Race, Strategy
from satcount.schedule.restarts import Restarts
from satcount.schedule.run import Run
from satcount.schedule.task import Known, Proxy, Task
from satcount.schedule.total import Total
from satcount.workers.recipe import NO_LIMIT, Recipe

_FIRST_DRAWS = 256
_PROBES = 2  # models whose flips show how the witnesses vary
_FIRST_LEVELLING = 16e6
_CONFLICT_WORK = 20_000
_MOST_HARD_CAUSES = 256  # each has a race of its own
_ENTRY_BYTES = 10  # of a row, with its random numbers
_ROUNDING = 1e-7  # in logarithms, of a cause's chance
_FORECAST = 2e8  # a formula that splits is news, and earns a share before its causes can make a forecast
_UNCOUNTED = "The formula has several separate causes, not all of which were counted. Samplers may all miss some."


def of_causes(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """Preprocessing takes gates apart, so it starts from the formula as simplified."""
    if not formula.has_chances:
        return None
    start = Preprocessor(Structure.unchanged(formula), run.stop)
    everything = np.arange(start.formula.variables + 1, dtype=np.int32)
    whole = Cause.of(start.formula, start.formula.clauses, start.roles, everything, run.stop)
    causes, number, work = whole.split(start.formula, run.stop)
    if not number:
        return None
    run.say(f"coverage: {number:,} causes")
    log_scale = log_of(start.formula.multiplier) + whole.support.log_scale
    return Coverage(whole, Analysis(start.formula, causes, run), log_scale, start.work + whole.work + work, run)


class Coverage(Proxy):
    """It counts the causes, and then draws from them. `log_scale` turns a chance into the count."""

    def __init__(self, whole: Cause, analysis: Analysis, log_scale: float, work: float, run: Run) -> None:
        super().__init__("coverage")
        self._whole, self._analysis, self._log_scale, self.work, self._run = whole, analysis, log_scale, work, run
        self._certain = Bracket()

    def advance(self, work: float) -> None:
        limit = self.work + work
        while self.task is None and self.work < limit:
            if (step := next(self._analysis.steps, None)) is None:
                self.task = self._sampling()
            self.work += step or 0
        if self.task and not self.task.finished and self.work < limit:
            before = self.task.work
            self.task.advance(limit - self.work)
            self.work += self.task.work - before
        self.finished = bool(self.task and self.task.finished)
        likeliest = max((cause.log_chance or 0.0 for cause in self._analysis.counted), default=-math.inf)
        self._certain = Bracket(self._log_scale + likeliest - _ROUNDING, self._certain.high)

    def finding(self) -> Estimate:
        finding = super().finding()
        if finding.guarantee == "exact":
            return finding
        if finding.log_value is not None:
            return replace(finding, certain=self._certain)
        if self._certain.low > -math.inf:
            finding = Estimate.at_least(self._certain.low, self.name, "This is only the likeliest of several causes.")
        return replace(finding, certain=self._certain, warning=_UNCOUNTED)

    def work_left(self) -> float:
        is_sampling = self.task and (self._analysis.hard or self.task.finding().log_value is not None)
        return super().work_left() if is_sampling else max(_FORECAST, self.work)

    def _sampling(self) -> Task:
        run, counted, hard = self._run, self._analysis.counted, self._analysis.hard
        run.say(f"coverage: {len(counted):,} causes are counted, and {len(hard):,} will be sampled")
        if not counted and not hard:
            return Known(Estimate.exactly(0, self.name))
        if len(hard) > _MOST_HARD_CAUSES:
            return Known(Estimate(self.name))
        union = Union(self._whole, counted, hard)
        self.work += union.work
        most_rows = max(1, run.replicate_bytes // (_ENTRY_BYTES * self._whole.formula.variables))
        if not hard:
            self._certain = Bracket(high=self._log_scale + union.log_sum + _ROUNDING)
            return self._exact_draws(union, most_rows, run)
        terms = [self._exact_draws(union, most_rows, run.with_delta_share(1 / 2))] if counted else []
        for place, cause in enumerate(hard):
            factor = from_log(self._log_scale - cause.support.log_scale)
            own_run = run.branch(place).with_bound_share(1 / (len(hard) - place))
            terms.append(_race(self.name, cause.formula, partial(union.division, cause, most_rows), own_run, factor))
        return Total(self.name, run, terms)

    def _exact_draws(self, union: Union, most_rows: int, run: Run) -> Task:
        recipe = Recipe(self.name, partial(ExactDraws, union), min(_FIRST_DRAWS, most_rows), most_rows)
        basis = f"It rests on {{trials:,}} draws from {len(union.counted):,} causes, each of which was counted exactly."
        return Draws(recipe, self._log_scale + union.log_sum, run, basis)


def of_witnesses(formula: Formula, structure: Structure, run: Run) -> Task | None:
    if not formula.hides_some or not formula.has_chances:
        return None
    whole = unprojected(formula)
    strategies = _strategies(whole, run)

    def after_levelling(work: float) -> Task | None:
        limit = int(min(work, NO_LIMIT))
        try:
            if (models := _some_models(whole, strategies, limit, run)) is None:
                return None
            boosts = log_boosts(formula, models, run.stop, limit)
        except OutOfWork:
            return None
        run.say(f"witnesses: {np.count_nonzero(boosts):,} variables change their number by far")
        parts, boosts = strata(whole, boosts)
        if len(parts) == 1:
            return race(whole, boosts, run)
        parts = [part for part in parts if _may_have_models(part, limit, run)]
        runs = (run.branch(place).with_bound_share(1 / (len(parts) - place)) for place in range(len(parts)))
        return Total("witnesses", run, [race(part, boosts, own) for part, own in zip(parts, runs, strict=True)])

    def race(part: Formula, boosts: Logs, run: Run) -> Race:
        levelled = boosted(part, boosts)
        division = partial(by_witnesses, formula, partial(models_among, levelled), 1, boosts=boosts)
        return _race("witnesses", levelled, division, run)

    return Restarts("witnesses", after_levelling, _FIRST_LEVELLING)


def _may_have_models(formula: Formula, limit: int, run: Run) -> bool:
    with Oracle(formula, run.stop) as oracle:
        return oracle.solve(conflicts=limit // _CONFLICT_WORK) is not False


def _some_models(formula: Formula, strategies: list[Strategy], limit: int, run: Run) -> Models | None:
    """From the first strategy that reaches any, or else from the oracle."""
    seed = run.seed(len(strategies), limit.bit_length())
    for strategy in sorted(strategies, key=lambda each: each.entry_work):
        with suppress(OutOfWork):
            if strategy.entry_work <= limit and (recipe := strategy.recipe(None, limit // len(strategies))):
                found = recipe.make_sampler()(seed, limit.bit_length(), run.stop)
                if found.log_value > -math.inf:
                    return models_among(formula, found.extra, _PROBES, np.random.default_rng(seed), run.stop)
    with Oracle(formula, run.stop) as oracle:
        return np.array([oracle.model()]) > 0 if oracle.solve(conflicts=limit // _CONFLICT_WORK) else None


def _strategies(formula: Formula, run: Run) -> list[Strategy]:
    """They keep their leaves. Options such as --guide are meant for the method that this one may be checking."""
    guides = Guides(formula, replace(run, options=run.options.only(MEMORY, SEED)), keeps_leaves=True)
    return [*guides.strategies(), *([] if formula.hides_some else [drawn_inputs(formula, run.stop)])]


def _race(name: str, formula: Formula, division: Callable[[int], Division], run: Run, factor: Number = 1) -> Race:
    """Among the samplers of whole models, with their leaves divided. `division` takes a limit on the work."""

    def recipe(strategy: Strategy, log_guess: float | None, limit: int) -> Recipe | None:
        found = strategy.recipe(None, limit)
        if found is None:
            return None
        fitting = max(1, min(found.last_budget, most_leaves(formula, run)))
        return replace(division(limit).of(found), method=name, last_budget=fitting).times(factor)

    strategies = [*_strategies(formula, run), *strategies_with_leaves(formula, run, read_by)]
    if not formula.hides_some:
        strategies.append(guided_walks(formula, replace(run, options=run.options.only(MEMORY, SEED))))
    return Race(name, [replace(each, recipe=partial(recipe, each)) for each in strategies], run, pilots_forecast=True)
