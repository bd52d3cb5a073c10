"""Tempered splitting as a sampler in `auto`. It starts from the uniform law, so its blind spots are not those of SE."""

import math
from collections.abc import Iterator
from dataclasses import replace

from satcount.cnf.factor_graph import FactorGraph, factor_graph_of
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.splitting.tempered import BLOCK
from satcount.methods.splitting.engine import Plan
from satcount.methods.splitting.tempering import tempered_splitting
from satcount.options.run import MEMORY, SEED
from satcount.schedule.race import Race, Strategy
from satcount.schedule.run import Run
from satcount.workers.recipe import Recipe

METHOD = "splitting"

_SETUP_WORK_PER_LITERAL = 600  # finding the graph and compiling its moves
_SETUP_BYTES_PER_LITERAL = 300
# Past these an interval would take hours, and compiling the moves, which cannot pause, seconds.
_MOST_VARIABLES, _MOST_ENTRIES = 20_000, 4_000_000
_VARIANCE_PER_LEVEL = 0.1  # relative, with one particle, for each unit of the level's slowness
_ERRORS_IN_REACH = 2  # standard errors in half an interval
_PILOTS = 9  # each has twice the effort of the last; a formula that defeats them all is given up


def race(formula: Formula, structure: Structure, run: Run) -> Race | None:
    """Preprocessing takes groups and gates apart, so its formula is used only where that has removed a projection."""
    entrant = _entrant(structure.formula if formula.hides_some else formula, run)
    return _ForecastRace(entrant, run) if entrant else None


def race_on_graph(graph: FactorGraph, run: Run) -> Race:
    return _ForecastRace(_Entrant(_pilots_on(graph, run), graph.variables + len(graph.log_tables)), run)


def strategies(formula: Formula, run: Run) -> list[Strategy]:
    entrant = _entrant(formula, run)
    return [entrant.strategy] if entrant else []


def _entrant(formula: Formula, run: Run) -> "_Entrant | None":
    size = len(formula.clauses.literals) + formula.variables
    if formula.hides_some or _SETUP_BYTES_PER_LITERAL * size > run.memory_bytes:
        return None
    return _Entrant(_pilots(formula, run), size)


class _Entrant:
    """Its pilots go on where they paused, whenever the race allows more work."""

    def __init__(self, pilots: Iterator[int | Plan], size: int) -> None:
        self.strategy = Strategy("tempered splitting", METHOD, _SETUP_WORK_PER_LITERAL * size, self._recipe_within)
        self.variance_work = math.inf  # a guess at the work that buys a relative variance of 1
        self._pilots, self._work = pilots, 0
        self._recipe: Recipe | None = None

    def _recipe_within(self, log_guess: float | None, work_limit: int) -> Recipe | None:
        limit = self._work + work_limit
        while self._recipe is None:
            if self._work >= limit:
                raise OutOfWork
            found = next(self._pilots, None)
            if found is None:
                return None
            if isinstance(found, Plan):
                blocks = math.ceil(found.last_budget / BLOCK)
                self._recipe = replace(found, unit=BLOCK, first_budget=1, last_budget=blocks).recipe()
                variance = _VARIANCE_PER_LEVEL * sum(step.slowness for step in found.trace)
                self.variance_work = variance * self._work / found.trace[0].sampled
            else:
                self._work += found
        return self._recipe


class _ForecastRace(Race):
    """A pilot that reaches the last level is news: it earns a share before any fresh run can make a forecast."""

    def __init__(self, entrant: _Entrant, run: Run) -> None:
        super().__init__(METHOD, [entrant.strategy], run)
        self._entrant = entrant

    def work_left(self) -> float:
        forecast = self._entrant.variance_work * (_ERRORS_IN_REACH / math.log1p(self.run.epsilon)) ** 2
        if self.spokesman is None and self.work < forecast:
            return forecast - self.work
        return super().work_left()


def _pilots(formula: Formula, run: Run) -> Iterator[int | Plan]:
    graph = factor_graph_of(formula, run.stop)
    if graph is None or graph.log_constant == -math.inf:
        return
    yield graph.work
    yield from _pilots_on(graph, run)


def _pilots_on(graph: FactorGraph, run: Run) -> Iterator[int | Plan]:
    if graph.variables > _MOST_VARIABLES or len(graph.log_tables) + len(graph.clauses.literals) > _MOST_ENTRIES:
        return
    # Options such as --budget and --levels are meant for the method that this one may be checking.
    quiet = replace(run.silent(), options=run.options.only(MEMORY, SEED), say=lambda line: None)
    yield from tempered_splitting(graph).pilots(quiet, METHOD, _PILOTS)
