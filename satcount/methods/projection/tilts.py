"""Splitting for a rare top event, with the oracle as the gate: the levels undo a tilt that makes the event common."""

from functools import partial
from typing import Any

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.projection.support import LANES, Support
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.restarts import Restarts
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.task import Known, Task
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate, Sampler, Seed

METHOD = "tilting"

_RENEWAL = 1.2  # times that the moves on a level draw the support afresh; with far fewer, the tails grow heavy
_WORK_PER_LITERAL = 2000  # of the shortest pilot


def tilting(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """Where every variable is in the support, an oracle has nothing to add to the moves of plain splitting."""
    reduced = structure.formula
    if not reduced.has_chances or len(structure.support) == reduced.variables:
        return None
    support = Support(reduced, structure.support)
    if not (tilted := tilted_literals(support)):
        return None

    def after_pilot(work: float) -> Task | None:
        try:
            levels, _ = support.oracle.plan_tilts(
                tilted, _RENEWAL, run.seed(), LANES, int(min(work, NO_LIMIT)), run.stop
            )
        except OutOfWork:
            return None
        if not levels:
            return Known(Estimate(METHOD, notes=("No tilt makes models common, or none is needed.",)))
        return Sampling(Recipe(METHOD, partial(_sampler, support, tilted, levels), 1, support.most_sheets(run)), run)

    return Restarts(METHOD, after_pilot, max(policy.FIRST_RESTART, _WORK_PER_LITERAL * len(reduced.clauses.literals)))


def tilted_literals(support: Support) -> list[int]:
    """The codes of those whose chances are raised: a pure literal, or else the less likely one of its variable."""
    literals, variables = support.formula.clauses.literals, support.variables
    variables = variables[np.isfinite(support.log_odds[variables])]
    is_positive, is_negative = np.isin(variables, literals), np.isin(-variables, literals)
    log_odds = support.log_odds[variables]
    negated = np.where(is_positive == is_negative, log_odds > 0, is_negative)
    return (2 * variables + negated)[(is_positive != is_negative) | (log_odds != 0)].tolist()


def _sampler(support: Support, tilted: list[int], levels: list[dict[str, Any]]) -> Sampler:
    def climb(seed: Seed, budget: int, stop: Stop) -> Replicate:
        log_chance, work = support.oracle.climb_tilts(tilted, levels, seed, LANES * budget, NO_LIMIT, stop)
        return Replicate(support.log_scale + log_chance, work=work)

    return climb
