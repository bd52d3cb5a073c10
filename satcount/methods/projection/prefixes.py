"""Stochastic enumeration with moves. Level k holds values of the support's first k variables that have a witness."""

from functools import partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.projection.support import LANES, Support
from satcount.schedule import policy
from satcount.schedule.restarts import Restarts
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.task import Task
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate, Sampler, Seed

METHOD = "se-moves"

_PARTICLES = 24  # for each unit of the budget, until moves take their part of it
_MOVES_GROWTH = 1 / 3  # the power of the budget that goes to the moves on a level
_BLOCK = 3  # variables that one move draws afresh
_TRIAL_PARTICLES = 4
_WORK_PER_CALL_AND_VARIABLE = 20


def with_moves(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """Without hidden variables, the guides of SE see more than an oracle does."""
    if not structure.formula.hides_some or not structure.formula.has_chances:
        return None
    support = Support(structure.formula, structure.support)
    order = busiest_first(support)
    sampler = partial(_sampler, support, order)

    def after_trial(work: float) -> Task | None:
        """An oracle's call can take any time, so a small climb has to show that these do not."""
        try:
            limit = int(min(work, NO_LIMIT))
            support.oracle.climb_prefixes(order, 1, _BLOCK, run.seed(), _TRIAL_PARTICLES, limit, run.stop)
        except OutOfWork:
            return None
        return Sampling(Recipe(METHOD, sampler, 1, support.most_sheets(run) * LANES // _PARTICLES), run)

    least_work = _WORK_PER_CALL_AND_VARIABLE * _TRIAL_PARTICLES * len(support.variables) * structure.formula.variables
    return Restarts(METHOD, after_trial, max(policy.FIRST_RESTART, least_work))


def busiest_first(support: Support) -> list[int]:
    """By the short clauses that they are in. Calls are dearest while little is fixed, and these fix the most."""
    clauses = support.formula.clauses
    pressure = np.repeat(0.5**clauses.lengths, clauses.lengths)
    by_variable = np.bincount(np.abs(clauses.literals), pressure, support.formula.variables + 1)
    return support.variables[np.argsort(-by_variable[support.variables], kind="stable")].tolist()


def _sampler(support: Support, order: list[int]) -> Sampler:
    def climb(seed: Seed, budget: int, stop: Stop) -> Replicate:
        moves = int(budget**_MOVES_GROWTH + 1e-9)
        particles = 2 * _PARTICLES * budget // (1 + moves)
        log_chance, work = support.oracle.climb_prefixes(order, moves, _BLOCK, seed, particles, NO_LIMIT, stop)
        return Replicate(support.log_scale + log_chance, work=work)

    return climb
