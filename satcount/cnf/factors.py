"""Groups clauses into the factors that belief propagation should see whole.

Clauses that share several variables form short loops, and Bethe's estimate counts what they forbid more than once.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from satcount.cnf.formula import Clauses, Formula
from satcount.kernels.factor_graph.extraction import belief_factors
from satcount.kernels.stop import Stop

_WIDEST_CODE = 4
_LARGEST_PIGEONHOLE = 200

Clause = tuple[int, ...]


class Kind(IntEnum):
    """As in remainder.pxd."""

    CLAUSE = 0
    AT_MOST_ONE = 1
    EXACTLY_ONE = 2
    TABLE = 3


class Factor(NamedTuple):
    kind: Kind
    literals: Clause
    forbidden: int = 0  # of a table: bit r forbids the row in which literal i has the truth of r's bit i


def _distinct_clauses(formula: Formula) -> list[Clause]:
    rows = (set(clause) for clause in formula.clauses)
    return list(dict.fromkeys(tuple(sorted(row, key=abs)) for row in rows if len(row) == len(set(map(abs, row)))))


def factors_of(formula: Formula, stop: Stop | None = None) -> tuple[Formula, list[Factor]]:
    """The factors, and the formula with the clauses that they showed to be implied."""
    kinds, forbidden, literals, starts = belief_factors(formula.variables, formula.clauses, stop or Stop())
    factors = list(map(Factor, map(Kind, kinds), map(tuple, Clauses(literals, starts)), forbidden))
    full = _pigeonholes(
        [factor.literals for factor in factors if factor.kind in (Kind.EXACTLY_ONE, Kind.CLAUSE)],
        [factor.literals for factor in factors if factor.kind == Kind.AT_MOST_ONE],
    )
    implied: list[Clause] = []
    for index, (kind, members, _) in enumerate(factors):
        if kind in (Kind.CLAUSE, Kind.AT_MOST_ONE) and members in full:
            pairs = itertools.combinations([-literal for literal in members], 2)
            implied += pairs if kind == Kind.CLAUSE else [members]
            factors[index] = Factor(Kind.EXACTLY_ONE, members)
        elif kind == Kind.AT_MOST_ONE and len(members) == 2:
            factors[index] = Factor(Kind.CLAUSE, (-members[0], -members[1]))
    return replace(formula, clauses=formula.clauses + Clauses.of(implied)) if implied else formula, factors


def _pigeonholes(groups: list[Clause], cliques: list[Clause]) -> set[Clause]:
    """If k cliques hold all literals of k disjoint clauses, each of them all has exactly one true literal.

    A Latin square's rows are like this. The usual encoding leaves it unsaid, and propagation cannot find it.
    """
    group_of = {literal: group for group in groups for literal in group}
    cliques_of = defaultdict(list)
    for clique in cliques:
        if all(literal in group_of for literal in clique):
            for literal in clique:
                cliques_of[literal].append(clique)
    full: set[Clause] = set()
    tried: set[Clause] = set()
    for seed in dict.fromkeys(itertools.chain.from_iterable(cliques_of.values())):
        if seed in tried or len(seed) < 3:
            continue
        holes, pigeons = {seed}, set[Clause]()
        while len(holes) <= _LARGEST_PIGEONHOLE:
            reached = {group_of[literal] for hole in holes for literal in hole}
            if reached == pigeons or len(reached) > 2 * len(seed):
                break
            pigeons = reached
            members = [literal for group in pigeons for literal in group]
            inside = Counter(clique for literal in members for clique in cliques_of[literal])
            holes |= {clique for clique, count in inside.items() if 2 * count > len(clique) and count > 1}
            disjoint = len(members) == len(set(members))
            if len(holes) == len(pigeons) and disjoint and set(members) <= set().union(*holes):
                full |= pigeons | holes
        tried |= holes
    return full


def with_codes_spelled_out(formula: Formula) -> Formula:
    """Bits that only ever occur together spell one many-valued variable. Give each value a variable of its own.

    The count is the same, and the guide then sees an exactly-one group instead of a knot of short loops.
    """
    if formula.shown is not None or formula.weights:
        return formula
    clauses = _distinct_clauses(formula)
    occurrences = defaultdict(list)
    for index, clause in enumerate(clauses):
        for literal in clause:
            occurrences[abs(literal)].append(index)
    twins = defaultdict(list)
    for variable, indices in sorted(occurrences.items()):
        twins[tuple(indices)].append(variable)
    codes = [tuple(bits) for indices, bits in twins.items() if 2 <= len(bits) <= _WIDEST_CODE < len(indices)]
    if not codes:
        return formula

    code_of = {bit: code for code in codes for bit in code}
    plain = [variable for variable in range(1, formula.variables + 1) if variable not in code_of]
    number = dict(zip(plain, itertools.count(1)))
    present = set(clauses)
    value_number: dict[Clause, int] = {}  # by the literals that are false at that value
    spelled: list[Iterable[int]] = []
    for code in codes:
        values = [value for value in itertools.product(*((bit, -bit) for bit in code)) if value not in present]
        group = [value_number.setdefault(value, len(plain) + len(value_number) + 1) for value in values]
        spelled += [group, *((-a, -b) for a, b in itertools.combinations(group, 2))]
    for clause in clauses:
        parts = defaultdict(list)
        for literal in clause:
            parts[code_of.get(abs(literal))].append(literal)
        row = [number[literal] if literal > 0 else -number[-literal] for literal in parts.pop(None, [])]
        if all(tuple(part) in value_number for part in parts.values()):
            spelled.append(row + [-value_number[tuple(part)] for part in parts.values()])
    return replace(formula, variables=len(plain) + len(value_number), clauses=Clauses.of(map(list, spelled)), names={})
