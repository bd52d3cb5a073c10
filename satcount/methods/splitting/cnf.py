"""Splitting of a formula: its levels are temperatures, or ask for more and more of its clauses."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.cnf.factor_graph import GraphModels, factor_graph_of
from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.oracle import Oracle
from satcount.errors import InputError
from satcount.kernels.splitting.formulas import ClauseModel
from satcount.kernels.splitting.levels import Population
from satcount.kernels.stop import Stop
from satcount.methods.components import MOST_PILOTS, by_components
from satcount.methods.options import SIMPLIFY
from satcount.methods.projection.witnesses import by_witnesses, log_witnesses, unprojected
from satcount.methods.splitting.climb import log_product
from satcount.methods.splitting.engine import Plan, Splitting, presented, unreached
from satcount.methods.splitting.options import CLONING, ESTIMATOR, LEVEL_RULES, LEVELS, NESTING, RARITY
from satcount.methods.splitting.tempering import tempered_splitting
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.task import Known, Task, converted
from satcount.statistics.resampling import evenly_chosen
from satcount.workers.recipe import NO_LIMIT, Recipe

_SWEEPS = 4
_FIRST_BUDGET = 1024
_PLAIN_SHARE = 0.9  # of its variables, that are still free in the graph of a formula with no structure
_PER_DIVIDED = 16  # particles for each one whose witnesses are counted
_SAMPLING_KEY = 7
_PARTICLES_PER_SAMPLE = 64
_FEWEST_RUNS = 16
_SAMPLING_SWEEPS = 32
_SMALLEST_POOL = 256


def task_for(formula: Formula, run: Run) -> Task:
    if run.options[ESTIMATOR] == "direct":
        refuse_weights(formula, "the direct estimator of splitting")
        if formula.hides_some:
            raise InputError("the direct estimator lists whole models, so it takes no projection; use backward")
        known = settled(formula, run, "splitting")
        return Known(known) if known else splitting_of(formula, run).task(run)
    if run.options[CLONING] == "enhanced":  # without its duplicates a sample forgets the weights
        refuse_weights(formula, "enhanced splitting")
    return task_by_levels(formula, run, "splitting", lambda part, run: splitting_of(part, run).plan(run))


def splitting_of(formula: Formula, run: Run, for_models: bool = False) -> Splitting:
    """The form that the options ask for.

    Where many models are wanted and not a product, a formula with no structure to move on keeps the levels of its
    clauses: their bit-sliced sweeps are several times cheaper.
    """
    graph = factor_graph_of(formula, run.stop) if _is_tempered(run) else None
    if graph is None:
        return clause_splitting(formula, run)
    is_plain = graph.variables - len(graph.gates) > _PLAIN_SHARE * formula.variables
    if for_models and is_plain and run.options[NESTING] == "auto":
        return clause_splitting(formula, run)
    return tempered_splitting(graph, for_models)


def _is_tempered(run: Run) -> bool:
    """By default it is, unless the formula is to be taken as written or an option speaks of clauses and elites."""
    options = run.options
    needs_elites = options[CLONING] != "even" or options[ESTIMATOR] == "direct"
    if options[NESTING] == "tempered" and needs_elites:
        raise InputError("tempered levels have no elites to clone or list; use --nesting count")
    if options[NESTING] != "auto":
        return options[NESTING] == "tempered"
    has_own_levels = options.given(RARITY) or not isinstance(options[LEVELS], str) or options[LEVELS] != "pilot"
    return options[SIMPLIFY] and not needs_elites and not has_own_levels


def clause_splitting(formula: Formula, run: Run, auxiliary: Clauses | None = None) -> Splitting:
    """The `auxiliary` clauses come after the formula's, one level each."""
    one_by_one = run.options[NESTING] == "clauses"
    own = len(formula.clauses)
    clauses = formula.clauses if auxiliary is None else formula.clauses + auxiliary
    model = partial(ClauseModel, formula.variables, clauses, formula.log_weights(), 0 if one_by_one else own)
    if one_by_one:
        return Splitting(model, _FIRST_BUDGET, 1, levels=tuple(map(float, range(1, own + 1))))
    return Splitting(model, _FIRST_BUDGET, _SWEEPS)


def task_by_levels(
    formula: Formula, run: Run, method: str, plan_of: Callable[[Formula, Run], Plan | Estimate | None]
) -> Task:
    """Give each component its pilot and its recipe. The trace is that of the largest."""
    if method != "splitting" and run.options[ESTIMATOR] == "direct":
        raise InputError(f"the method {method} has no direct estimator; use splitting")

    def make(part: Formula, run: Run) -> Task:
        plan = settled(part, run, method) or plan_of(unprojected(part), run) or unreached(method)
        if isinstance(plan, Estimate):
            return Known(plan)
        if part.hides_some:  # the pilot's guess is of another count
            return converted(Sampling(projected_recipe(plan, part), run), plan.annotated)
        return plan.sampling(run)

    levels = run.options[LEVELS]
    is_own = not isinstance(levels, str) or levels not in LEVEL_RULES  # a user's levels are those of the whole
    return presented(by_components(method, formula, run, make, most=1 if is_own else MOST_PILOTS), run)


