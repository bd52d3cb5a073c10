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

_WIDEST_TABLE = 6
_WIDEST_CODE = 4
_MOST_RANKED_CANDIDATES = 24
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


def factors_of(formula: Formula) -> tuple[Formula, list[Factor]]:
    """The factors, and the formula with the clauses that they showed to be implied."""
    clauses = _distinct_clauses(formula)
    excludes: defaultdict[int, set[int]] = defaultdict(set)
    for clause in clauses:
        if len(clause) == 2:
            excludes[-clause[0]].add(-clause[1])
            excludes[-clause[1]].add(-clause[0])
    groups, others = [], []
    for clause in clauses:
        if len(clause) > 2 and all(
            len(excludes[literal].intersection(clause)) == len(clause) - 1 for literal in clause
        ):
            groups.append(clause)
        elif len(clause) != 2:
            others.append(clause)
    for group in groups:
        _cover(excludes, group)

    factors = _tables(others, excludes)
    cliques = _cliques(excludes)
    full = _pigeonholes([*groups, *(factor.literals for factor in factors if factor.kind == Kind.CLAUSE)], cliques)
    factors = [factor for factor in factors if factor.literals not in full or factor.kind == Kind.TABLE]
    factors += [Factor(Kind.EXACTLY_ONE, group) for group in dict.fromkeys([*groups, *full])]
    factors += [
        Factor(Kind.AT_MOST_ONE, clique) if len(clique) > 2 else Factor(Kind.CLAUSE, (-clique[0], -clique[1]))
        for clique in cliques
        if clique not in full
    ]
    pairs = (sorted((-a, -b), key=abs) for group in full for a, b in itertools.combinations(group, 2))
    return replace(formula, clauses=Clauses.of(dict.fromkeys([*clauses, *full, *map(tuple, pairs)]))), factors


def _cover(excludes: dict[int, set[int]], group: Clause) -> None:
    for literal in group:
        excludes[literal].difference_update(group)


def _tables(clauses: list[Clause], excludes: defaultdict[int, set[int]]) -> list[Factor]:
    """One factor for the clauses over one set of variables and over its subsets, which a gate has."""
    by_scope: defaultdict[Clause, list[Clause]] = defaultdict(list)
    for clause in clauses:
        by_scope[tuple(map(abs, clause))].append(clause)
    factors = []
    for scope in sorted(by_scope, key=len, reverse=True):
        members = by_scope.pop(scope, [])
        if members and len(scope) <= _WIDEST_TABLE:
            for size in range(3, len(scope)):
                for subset in itertools.combinations(scope, size):
                    members += by_scope.pop(subset, [])
            literals = {*scope, *(-variable for variable in scope)}
            pairs = [(-a, -b) for a in sorted(literals) for b in sorted(excludes[a] & literals) if a < b]
            # A lone pair is more likely an edge of some larger at-most-one group than part of a gate.
            if len(members) > 1 or len(pairs) > 1:
                _cover(excludes, tuple(literals))
                factors.append(Factor(Kind.TABLE, scope, _forbidden_rows(scope, members + pairs)))
                continue
        factors += [Factor(Kind.CLAUSE, clause) for clause in members]
    return factors


_ROWS_WHERE_TRUE = [sum(1 << row for row in range(64) if row >> bit & 1) for bit in range(_WIDEST_TABLE)]


def _forbidden_rows(scope: Clause, clauses: Iterable[Clause]) -> int:
    forbidden = 0
    for clause in clauses:
        rows = (1 << (1 << len(scope))) - 1
        for literal in clause:
            where_true = _ROWS_WHERE_TRUE[scope.index(abs(literal))]
            rows &= ~where_true if literal > 0 else where_true
        forbidden |= rows
    return forbidden


def _cliques(excludes: dict[int, set[int]]) -> list[Clause]:
    """Split the pairs that exclude each other into cliques that share no pair, greedily."""
    cliques = []
    for first in sorted(excludes, key=lambda literal: -len(excludes[literal])):
        while candidates := excludes[first]:
            clique = [first]
            while candidates:
                ranked = itertools.islice(candidates, _MOST_RANKED_CANDIDATES if len(clique) > 1 else 1)
                clique.append(max(ranked, key=lambda literal: len(excludes[literal] & candidates)))
                candidates = (candidates & excludes[clique[-1]]) - {-clique[-1]}
            cliques.append(tuple(clique))
            _cover(excludes, cliques[-1])
    return cliques


def _pigeonholes(groups: list[Clause], cliques: list[Clause]) -> dict[Clause, None]:
    """If k cliques hold all literals of k disjoint clauses, each of them all has exactly one true literal.

    A Latin square's rows are like this. The usual encoding leaves it unsaid, and propagation cannot find it.
    """
    group_of = {literal: group for group in groups for literal in group}
    cliques_of = defaultdict(list)
    for clique in cliques:
        if all(literal in group_of for literal in clique):
            for literal in clique:
                cliques_of[literal].append(clique)
    full: dict[Clause, None] = {}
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
                full.update(dict.fromkeys([*sorted(pigeons), *sorted(holes)]))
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
