"""Propositions and bounds on sums as clauses. A new variable is used only where plain clauses would be too many.

Each new variable is equivalent to what it stands for, so a model has just one value for it.
"""

import math
from dataclasses import dataclass
from itertools import combinations, product

_MOST_DISTRIBUTED = 64  # clauses for one disjunction
_MOST_COMBINED = 200_000  # literals for one bound


@dataclass(frozen=True, eq=False)
class Conjunction:
    """If it `is_negated`, it says that one of its operands is false."""

    operands: tuple["Proposition", ...]
    is_negated: bool = False

    def __neg__(self) -> "Conjunction":
        return Conjunction(self.operands, not self.is_negated)


Proposition = int | Conjunction


def all_of(*operands: Proposition) -> Conjunction:
    return Conjunction(operands)


def any_of(*operands: Proposition) -> Conjunction:
    return Conjunction(tuple(-operand for operand in operands), is_negated=True)


class Encoder:
    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.clauses: list[list[int]] = []
        # By the identity of a conjunction's operands, which each entry keeps alive.
        self._known: dict[tuple[int, bool], tuple[Conjunction, list[list[int]]]] = {}

    def require(self, proposition: Proposition) -> None:
        clauses = self._clauses_of(proposition)
        self.clauses += clauses

    def require_between(self, least: int, most: int, literals: list[int], condition: int) -> None:
        """Where the condition holds, so many of the literals are true. Where it does not, none is."""
        size = len(literals)
        if least > min(most, size):
            self.clauses.append([-condition])
            return
        self._require_at_most(most, literals, [])
        self._require_at_most(size - least, [-literal for literal in literals], [-condition])

    def _require_at_most(self, most: int, literals: list[int], unless: list[int]) -> None:
        if math.comb(len(literals), most + 1) * (most + 1) <= _MOST_COMBINED:
            self.clauses += [[*unless, *(-each for each in chosen)] for chosen in combinations(literals, most + 1)]
        elif 2 * most < len(literals):
            self.clauses.append([*unless, -self._at_least(most + 1, literals)])
        else:
            self.clauses.append([*unless, self._at_least(len(literals) - most, [-each for each in literals])])

    def _at_least(self, least: int, literals: list[int]) -> int:
        """A sequential counter. Entry j of a row says that more than j of the literals so far are true."""
        row: list[int] = []
        for literal in literals:
            carries: list[Proposition] = [literal, *(all_of(each, literal) for each in row)]
            row = [self._named(any_of(*row[j : j + 1], carry)) for j, carry in enumerate(carries[:least])]
        return row[-1]

    def _named(self, proposition: Conjunction) -> int:
        when_true, when_false = self._clauses_of(proposition), self._clauses_of(-proposition)
        name = self.variables = self.variables + 1
        self.clauses += [[-name, *clause] for clause in when_true] + [[name, *clause] for clause in when_false]
        for each, literal in ((proposition, name), (-proposition, -name)):
            self._known[id(each.operands), each.is_negated] = each, [[literal]]
        return name

    def _clauses_of(self, proposition: Proposition) -> list[list[int]]:
        if isinstance(proposition, int):
            return [[proposition]]
        key = id(proposition.operands), proposition.is_negated
        if key not in self._known:
            if proposition.is_negated:
                clauses = self._distributed([-operand for operand in proposition.operands])
            else:
                clauses = [clause for operand in proposition.operands for clause in self._clauses_of(operand)]
            self._known[key] = proposition, clauses
        return self._known[key][1]

    def _distributed(self, operands: list[Proposition]) -> list[list[int]]:
        """A disjunction. One operand may have any number of clauses if each other has only one."""
        parts, size = [], 1
        for operand in operands:
            clauses = self._clauses_of(operand)
            is_many = size > 1 and len(clauses) > 1 and size * len(clauses) > _MOST_DISTRIBUTED
            parts.append([[self._named(operand)]] if is_many and isinstance(operand, Conjunction) else clauses)
            size *= len(parts[-1])
        return [[literal for clause in chosen for literal in clause] for chosen in product(*parts)]
