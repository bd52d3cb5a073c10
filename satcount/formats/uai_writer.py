"""Writes a formula as a Markov network in the UAI format, whose partition function is the formula's count."""

import sys
from collections.abc import Iterator

from satcount.cnf.formula import UNWEIGHTED, Formula
from satcount.cnf.xors import without_xors
from satcount.errors import InputError
from satcount.formats.text import Path

_WIDEST_SCOPE = 6  # a table lists every assignment of its scope, so longer clauses are cut into a chain

_Factor = tuple[list[int], str]  # variables from 1, and the table, in which the last variable changes fastest


def write_uai(formula: Formula, path: Path) -> None:
    """Value 1 is true. The formula's multiplier is left to the caller, since a table's entry could not hold it."""
    if formula.hides_some:
        raise InputError("a UAI network cannot hold a projection")
    if formula.has_negative_weights:
        raise InputError("a UAI network cannot hold negative weights")
    formula = without_xors(formula)
    network = _Network(formula.variables)
    for clause in formula.clauses:
        network.add_clause(clause)
    # Some readers drop a variable that is in no factor, and its factor 2 with it.
    factors = [*_weight_factors(formula), *network.factors]
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.write(f"MARKOV\n{network.variables}\n{' '.join('2' * network.variables)}\n{len(factors)}\n")
        file.writelines(f"{len(scope)} {' '.join(str(v - 1) for v in scope)}\n" for scope, _ in factors)
        file.writelines(f"\n{1 << len(scope)}\n{table}\n" for scope, table in factors)


def _weight_factors(formula: Formula) -> Iterator[_Factor]:
    for variable in range(1, formula.variables + 1):
        true, false = pair = (formula.weights or {}).get(variable, UNWEIGHTED)
        if any(weight and not sys.float_info.min < weight < sys.float_info.max for weight in pair):
            raise InputError(f"a weight of variable {variable} is too large or too small for a UAI network")
        yield [variable], f"{float(false)!r} {float(true)!r}"


class _Network:
    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.factors: list[_Factor] = []

    def add_clause(self, clause: list[int]) -> None:
        literals = dict.fromkeys(clause)
        if any(-literal in literals for literal in literals):
            return
        rest = list(literals)
        while len(rest) > _WIDEST_SCOPE:
            rest.append(self._define_or([rest.pop() for _ in range(_WIDEST_SCOPE - 1)]))
        if rest:
            self._add(rest, ["1" if holds else "0" for holds in _truth_table(rest)])
        else:
            self.variables += 1
            self._add([self.variables], ["0", "0"])

    def _define_or(self, literals: list[int]) -> int:
        """A new variable that equals the literals' disjunction, and so leaves the count as it is."""
        self.variables += 1
        self._add([*literals, self.variables], ["0 1" if holds else "1 0" for holds in _truth_table(literals)])
        return self.variables

    def _add(self, literals: list[int], entries: list[str]) -> None:
        self.factors.append(([abs(literal) for literal in literals], sys.intern(" ".join(entries))))


def _truth_table(clause: list[int]) -> list[bool]:
    failing = sum(1 << place for place, literal in enumerate(reversed(clause)) if literal < 0)
    return [row != failing for row in range(1 << len(clause))]
