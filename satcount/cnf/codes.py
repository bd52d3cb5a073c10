"""Undoes a logarithmic encoding, in which a few bits, a code, stand for one many-valued variable."""

import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np

from satcount.cnf.formula import Clauses, Formula

_MOST_BITS = 5  # of a code
_MOST_PAIRS = 500_000  # of values that are ruled out together

Bits = tuple[int, ...]  # the variables of a code, or one variable by itself


def direct_encoding(formula: Formula) -> Formula | None:
    """The formula with a new variable for each value of a code. The bits stay, and define those.

    A clause over two codes becomes binary clauses on their values, on which propagation is far stronger. None unless
    most variables are in codes.
    """
    clauses = list(formula.clauses)
    code_of = _codes(clauses)
    if 2 * sum(len(code) > 1 for code in code_of.values()) <= len(code_of):
        return None
    by_scope: dict[tuple[Bits, ...], list[list[int]]] = defaultdict(list)
    for clause in clauses:
        by_scope[tuple(sorted({code_of[abs(literal)] for literal in clause}))].append(clause)

    rows: list[list[int]] = []
    new_variables = itertools.count(formula.variables + 1)
    values: dict[Bits, dict[int, set[int]]] = {}  # by code and by the literal that stands for a value: its true bits
    for code in sorted(set(code_of.values())):
        patterns = [set(pattern) for pattern in itertools.product(*((bit, -bit) for bit in code))]
        own = by_scope.pop((code,), [])
        allowed = [pattern for pattern in patterns if all(pattern.intersection(clause) for clause in own)]
        values[code] = {next(new_variables) if len(code) > 1 else min(pattern): pattern for pattern in allowed}
        rows += [[-value, bit] for value, pattern in values[code].items() for bit in pattern if bit != value]
        rows += [list(values[code])] if len(code) > 1 or own else []

    for scope, its_clauses in by_scope.items():
        if len(scope) != 2:
            rows += its_clauses
            continue
        pairs: set[tuple[int, ...]] = set()
        for clause in its_clauses:
            failing = ([-value for value, bits in values[code].items() if bits.isdisjoint(clause)] for code in scope)
            pairs.update(itertools.product(*failing))
        rows += map(list, sorted(pairs))
        if len(rows) > len(clauses) + _MOST_PAIRS:
            return None
    shown = np.flatnonzero(formula.shown_mask()).astype(np.int32) if formula.hides_some else None
    return replace(formula, variables=next(new_variables) - 1, clauses=Clauses.of(rows), shown=shown)


def _codes(clauses: list[list[int]]) -> dict[int, Bits]:
    """By variable. The bits of a code share clauses with just the same variables, and so with each other."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for scope in {frozenset(map(abs, clause)) for clause in clauses}:
        for variable in scope:
            neighbours[variable] |= scope
    twins: dict[frozenset[int], list[int]] = defaultdict(list)
    for variable in sorted(neighbours):
        twins[frozenset(neighbours[variable])].append(variable)
    return {bit: tuple(bits) if len(bits) <= _MOST_BITS else (bit,) for bits in twins.values() for bit in bits}
