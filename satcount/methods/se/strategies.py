"""The guides and branching orders that stochastic enumeration races on a formula."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from satcount.cnf.factors import Factor, Kind, factors_of, with_codes_spelled_out
from satcount.cnf.formula import Formula
from satcount.cnf.oracle import Oracle
from satcount.cnf.preprocess import Structure
from satcount.errors import InputError
from satcount.kernels.enumeration.bethe_tree import BetheTree
from satcount.kernels.enumeration.clause_tree import ClauseTree
from satcount.kernels.enumeration.order_tree import FixedOrderTree
from satcount.kernels.enumeration.ordering import connected_order
from satcount.kernels.sat.propagation import Propagator
from satcount.kernels.stop import Stop
from satcount.methods.options import BUDGET, ORACLE, SIMPLIFY
from satcount.methods.se.components import Decomposed
from satcount.methods.se.options import GUIDE, LOOK_AHEAD, TREE_OPTIONS
from satcount.methods.se.tree_search import TreeSearch
from satcount.numbers import LN2, log_of
from satcount.schedule.race import Strategy
from satcount.schedule.run import Run
from satcount.workers.recipe import Recipe

_HEDGE, _GROUP_HEDGE = 0.15, 0.3
_ORACLE_CONFLICTS = 2000
_TEXTBOOK_CONFLICTS = 10**9
_FACTORING_WORK_PER_LITERAL = 40  # far below what it takes, since it is done once and all rounds profit
_MOST_FACTORED_LITERALS = 1_000_000
_ORDERING_WORK_PER_LITERAL = 200
_COMPONENT_WALK_WORK_PER_LITERAL = 1000


class View:
    """A form of the formula that has the same count, with what the trees need of it."""

    def __init__(self, formula: Formula, stop: Stop | None = None, support: np.ndarray | None = None) -> None:
        self.formula, self._stop, self._support = formula, stop, support

    @cached_property
    def factored(self) -> tuple[Formula, list[Factor]]:
        return factors_of(self.formula, self._stop)

    @cached_property
    def choices(self) -> tuple[list[int], int]:
        """The sizes of the factors that need one of several literals, and the number of those that exclude some."""
        factors = self.factored[1]
        sizes = [len(f.literals) for f in factors if f.kind in (Kind.EXACTLY_ONE, Kind.CLAUSE) and len(f.literals) > 2]
        return sizes, sum(f.kind != Kind.TABLE and (f.kind != Kind.CLAUSE or len(f.literals) == 2) for f in factors)

    @cached_property
    def order(self) -> tuple[list[int], int]:
        """The shown variables with the support first, and the size of the support."""
        formula = self.formula
        propagator = Propagator(formula.variables, formula.clauses.literals, formula.clauses.starts)
        order = np.array(connected_order(propagator, np.zeros(formula.variables + 1), self._stop), np.int32)
        order = order[formula.shown_mask()[order] == 1]
        leads = np.ones(len(order), bool) if self._support is None else np.isin(order, self._support)
        return [*order[leads].tolist(), *order[~leads].tolist()], int(leads.sum())

    def openness(self, log_guess: float | None, variables: int) -> float:
        """The doublings that each of so many variables adds on average, by the guess."""
        if log_guess is None:
            return 0.3
        log_weights = self.formula.log_weights()
        scale = log_of(self.formula.multiplier) + float((np.logaddexp(log_weights[::2], log_weights[1::2]) - LN2).sum())
        return min(1.0, max(0.0, (log_guess - scale) / (LN2 * max(1, variables))))


class Guides:
    """With `keeps_leaves`, every strategy works on the formula's own variables and returns its leaves.

    A replicate's `extra` is then a pair of arrays: the leaves' log weights, whose exponentials sum to the replicate's
    value, and a row of signs for each leaf by variable (column 0 is unused). A sign is 0 for a variable that is not
    shown, or that is free at that leaf and so true with the probability that its weights give.
    """

    def __init__(
        self, formula: Formula, run: Run, structure: Structure | None = None, keeps_leaves: bool = False
    ) -> None:
        self._formula, self._run, self._keeps_leaves = formula, run, keeps_leaves
        self.structure = structure or Structure.unchanged(formula)
        self._plain = View(formula, run.stop)

    @cached_property
    def _spelled(self) -> View:
        formula = self._formula if self._keeps_leaves else with_codes_spelled_out(self._formula)
        return self._plain if formula is self._formula else View(formula, self._run.stop)

    @cached_property
    def _reduced(self) -> View | None:
        """None where preprocessing found little, since the strategies on it would only repeat the others."""
        structure = self.structure
        shown = int(self._formula.shown_mask().sum())
        if len(structure.support) > 0.9 * shown and structure.formula.variables > 0.9 * self._formula.variables:
            return None
        return View(structure.formula, self._run.stop, structure.support)

    @cached_property
    def _decomposed(self) -> Decomposed:
        return Decomposed(self.structure.formula, self.structure.support, self._run.stop)

    def strategies(self, only_preprocessed: bool = False) -> list[Strategy]:
        options, size = self._run.options, len(self._formula.clauses.literals)
        shown = int(self._formula.shown_mask().sum())
        walk = 20 * size + shown * self._formula.variables // 4
        factoring = max(walk, _FACTORING_WORK_PER_LITERAL * size) if size <= _MOST_FACTORED_LITERALS else math.inf
        walk = min(walk, _ORDERING_WORK_PER_LITERAL * size)  # a fixed order may sweep, and then takes linear time
        asking = 10_000 * size

        def ordered(name: str, guide: str, entry: int, view: Callable[[], View | None], **settings: Any) -> Strategy:
            return Strategy(name, guide, entry, partial(self._ordered, view, settings))

        def believing(name: str, view: Callable[[], View | None], **settings: Any) -> Strategy:
            guide = "bethe" if settings.get("trust", 1) else "uniform"
            return Strategy(name, guide, factoring, partial(self._believing, view, settings))

        plain, spelled, reduced = (lambda: self._plain), (lambda: self._spelled), (lambda: self._reduced)
        if not options[LOOK_AHEAD] and options[GUIDE] not in (None, "uniform"):
            raise InputError(f"--no-look-ahead goes with the guide uniform, not {options[GUIDE]}")
        if options[GUIDE] == "mini-bucket":
            raise InputError("the guide mini-bucket only counts; for samples and marginals choose another")
        if options[GUIDE] == "none":
            return [ordered("textbook", "none", 0, plain, conflicts=_TEXTBOOK_CONFLICTS, openness=0)]
        if options[GUIDE] == "moment":
            return [ordered("first moment, fixed order", "moment", 0, plain, moment=True)]
        if not options[LOOK_AHEAD] or (options[GUIDE] == "uniform" and options[BUDGET] == 1):
            name = "one-step look-ahead" if options[LOOK_AHEAD] else "no look-ahead"
            return [ordered(name, "uniform", 0, plain, look_ahead=options[LOOK_AHEAD], openness=0)]
        strategies = [
            believing("Bethe, busiest variable", spelled, damping=0.1),
            believing("tempered Bethe, busiest variable", spelled, trust=0.6, damping=0.7),
            believing("Bethe, smallest choice", spelled, by_group=True, damping=0.5),
            believing("tempered Bethe, smallest choice", spelled, by_group=True, trust=0.55, damping=0.8),
            believing("uniform, smallest choice", spelled, by_group=True, trust=0),
            ordered("uniform, fixed order", "uniform", walk, plain),
        ]
        if options[SIMPLIFY] and not self._keeps_leaves:
            strategies = [] if only_preprocessed else strategies
            strategies += [
                ordered("uniform, support first", "uniform", walk, reduced),
                ordered(
                    "oracle, support first",
                    "oracle",
                    asking // 4,
                    lambda: reduced() or plain(),
                    conflicts=_ORACLE_CONFLICTS,
                ),
                believing("Bethe, after preprocessing", reduced, trust=0.85, damping=0.5),
            ]
        else:
            strategies.append(ordered("oracle, fixed order", "oracle", asking, plain, conflicts=_ORACLE_CONFLICTS))
        if not self._keeps_leaves and all(options[option] == option.default for option in TREE_OPTIONS):
            entry = _COMPONENT_WALK_WORK_PER_LITERAL * len(self.structure.formula.clauses.literals)
            strategies += [
                Strategy("Bethe, by components", "bethe", entry, partial(self._by_components, True)),
                Strategy("uniform, by components", "uniform", entry, partial(self._by_components, False)),
            ]
        return [strategy for strategy in strategies if options[GUIDE] in (None, strategy.family)]

    def complete_search(self) -> TreeSearch:
        """The tree that is cheapest to set up, for a first try at walking all of it."""
        return self._search(self._formula, FixedOrderTree, self._plain.order, {})

    def _ordered(
        self, make_view: Callable[[], View | None], settings: dict[str, Any], log_guess: float | None, limit: int
    ) -> Recipe | None:
        if (view := make_view()) is None:
            return None
        settings = {"openness": view.openness(log_guess, view.order[1]), **settings}
        return self._recipe(view, self._search(view.formula, FixedOrderTree, view.order, settings), limit)

    def _believing(
        self, make_view: Callable[[], View | None], settings: dict[str, Any], log_guess: float | None, limit: int
    ) -> Recipe | None:
        if (view := make_view()) is None:
            return None
        formula, factors = view.factored
        choices, exclusions = view.choices
        if settings.get("by_group") and (4 * sum(choices) < formula.variables or 10 * exclusions < len(choices)):
            return None  # it pays where a choice among a few literals excludes many others
        settings = {"openness": view.openness(log_guess, int(formula.shown_mask().sum())), **settings}
        search = self._search(formula, BetheTree, (factors,), settings)
        if settings.get("trust", 1):
            search = replace(search, hedge=_GROUP_HEDGE if settings.get("by_group") else _HEDGE)
        if settings.get("by_group"):
            search = replace(search, elastic=True, branching=sum(choices) // max(1, len(choices)) + 2)
        return self._recipe(view, search, limit)

    def _by_components(self, believes: bool, log_guess: float | None, limit: int) -> Recipe | None:
        return self._decomposed.recipe(self._run, believes, limit) if self._decomposed.falls_apart else None

    def _search(
        self, formula: Formula, tree: Callable[..., ClauseTree], arguments: tuple[Any, ...], settings: dict[str, Any]
    ) -> TreeSearch:
        oracle = self._run.options[ORACLE]
        make_oracle = None if oracle is None else partial(Oracle, formula, name=oracle)
        return TreeSearch(
            partial(tree, formula, make_oracle, *arguments, keeps_leaves=self._keeps_leaves, **settings),
            count_is_integer=not formula.weights,
            extra=ClauseTree.leaves if self._keeps_leaves else None,
            holds_gil="conflicts" in settings and oracle is not None,
        )

    def _recipe(self, view: View, search: TreeSearch, limit: int) -> Recipe:
        return replace(search, work_limit=limit).recipe(self._run).times(view.formula.multiplier)
