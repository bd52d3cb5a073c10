"""A few very long clauses, by inclusion and exclusion. Search would take a pass over one for each of its literals."""

import math
from contextlib import closing
from dataclasses import replace
from itertools import combinations

import numpy as np

from satcount import numbers
from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.simplify import simplify
from satcount.methods.exact.search import METHOD, ExactSearch
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run

_LONG = 2000  # literals
_MOST_CLAUSES = 6  # each doubles the terms
_SEARCH_WORK = 200e6  # for all terms together
_SPARE_DIGITS_OF_SEARCH, _DIGITS_KEPT = 2, 20  # search sums weights in doubles, and simplification in decimals


def count_around_long_clauses(formula: Formula, run: Run) -> Estimate | None:
    """The models of the other clauses, less those that falsify a long one. None unless each term is easy.

    A clause with a hidden variable is not falsified by the shown ones alone, so it stays among the others.
    """
    clauses, is_shown = formula.clauses, formula.shown_mask()
    long = np.flatnonzero(clauses.lengths >= _LONG)
    if len(long) > _MOST_CLAUSES:
        return None
    places = [place for place in long if is_shown[np.abs(clauses.take(np.array([place])).literals)].all()]
    if not places or formula.has_negative_weights:
        return None
    others = clauses.take(np.delete(np.arange(len(clauses)), places))
    sums: list[numbers.Number] = [0, 0]  # over the even sets of falsified clauses, and over the odd
    spare_digits, work_left = numbers.WIDE.prec - _DIGITS_KEPT, _SEARCH_WORK
    for size in range(len(places) + 1):
        for falsified in combinations(places, size):
            units = -clauses.take(np.array(falsified, np.int64)).literals
            if np.isin(units, -units, kind="table").any():
                continue
            term = simplify(replace(formula, clauses=others + Clauses.sized(units, np.ones(len(units), int))), run.stop)
            if term.formula.variables:
                spare_digits = _SPARE_DIGITS_OF_SEARCH
            with closing(ExactSearch(term.formula, run)) as search:
                found = search.attempt(work_left)
            if found is None or found.value is None:
                return None
            sums[size % 2], work_left = numbers.plus(sums[size % 2], found.value), max(work_left - search.work, 1)
    even, odd = sums
    if isinstance(even, int) and isinstance(odd, int):
        return Estimate.exactly(even - odd, METHOD)
    total = numbers.WIDE.subtract(numbers.as_decimal(even), numbers.as_decimal(odd))
    is_sound = total > 0 and numbers.log_of(even) - numbers.log_of(total) <= spare_digits * math.log(10)
    return Estimate.exactly(total, METHOD) if is_sound else None