def projected_recipe(plan: Plan, formula: Formula, limit: int = NO_LIMIT) -> Recipe:
    """The plan is for the formula without its projection. Its last particles are divided by their witnesses."""
    plan = replace(plan, splitting=replace(plan.splitting, extra=_particles_of))
    pick = partial(_models_among, GraphModels(unprojected(formula)))
    return by_witnesses(formula, pick, plan.unit / _PER_DIVIDED, limit).of(plan.recipe())


def _particles_of(population: Population) -> tuple[NDArray[Any], bool]:
    return population.particles.copy(), population.model.tempered


def _models_among(
    of_graph: GraphModels, last: tuple[NDArray[Any], bool], count: int, generator: np.random.Generator, stop: Stop
) -> NDArray[np.bool_]:
    particles, is_tempered = last
    chosen = particles[generator.integers(len(particles), size=count)]
    return of_graph(chosen, generator, stop) if is_tempered else chosen > 0.5  # as SSM has it


def refuse_weights(formula: Formula, subject: str) -> None:
    """For the forms that count distinct models."""
    if formula.weights is not None:
        raise InputError(f"{subject} cannot handle weights; use se, ssm or the default form of splitting")


def settled(formula: Formula, run: Run, method: str) -> Estimate | None:
    """The count where there is nothing to climb: an empty clause, no clause, or a variable with no weight at all."""
    if not formula.clauses.lengths.all():
        return Estimate.exactly(0, method)
    weights = formula.weights or {}
    if not len(formula.clauses):
        free = 1 << (int(formula.shown_mask().sum()) - len(weights))
        total = numbers.product([free, *(numbers.WIDE.add(*pair) for pair in weights.values())])
        return replace(Estimate.exactly(total, method), satisfiable=True)
    if not all(map(any, weights.values())):
        with Oracle(formula, run.stop) as oracle:
            return replace(Estimate.exactly(0, method), satisfiable=oracle.solve())
    return None


def sample_models(formula: Formula, run: Run, count: int) -> NDArray[np.bool_]:
    """Models in rows, nearly in proportion to their weights; no rows if no particle arrives. There are no XOR rows."""
    if formula.hides_some:
        return _sample_projection(formula, run, count)
    none = np.empty((0, formula.variables), bool)
    known = settled(formula, run, "splitting")
    splitting = splitting_of(formula, run, for_models=True)
    if (known and known.value == 0) or (plan := splitting.plan(run.silent())) is None:
        return none

    # A run's share of each cluster of models is right only on average, weighted by its estimate. So every row is taken
    # from one of many runs, chosen by that weight, and far more particles climb than are handed out.
    particles = max(_PARTICLES_PER_SAMPLE * count, _FEWEST_RUNS * 4 * plan.first_budget)
    size = min(particles // _FEWEST_RUNS, plan.last_budget)
    model, generator = splitting.make_model(), np.random.default_rng(run.seed(_SAMPLING_KEY))
    samples: NDArray[Any] | None = None
    log_total = -math.inf
    for index in range(-(-particles // size)):
        population, steps = plan.ascend(model, run.seed(_SAMPLING_KEY, index), size, run.stop)
        if not population.size:
            continue
        log_weight = log_product(steps)
        log_total = np.logaddexp(log_total, log_weight)
        replaced = np.flatnonzero(generator.random(count) < math.exp(log_weight - log_total))
        population.take(generator.integers(population.size, size=len(replaced)))
        population.move(model.target, _SAMPLING_SWEEPS * plan.policy.sweeps)
        if samples is None:  # the first run to arrive gives every row
            samples = population.particles.copy()
        samples[replaced] = population.particles
    if samples is None:
        return none
    return GraphModels(formula)(samples, generator, run.stop) if model.tempered else samples


def _sample_projection(formula: Formula, run: Run, count: int) -> NDArray[np.bool_]:
    """Whole models are drawn again in inverse proportion to their witnesses, from a pool that is large enough."""
    pool, logs = np.empty((0, formula.variables), bool), np.empty(0)
    for attempt in itertools.count():
        more = sample_models(unprojected(formula), run.branch(attempt), max(len(pool), 4 * count, _SMALLEST_POOL))
        if not len(more):
            return more
        pool, logs = np.vstack([pool, more]), np.append(logs, log_witnesses(formula, more, run.stop)[0])
        shares = np.exp(-logs - np.logaddexp.reduce(-logs))
        if 1 / np.square(shares).sum() >= max(count, _SMALLEST_POOL / 2):
            break
        if 4 * pool.nbytes > run.memory_bytes:
            return pool[:0]
    generator = np.random.default_rng(run.seed(_SAMPLING_KEY))
    return pool[generator.permutation(evenly_chosen(-logs, count, generator))]
