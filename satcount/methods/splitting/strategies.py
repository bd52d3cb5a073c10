"""Tempered splitting as a sampler in `auto`. It starts from the uniform law, so its blind spots are not those of SE."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.factor_graph import FactorGraph, GraphModels, factor_graph_of
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.splitting.levels import Population
from satcount.kernels.splitting.tempered import BLOCK
from satcount.kernels.stop import Stop
from satcount.methods.splitting.engine import Plan
from satcount.methods.splitting.tempering import tempered_splitting
from satcount.options.run import MEMORY, SEED
from satcount.schedule.race import Race, Strategy
from satcount.schedule.resumable import Resumable
from satcount.schedule.run import Run
from satcount.workers.recipe import Recipe

METHOD = "splitting"

_SETUP_WORK_PER_LITERAL = 600  # finding the graph and compiling its moves
_SETUP_BYTES_PER_LITERAL = 300
# Past these an interval would take hours, and compiling the moves, which cannot pause, seconds.
_MOST_VARIABLES, _MOST_ENTRIES = 20_000, 4_000_000
_VARIANCE_PER_LEVEL = 0.1  # relative, with one particle, for each unit of the level's slowness
_ERRORS_IN_REACH = 2  # standard errors in half an interval
_PARTICLES_A_LEAF = 4  # the last particles are near copies of each other
_PILOTS = 9  # each has twice the effort of the last; a formula that defeats them all is given up


def race(formula: Formula, structure: Structure, run: Run) -> Race | None:
    """Preprocessing takes groups and gates apart, so its formula is used only where that has removed a projection."""
    entrant = _entrant(structure.formula if formula.hides_some else formula, run)
    return entrant.race(run) if entrant else None


def race_on_graph(graph: FactorGraph, run: Run) -> Race:
    return _Entrant(_pilots_on(graph, run), graph.variables + len(graph.log_tables), run).race(run)


def strategies(formula: Formula, run: Run) -> list[Strategy]:
    entrant = _entrant(formula, run)
    return [entrant.strategy] if entrant else []


def strategies_with_leaves(formula: Formula, run: Run, read_by: Callable[[Any, Recipe], Recipe]) -> list[Strategy]:
    """`read_by` gets a reader of the last particles, as in methods/sampling/leaves.py, and the recipe."""
    read = partial(_last_models, GraphModels(formula))

    def recipe_of(plan: Plan) -> Recipe:
        return read_by(read, replace(plan, splitting=replace(plan.splitting, extra=_last_particles)).recipe())

    entrant = _entrant(formula, run, recipe_of)
    return [entrant.strategy] if entrant else []


def _last_particles(population: Population) -> NDArray[np.uint8]:
    return population.particles.copy()


def _last_models(
    of_graph: GraphModels, particles: NDArray[np.uint8], generator: np.random.Generator, stop: Stop
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    chosen = particles[generator.permutation(len(particles))[: 1 + len(particles) // _PARTICLES_A_LEAF]]
    return np.zeros(len(chosen)), of_graph(chosen, generator, stop)


def _entrant(formula: Formula, run: Run, recipe_of: Callable[[Plan], Recipe] = Plan.recipe) -> "_Entrant | None":
    size = len(formula.clauses.literals) + formula.variables
    if formula.hides_some or _SETUP_BYTES_PER_LITERAL * size > run.memory_bytes:
        return None
    return _Entrant(_pilots(formula, run), size, run, recipe_of)


class _Entrant(Resumable[Plan]):
    def __init__(
        self, pilots: Iterator[int | Plan], size: int, run: Run, recipe_of: Callable[[Plan], Recipe] = Plan.recipe
    ) -> None:
        def recipe(plan: Plan) -> Recipe:
            variance = _VARIANCE_PER_LEVEL * sum(step.slowness for step in plan.trace)
            self.forecast = (
                variance * self.work / plan.trace[0].sampled * (_ERRORS_IN_REACH / math.log1p(run.epsilon)) ** 2
            )
            return recipe_of(replace(plan, unit=BLOCK, first_budget=1, last_budget=math.ceil(plan.last_budget / BLOCK)))

        super().__init__("tempered splitting", METHOD, _SETUP_WORK_PER_LITERAL * size, pilots, recipe)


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
