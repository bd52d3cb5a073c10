"""Gives each component of a formula to exact search and to a sampler of weighted leaves, until one has done enough."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.components import Component, split_components
from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.importance.search_space import find_model, without_weightless_models
from satcount.methods.options import SIMPLIFY
from satcount.methods.sampling.compiled import Compiled, Compiler
from satcount.options.run import TIME_LIMIT
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.product import Product
from satcount.schedule.race import Race, Strategy
from satcount.schedule.run import Run
from satcount.schedule.scheduler import is_settled
from satcount.schedule.task import Deferred, Known, Task
from satcount.statistics.resampling import evenly_chosen
from satcount.statistics.tally import Tally
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate, Sampler, Seed

METHODS = ("auto", "exact", "se", "samplesearch")

_BRANCHES = ("se", "samplesearch", "hashing")  # each has seeds of its own
_MOST_PARTS = 8
_SEARCH_TURN = 1e9  # exact samples and shares are worth waiting this long for
_SEARCH_PER_SECOND = 1e8  # of the time limit, if that is less
_SEARCH_ALONE = 0.4  # of that wait
_CELL_PATIENCE = 80  # cells are taken if all the leaves cost at most this many times their pilot
_LEAF_BYTES = 6  # for each variable: in the kernel, in its copy and in a digest's scratch


@dataclass(frozen=True)
class Leaves:
    """What one replicate reached. A sign of 0 marks a free variable; column 0 is unused."""

    log_weights: NDArray[np.float64]
    signs: NDArray[np.int8]
    complete: bool  # they hold every model, with its true weight
    budget: int


Digest = Callable[[Leaves, Seed], Any]  # picklable; runs on the worker, and gives the replicate's `extra`


@dataclass(frozen=True)
class Request:
    """About so many `leaves` are wanted, and what is to be kept of them."""

    method: str
    leaves: float
    digest_for: Callable[[Formula], Digest]
    tally_of: Callable[[Recipe, tuple[int, ...]], Tally] = Tally


class LeafSampling(Product):
    """The formula has no XOR rows, no negative weight and the multiplier 1."""

    def __init__(self, formula: Formula, run: Run, request: Request) -> None:
        self._formula = formula
        self.parts: list[Part] = []
        components = split_components(formula, _MOST_PARTS if run.options[SIMPLIFY] else 1)
        super().__init__(request.method, run, [partial(self._part, each, request) for each in components])

    def _part(self, component: Component, request: Request, run: Run) -> Task:
        self.parts.append(Part(component, request, run))
        return self.parts[-1]

    def combined(self) -> Estimate:
        estimate = super().combined()
        if estimate.value == 0 and self._formula.weights:  # models may weigh 0
            return replace(estimate, satisfiable=find_model(self._formula, self.run) is not None)
        return estimate


class Part(Portfolio):
    """One component. It has an estimate only where it has the trace or the leaves that go with it."""

    def __init__(self, component: Component, request: Request, run: Run) -> None:
        super().__init__(request.method, run, {})
        self.component, self.formula, self._request = component, component.formula, request
        self._races: list[Race] = []
        self._cells_run = run.risking(1 / 2)
        self._compiler: Compiler | None = None
        method = request.method
        turn = min(_SEARCH_TURN, _SEARCH_PER_SECOND * (run.options[TIME_LIMIT] or math.inf))
        if method in ("auto", "exact") or not len(self.formula.clauses):
            self._compiler = Compiler(self.formula, run)
            self.enter(self._compiler, replace(policy.SEARCH, turn=turn))
        if method != "exact":
            sampler = self._by_samplesearch if method == "samplesearch" else self._by_enumeration
            self.enter(Deferred(method, sampler), replace(policy.SAMPLER, start=_SEARCH_ALONE * turn))
        if method == "auto" and not self.formula.weights:
            self.enter(Deferred("hashing", self._by_cells), replace(policy.SECOND_SAMPLER, start=_SEARCH_ALONE * turn))

    @property
    def compiled(self) -> Compiled | None:
        return self._compiler.compiled if self._compiler else None

    @property
    def complete(self) -> Replicate | None:
        """A run that reached every model."""
        return next((race.complete for race in self._races if race.complete), None)

    @property
    def tally(self) -> Tally | None:
        """The runs behind the estimate."""
        method = super().combined().method
        return next((race.tally for race in self._races if race.name == method), None)

    def combined(self) -> Estimate:
        estimate = super().combined()
        if estimate.guarantee == "exact" or ((tally := self.tally) and tally.pool().log_mean > -math.inf):
            return estimate
        return Estimate(estimate.method if self.name == "auto" else self.name)

    def review(self) -> None:
        if self.name == "exact" and self._compiler and self._compiler.finished and not self.compiled:
            raise InputError("the trace of the exact search needs more than --memory allows; raise it, or use auto")

    def shares(self) -> dict[Task, float]:
        """Once the count is settled, only more leaves can be wanted."""
        if is_settled(self, self.run) and (claimant := self.claimant()):
            return {claimant: 1.0}
        return super().shares()

    def _by_enumeration(self) -> Task:
        from satcount.methods.se.strategies import Guides

        if find_model(without_weightless_models(self.formula), self.run) is None:
            return Known(Estimate.exactly(0, "se"))
        return self._race("se", Guides(self.formula, self.run, keeps_leaves=True).strategies())

    def _by_samplesearch(self) -> Task:
        from satcount.methods.importance.samplesearch import prepare

        plan = prepare(self.formula, self.run.silent(), keeps_leaves=True)
        if isinstance(plan, Estimate):
            return Known(plan)
        return self._race(plan.method, [Strategy(plan.method, plan.method, 0, lambda guess, limit: plan)])

    def _by_cells(self) -> Task:
        """Cells are slow but never miss a cluster."""
        from satcount.methods.sampling.cells import Cells

        cells = Cells(self.formula, self.run)

        def recipe(log_guess: float | None, limit: int) -> Recipe:
            if limit < NO_LIMIT and cells.advance(limit) * self._request.leaves > _CELL_PATIENCE * limit:
                raise OutOfWork
            return cells.recipe()

        return self._race("hashing", [Strategy("cells", "hashing", 0, recipe)], has_pilots=True)

    def _race(self, name: str, strategies: list[Strategy], has_pilots: bool = False) -> Race:
        run = (self._cells_run if name == "hashing" else self.run).branch(_BRANCHES.index(name))
        strategies = [replace(each, recipe=partial(self._digesting, each)) for each in strategies]
        self._races.append(Race(name, strategies, run, has_pilots or len(strategies) > 1, self._request.tally_of))
        return self._races[-1]

    def _digesting(self, strategy: Strategy, log_guess: float | None, limit: int) -> Recipe | None:
        if (recipe := strategy.recipe(log_guess, limit)) is None:
            return None
        fitting = most_leaves(self.formula, self.run)
        make_sampler = partial(_Digesting, recipe.make_sampler, self._request.digest_for(self.formula))
        return replace(recipe, make_sampler=make_sampler, last_budget=max(1, min(recipe.last_budget, fitting)))


class _Digesting:
    def __init__(self, make_sampler: Callable[[], Sampler], digest: Digest) -> None:
        self._sampler, self._digest = make_sampler(), digest

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        replicate = self._sampler(seed, budget, stop)
        log_weights, signs = replicate.extra
        weighty = log_weights > -np.inf
        extra = None
        if weighty.any():
            own_seed = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, 0))
            leaves = Leaves(log_weights[weighty], signs[weighty], replicate.exact is not None, budget)
            extra = self._digest(leaves, own_seed)
        return replace(replicate, work=replicate.work + 2 * signs.size, extra=extra)


def most_leaves(formula: Formula, run: Run) -> int:
    """That one replicate may keep."""
    return run.replicate_bytes // (_LEAF_BYTES * (formula.variables + 8))


def free_chances(formula: Formula) -> NDArray[np.float64]:
    """By variable: its chance of being true where it is free."""
    logs = formula.log_weights().reshape(-1, 2)
    sums = np.logaddexp(logs[:, 0], logs[:, 1])
    return np.exp(logs[:, 0] - np.where(sums > -np.inf, sums, 0))


def models_among(
    formula: Formula, leaves: tuple[Any, Any], count: int, generator: np.random.Generator, stop: Stop
) -> NDArray[np.bool_]:
    """From the `extra` of a replicate that keeps its leaves, by their weights. Column v - 1 is variable v."""
    log_weights, signs = leaves
    chosen = signs[evenly_chosen(log_weights, count, generator), 1:]
    return np.where(chosen, chosen > 0, generator.random(chosen.shape) < free_chances(formula)[1:])
