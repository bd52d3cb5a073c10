"""Any sampler of whole models counts a projection, if each model is divided by its number of witnesses.

A model's witnesses are the assignments to the hidden variables that go with its shown values.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.exact.setting import SHOWN, Setting, Style
from satcount.methods.projection.dividing import Division, Models, Picker
from satcount.numbers import log_of
from satcount.workers.recipe import NO_LIMIT

Logs = NDArray[np.float64]

_CACHE_BYTES = 1 << 24
_ROW_WORK, _SET_UP_WORK_PER_LITERAL = 15_000, 60
_MOST_ROW_ENTRIES = 1 << 24


def unprojected(formula: Formula) -> Formula:
    return replace(formula, shown=None)


def log_witnesses(formula: Formula, models: Models, stop: Stop, most_work: int = NO_LIMIT) -> tuple[Logs, int]:
    """For each model, and the work. The cache is new, so the work repeats itself. It may raise OutOfWork."""
    assert formula.shown is not None
    roles = np.full(formula.variables + 1, SHOWN, np.uint8)
    roles[0] = 0
    counter = Setting(Formula(formula.variables, formula.clauses), roles, 0, _CACHE_BYTES).counter(Style.STRUCTURE)
    logs = np.empty(len(models))
    for row, model in enumerate(models):
        counter.start_on((2 * formula.shown + ~model[formula.shown - 1]).astype(np.uint32))
        if not counter.advance(most_work - counter.work, stop):
            raise OutOfWork
        logs[row] = log_of(counter.result())
    return logs, counter.work + _ROW_WORK * len(models) + _SET_UP_WORK_PER_LITERAL * len(formula.clauses.literals)


def by_witnesses(
    formula: Formula, pick: Picker, models_a_budget: float, limit: int = NO_LIMIT, boosts: Logs | None = None
) -> Division:
    """For a recipe of the formula without its projection. Dividing one replicate may take the work `limit`.

    `boosts` is by variable: the log of a factor that the recipe has put on its weight when true.
    """
    log_ways = partial(_log_ways, formula, limit, np.zeros(formula.variables + 1) if boosts is None else boosts)
    return Division(pick, log_ways, models_a_budget, _MOST_ROW_ENTRIES // formula.variables)


def _log_ways(
    formula: Formula, limit: int, boosts: Logs, models: Models, generator: np.random.Generator, stop: Stop
) -> tuple[Logs, int]:
    logs, work = log_witnesses(formula, models, stop, limit)
    boosted = np.flatnonzero(boosts)
    return logs + models[:, boosted - 1] @ boosts[boosted], work
