"""XOR rows as clauses."""

import itertools
from collections import Counter
from dataclasses import replace

from satcount.cnf.formula import Clauses, Formula

_WIDEST = 4  # a row of k variables takes 2^(k-1) clauses


def without_xors(formula: Formula) -> Formula:
    """Long rows are cut at new variables, numbered last. Each is defined by its piece, so the count is kept."""
    if not len(formula.xors):
        return formula
    variables = formula.variables
    clauses: list[list[int]] = []
    for row in formula.xors:
        odd = sum(literal < 0 for literal in row) % 2 == 0
        members = [variable for variable, times in Counter(map(abs, row)).items() if times % 2]
        while len(members) > _WIDEST:
            variables += 1
            clauses += _parity_clauses([*members[1 - _WIDEST :], variables], odd=False)
            members[1 - _WIDEST :] = [variables]
        clauses += _parity_clauses(members, odd)
    return replace(formula, variables=variables, clauses=formula.clauses + Clauses.of(clauses), xors=Clauses.of())


def _parity_clauses(members: list[int], odd: bool) -> list[list[int]]:
    """One clause against each assignment of the wrong parity."""
    return [
        [-variable if value else variable for variable, value in zip(members, values, strict=True)]
        for values in itertools.product((0, 1), repeat=len(members))
        if sum(values) % 2 != odd
    ]
