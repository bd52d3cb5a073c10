"""Capture-recapture of a formula's models, plain and extended."""

import math
from dataclasses import replace

import numpy as np

from satcount.cnf.formula import Clauses, Formula
from satcount.kernels.splitting.levels import Population
from satcount.methods.splitting.capture import RecapturePlan
from satcount.methods.splitting.climb import Step, climb
from satcount.methods.splitting.cnf import clause_splitting, refuse_weights, splitting_of, task_by_levels
from satcount.methods.splitting.engine import Plan, said
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_PLAIN, _EXTENDED = "capture-recapture", "extended-capture-recapture"
_MOST_CAUGHT = 10_000  # models that the auxiliary clauses should leave
_TRIES = 8
_GUIDES = 512
_GUIDE_KEY, _STAGES_KEY = 4, 5


def task_for(formula: Formula, run: Run) -> Task:
    def plan_of(part: Formula, run: Run) -> Plan | Estimate | None:
        pilot = splitting_of(part, run, for_models=True).plan(run, _PLAIN)
        return pilot and RecapturePlan.after(pilot, run)

    refuse_weights(formula, f"the method {_PLAIN}")
    return task_by_levels(formula, run, _PLAIN, plan_of)


def extended_task_for(formula: Formula, run: Run) -> Task:
    def plan_of(part: Formula, run: Run) -> Plan | Estimate | None:
        pilot = clause_splitting(part, run).plan(run, _EXTENDED)
        if pilot is None:
            return None
        if pilot.log_guess <= math.log(_MOST_CAUGHT):
            return RecapturePlan.after(pilot, run)
        for attempt in range(_TRIES):
            if staged := _staged(
                part, pilot, run.branch(attempt), min(pilot.first_budget << (attempt + 2), pilot.last_budget)
            ):
                return RecapturePlan.after(staged, run, len(part.clauses))
        return pilot.annotated(pilot.guess())

    refuse_weights(formula, f"the method {_EXTENDED}")
    return task_by_levels(formula, run, _EXTENDED, plan_of)


def _staged(formula: Formula, pilot: Plan, run: Run, size: int) -> Plan | None:
    """Go on from the formula through stages of auxiliary clauses, until few enough models are left. None if it dies.

    The clauses are the literals of one model, in a random order. So they always leave a model, and they cut the set
    without cutting up the chains that are left, as longer clauses would. That model is the one nearest to the mean
    of a sample, so the stages lead into a large cluster.
    """
    guide = pilot.population(run.seed(_GUIDE_KEY), size, run.stop)
    if not guide.size:
        return None
    generator = np.random.default_rng(run.seed(_GUIDE_KEY, 0))
    guide.resize(min(guide.size, _GUIDES))
    models = guide.particles
    leanings = models.mean(axis=0) - 0.5
    central = max(models, key=lambda model: leanings[model].sum())
    order = generator.permutation(formula.variables)
    literals = np.where(central[order], order + 1, -order - 1).astype(np.int32)

    def units(count: int) -> Clauses:
        return Clauses.sized(literals[:count], np.ones(count, np.int64))

    model = clause_splitting(formula, run, units(len(literals))).make_model()
    policy = pilot.with_levels_of(pilot.trace).policy
    population = Population(model, run.seed(_STAGES_KEY), run.stop, policy.random_scan)
    run.say(f"each level above {len(formula.clauses):,} adds an auxiliary clause")
    trace: list[Step] = []
    log_left = pilot.log_guess
    for step in said(climb(population, size, policy, traced=True), run):
        if not step.elites:
            return None
        trace.append(step)
        if step.level > len(formula.clauses):
            log_left += math.log(step.ratio)
        if log_left <= math.log(_MOST_CAUGHT):
            break
    splitting = clause_splitting(formula, run, units(int(trace[-1].level) - len(formula.clauses)))
    plan = replace(pilot, splitting=splitting).with_levels_of(tuple(trace))
    # Only the auxiliary ratios enter the estimate, so their samples are not cut down.
    own_levels = sum(step.level <= len(formula.clauses) for step in trace)
    return replace(plan, policy=replace(plan.policy, shares=plan.policy.shares[:own_levels]))
