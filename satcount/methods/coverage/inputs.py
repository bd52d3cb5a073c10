"""Whole models of a circuit, from drawn inputs. Divided by their witnesses, they count the circuit's image."""

from functools import cache, partial

import numpy as np

from satcount.cnf.formula import Formula
from satcount.kernels.simulation.simulator import circuit_of
from satcount.kernels.stop import Stop
from satcount.methods.projection.support import Support
from satcount.methods.sampling.sources import drawing_support
from satcount.schedule.race import Strategy
from satcount.workers.recipe import NO_LIMIT, Recipe

_WORK_PER_LITERAL = 200
_MOST_INPUTS = 0.5  # of the variables; with more, it is no circuit


def drawn_inputs(formula: Formula, stop: Stop) -> Strategy:
    """For a formula with no projection. It keeps its leaves, as a guide of SE may."""
    work = _WORK_PER_LITERAL * len(formula.clauses.literals)

    @cache
    def recipe() -> Recipe | None:
        computed = circuit_of(formula.clauses, formula.shown_mask(), np.zeros(formula.variables + 1), stop)[1]
        if computed is None:
            return None
        inputs = np.union1d(1 + np.flatnonzero(~computed[1:]), list(formula.weights or ())).astype(np.int32)
        if len(inputs) > _MOST_INPUTS * formula.variables:
            return None
        return Recipe("inputs", partial(drawing_support, Support(formula, inputs)), 1, NO_LIMIT)

    return Strategy("drawn inputs", "inputs", work, lambda log_guess, limit: recipe())
