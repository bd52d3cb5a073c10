"""Gives each component of a formula to the compiler, to tables and to samplers of leaves, until one has done enough."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from satcount.cnf.components import Component, split_components
from satcount.cnf.formula import Formula
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.circuits.compiler import Compiler
from satcount.methods.circuits.shares import Shares
from satcount.methods.importance.search_space import find_model, without_weightless_models
from satcount.methods.options import SIMPLIFY
from satcount.methods.sampling.leaves import Digest, digesting, most_leaves
from satcount.methods.sampling.sources import Sources, with_hits
from satcount.methods.simulation.tilted import METHOD as TILTED
from satcount.methods.simulation.tilted import Tilting
from satcount.options.run import TIME_LIMIT
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.product import Product
from satcount.schedule.race import Race, Strategy
from satcount.schedule.run import Run
from satcount.schedule.scheduler import is_settled
from satcount.schedule.task import Deferred, Known, Task
from satcount.statistics.tally import Tally
from satcount.workers.recipe import Recipe, Replicate

if TYPE_CHECKING:
    from satcount.methods.sampling.tables import ExactTables, TableLeaves

METHODS = ("auto", "exact", "se", "samplesearch", "mini-bucket", "simulation", "splitting")

_MOST_PARTS = 8
_SEARCH_TURN = 1e9  # exact samples and shares are worth waiting this long for
_SEARCH_PER_SECOND = 1e8  # of the time limit, if that is less
_SEARCH_ALONE = 0.4  # of that wait
_LEADING_SHARE = 4
_TABLES = policy.Role(0.6, "interval", policy.SEARCH_HEAD_START, min_work_before_stop=150e6, may_complete=True)


@dataclass(frozen=True)
class Request:
    """About so many `leaves` are wanted, and what is to be kept of them."""

    method: str
    leaves: float
    digest_for: Callable[[Formula], Digest]
    tally_of: Callable[[Recipe, tuple[int, ...]], Tally] = Tally
    wants_shares: bool = False  # and not just models
    lead: str | None = None  # a method that is known to suit the formula
    patience: float = 0  # more work that an exact answer is worth waiting for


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
    """One component. It has an estimate only where it has the circuit, the tables or the leaves that go with it."""

    def __init__(self, component: Component, request: Request, run: Run) -> None:
        super().__init__(request.method, run, {})
        self.component, self.formula, self._request = component, component.formula, request
        self._samplers: dict[str, Race | TableLeaves] = {}
        self._compiler: Compiler | None = None
        self._tables: TableLeaves | None = None
        sources, method = Sources(self.formula, run.silent()), request.method
        min_work_before_stop = min(_SEARCH_TURN, _SEARCH_PER_SECOND * (run.options[TIME_LIMIT] or math.inf))
        if method in ("auto", "exact") or not len(self.formula.clauses):
            self._compiler = Compiler(self.formula, run.with_bound_share(0), tells_all=request.wants_shares)
            self.enter(
                self._compiler, replace(policy.SEARCH, min_work_before_stop=min_work_before_stop + request.patience)
            )
        self._exact_alone = _SEARCH_ALONE * (min_work_before_stop + request.patience)
        first, second = (replace(role, start=self._exact_alone) for role in (policy.SAMPLER, policy.SECOND_SAMPLER))
        makers: dict[str, tuple[policy.Role, Callable[[Run], Task | None]]] = {
            "mini-bucket": (_TABLES, partial(self._by_tables, sources)),
            "exact": (second, partial(self._race, "exact", sources.exact_draws)),
            "se": (first, partial(self._by_enumeration, sources)),
            "samplesearch": (first, self._by_samplesearch),
            "simulation": (second, partial(self._race, "simulation", sources.simulation)),
            "tilted-simulation": (second, self._by_tilting),
            "splitting": (second, partial(self._race, "splitting", sources.splitting)),
            "hashing": (second, partial(self._race, "hashing", partial(sources.cells, request.leaves))),
        }
        names = [name for name in makers if self._takes(name)]
        for name in names:
            role, make = makers[name]
            role = replace(role, share=_LEADING_SHARE, start=0) if name == request.lead else role
            own = run.branch(list(makers).index(name)).with_bound_share(1 / len(names))
            self.enter(Deferred(name, partial(make, own)), role)

    def _takes(self, name: str) -> bool:
        method = self._request.method
        if name == "exact":  # where only models are wanted, the compiler has that circuit
            return self._request.wants_shares and method in ("auto", "exact")
        if method == "auto":
            return name != "samplesearch" and not (name == "hashing" and self.formula.weights)
        return (
            name == method
            or (name, method) == ("mini-bucket", "exact")
            or (name, method) == ("tilted-simulation", "simulation")
        )

    @property
    def exact(self) -> "Compiled | ExactTables | None":
        """What gives independent models, and the shares if they are wanted."""
        return (self._compiler.compiled if self._compiler else None) or (self._tables.exact if self._tables else None)

    @cached_property
    def exact_shares(self) -> Shares:
        assert self.exact
        return self.exact.shares()

    @property
    def complete(self) -> Replicate | None:
        """A run that reached every model."""
        races = (each for each in self._samplers.values() if isinstance(each, Race))
        return next((race.complete for race in races if race.complete), None)

    @property
    def tally(self) -> Tally | None:
        """The runs behind the estimate."""
        sampler = self._samplers.get(super().combined().method)
        return sampler.tally if sampler else None

    def combined(self) -> Estimate:
        estimate = super().combined()
        if estimate.guarantee == "exact" or ((tally := self.tally) and tally.pool().log_mean > -math.inf):
            return estimate
        return Estimate(estimate.method if self.name == "auto" else self.name)

    @property
    def _may_walk(self) -> bool:
        """An interval would call all other samplers to check it, so it waits as long as they do."""
        return "mini-bucket" in (self.name, self._request.lead) or (
            self.name == "auto" and self.work >= self._exact_alone
        )

    def review(self) -> None:
        if self._tables:
            self._tables.may_walk = self._may_walk

    def shares(self) -> dict[Task, float]:
        """Once the count is settled, only more leaves can be wanted."""
        if is_settled(self, self.run) and (claimant := self.claimant()):
            return {claimant: 1.0}
        return super().shares()

    def _by_tables(self, sources: Sources, run: Run) -> Task:
        from satcount.methods.sampling.tables import TableLeaves

        def tally_of(recipe: Recipe, key: int) -> Tally:
            return self._request.tally_of(self._digesting(recipe), (key,))

        tables = TableLeaves(sources, run, tally_of, self._request.wants_shares)
        tables.may_walk = self._may_walk
        self._tables = self._samplers[tables.name] = tables
        return tables

    def _by_enumeration(self, sources: Sources, run: Run) -> Task | None:
        if find_model(without_weightless_models(self.formula), run) is None:
            return Known(Estimate.exactly(0, "se"))
        return self._race("se", sources.enumeration, run)

    def _by_tilting(self, run: Run) -> Task | None:
        if not self.formula.has_chances:
            return None
        tilting = Tilting(self.formula, run, lambda simulated: self._digesting(with_hits(simulated, TILTED)))
        race = self._samplers[TILTED] = tilting.race(run, self._request.tally_of)
        return race

    def _by_samplesearch(self, run: Run) -> Task | None:
        from satcount.methods.importance.samplesearch import prepare

        plan = prepare(self.formula, run.silent(), keeps_leaves=True)
        if isinstance(plan, Estimate):
            return Known(plan)
        return self._race(plan.method, lambda: [Strategy.ready(plan.method, plan)], run)

    def _race(self, name: str, make: Callable[[], list[Strategy]], run: Run) -> Race | None:
        def digested(strategy: Strategy, log_guess: float | None, limit: int) -> Recipe | None:
            recipe = strategy.recipe(log_guess, limit)
            return recipe and self._digesting(recipe)

        strategies = [replace(each, recipe=partial(digested, each)) for each in make()]
        if not strategies:
            return None
        has_pilots = len(strategies) > 1 or name in ("exact", "splitting", "hashing")  # their set-up may be too dear
        race = self._samplers[name] = Race(name, strategies, run, has_pilots, self._request.tally_of)
        return race

    def _digesting(self, recipe: Recipe) -> Recipe:
        return digesting(recipe, self._request.digest_for(self.formula), most_leaves(self.formula, self.run))
