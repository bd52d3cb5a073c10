"""The tasks that count a network: bucket elimination leads, and tempered splitting is the second kind of sampler.

Zeros are constraints, which the methods for formulas handle better. So a network that has some is also searched as a
formula, and gets all of those methods if no sampler finds an assignment that weighs anything.
"""

from dataclasses import replace
from functools import partial

from satcount.adapters.portfolio import may_use_formula, through_formula
from satcount.adapters.problem import Problem, formula_of
from satcount.cnf.factor_graph.graph import FactorGraph
from satcount.errors import InputError
from satcount.methods.elimination.bound import Keeping
from satcount.methods.elimination.growth import Growth
from satcount.methods.elimination.model import Model
from satcount.methods.elimination.task import METHOD, Elimination
from satcount.schedule import policy
from satcount.schedule.policy import Role
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.run import Run
from satcount.schedule.task import Deferred, Task

_TABLES = replace(policy.ELIMINATION, share=1.0, start=0)
_TABLES_RISK, _SPLITTING_RISK = 0.8, 0.5  # of what is left of delta; the formula has the rest
_ENCODING_WORK = 30_000  # for each entry of a table, until search can start
_MOST_VALUES_TO_SPLIT = 256  # a particle holds a byte for each variable


class NetworkPortfolio(Portfolio):
    """The method is auto, exact or se."""

    def __init__(self, problem: Problem, graph: FactorGraph, method: str, run: Run) -> None:
        super().__init__(method, run, {})
        models = partial(_models, graph)
        if method == "exact":
            self.enter(Growth(method, models, False, run, Keeping.FOR_GUIDE), _TABLES)
        else:
            self.enter(
                Elimination(METHOD, models, False, run.branch(0).silent().with_delta_share(_TABLES_RISK)), _TABLES
            )
        if method == "auto":
            self.enter(
                _splitting(graph, run.branch(1).silent().with_bound_share(_SPLITTING_RISK)), policy.SECOND_SAMPLER
            )
        elif method == "se":
            self.roles |= auditors(graph, run)

        self._search_role = replace(policy.ASSISTANT, start=max(1e9, _ENCODING_WORK * len(graph.log_tables)))
        has_zeros = bool((graph.log_tables == -float("inf")).any())
        is_searched = has_zeros and method != "se" and may_use_formula(problem, run)
        if is_searched:
            self.enter(Deferred("exact", partial(_search, problem, run.branch(2).silent())), self._search_role)
        self._last_resort = problem if is_searched and method == "auto" else None

    def review(self) -> None:
        if self._last_resort and self.work > self._search_role.start and self.finding().log_value is None:
            self.enter(through_formula(self._last_resort, self.run.with_bound_share(1)), policy.SEARCH)
            self._last_resort = None


def auditors(graph: FactorGraph, run: Run) -> dict[Task, Role]:
    return {_splitting(graph, run.for_audit()): policy.AUDITOR}


def _models(graph: FactorGraph) -> list[Model]:
    return [Model.of_graph(graph)]


def _splitting(graph: FactorGraph, run: Run) -> Task:
    def make() -> Task | None:
        from satcount.methods.splitting.strategies import race_on_graph

        return race_on_graph(graph, run) if graph.sizes.max() <= _MOST_VALUES_TO_SPLIT else None

    return Deferred("splitting", make)


def _search(problem: Problem, run: Run) -> Task | None:
    from satcount.counting.portfolio import structure_of
    from satcount.methods.exact.method import search_of

    try:
        formula = formula_of(problem, run)
    except InputError:  # it is too large
        return None
    run = replace(run, memory_share=run.memory_share / 2)
    search = partial(search_of, formula, structure_of(formula, run), run)
    return Deferred("exact", search, lambda finding: finding.noting(via="cnf"))
