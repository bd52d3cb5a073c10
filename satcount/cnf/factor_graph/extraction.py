"""From a formula to its factor graph, and from the graph's assignments back to models.

Groups of which exactly or at most one is true become many-valued variables, and so do the bits of a code. Clauses over
one scope become a table. A variable is summed out where that leaves smaller tables, which turns an encoding's
parameters, and gates that nothing reads, into weights. The kernels are in cython_ext/factor_graph.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.factor_graph.graph import FactorGraph
from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.preprocess.working_copy import HIDDEN, SHOWN
from satcount.cnf.xors import without_xors
from satcount.kernels.factor_graph.extraction import Extraction
from satcount.kernels.preprocess.passes import Passes
from satcount.kernels.stop import Stop
from satcount.numbers import log_of

# The most that each search for structure may take. Usual formulas need a fraction of it.
_WORK_PER_LITERAL = 1500
_LEAST_WORK = 50_000_000


def factor_graph_of(formula: Formula, stop: Stop | None = None) -> FactorGraph | None:
    """A graph with the formula's count, multiplier included. The same formula gives the same graph.

    None if a weight or the multiplier is negative, or if a projection hides a variable that the shown ones are not
    found to define: a sum over that variable would count some assignments twice.
    """
    stop = stop or Stop()
    if formula.has_negative_weights or formula.multiplier < 0:
        return None
    formula = without_xors(formula)
    defined, work = _defines_hidden(formula, stop)
    if not defined:
        return None
    graph = FactorGraph(**_extraction(formula, stop).fields(Clauses))
    log_multiplier = log_of(formula.multiplier) if formula.multiplier else -math.inf
    return replace(graph, log_constant=graph.log_constant + log_multiplier, work=graph.work + work)


class GraphModels:
    """Gives a model for each row of values of the formula's graph, none of which may weigh 0.

    What was summed out is drawn by its weight, so rows that follow the graph's law give models that follow the
    formula's.
    """

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._extraction: Extraction | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return GraphModels, (self._formula,)

    def __call__(self, assignments: NDArray[np.uint8], generator: np.random.Generator, stop: Stop) -> NDArray[np.bool_]:
        extraction = self._extraction = self._extraction or _extraction(without_xors(self._formula), stop, True)
        models = np.empty((len(assignments), self._formula.variables), bool)
        for model, values in zip(models, assignments, strict=True):
            stop.check()
            model[:] = extraction.complete(np.ascontiguousarray(values), int(generator.integers(1 << 63)))[: len(model)]
        return models


def _allowance(formula: Formula) -> int:
    return _LEAST_WORK + _WORK_PER_LITERAL * len(formula.clauses.literals)


def _extraction(formula: Formula, stop: Stop, reversible: bool = False) -> Extraction:
    log_weights = formula.log_weights()
    log_weights[2 * np.flatnonzero(_hidden(formula) & ~_used(formula))] = -math.inf  # one of its two values counts
    return Extraction(formula.clauses, log_weights, _allowance(formula), stop, reversible)


def _hidden(formula: Formula) -> NDArray[np.bool_]:
    hidden: NDArray[np.bool_] = formula.shown_mask() == 0
    hidden[0] = False
    return hidden


def _used(formula: Formula) -> NDArray[np.bool_]:
    used = np.zeros(formula.variables + 1, bool)
    used[np.abs(formula.clauses.literals)] = True
    return used


def _defines_hidden(formula: Formula, stop: Stop) -> tuple[bool, int]:
    """Whether the shown variables were found to define every hidden one that is in a clause, and the work it took."""
    doubtful = _hidden(formula) & _used(formula)
    if not doubtful.any():
        return True, 0
    passes = Passes(formula.clauses, np.where(doubtful, HIDDEN, SHOWN).astype(np.uint8), stop)
    passes.define_hidden(_allowance(formula))
    return bool((passes.result()[2] != HIDDEN).all()), passes.work
