"""Linear constraints as clauses. Each new variable is a function of the old ones, so the count is kept."""

import itertools
from array import array
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.program import IntegerProgram
from satcount.errors import InputError
from satcount.kernels.stop import Stop

MAX_CLAUSES = 10_000_000

_ADDER_CLAUSES = 14  # for each 1 in the binary digits of a coefficient
_MOST_PAIRWISE = 12
_NODES_A_TERM, _SPARE_NODES = 64, 4096  # beyond this, a decision diagram gives way to adders
_TRUE = 2**31 - 1  # stands among literals for the constant, and its negation for false

_Terms = list[tuple[int, int]]  # a positive weight and a literal, heaviest first


class LinearEncoder:
    """Gathers clauses over `variables` given variables and those that it defines."""

    def __init__(self, variables: int = 0, stop: Stop | None = None) -> None:
        self.variables = variables
        self._stop = stop or Stop()
        self._literals, self._lengths = array("i"), array("i")

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add_clause(self, literals: Iterable[int]) -> None:
        clause = [literal for literal in literals if literal != -_TRUE]
        if _TRUE not in clause:
            self._literals.extend(clause)
            self._lengths.append(len(clause))

    def add_linear(
        self, literals: Sequence[int], weights: Sequence[int] | None, low: int | None, high: int | None
    ) -> None:
        """low <= the total weight of the true literals <= high. Weights are any integers, or all 1 for None."""
        self._stop.check()
        pairs = list(zip([1] * len(literals) if weights is None else weights, literals, strict=True))
        shift = sum(weight for weight, _ in pairs if weight < 0)
        terms = [(weight, literal) if weight > 0 else (-weight, -literal) for weight, literal in pairs if weight]
        terms.sort(key=lambda term: -term[0])
        total = sum(weight for weight, _ in terms)
        low, high = 0 if low is None else max(0, low - shift), total if high is None else min(total, high - shift)
        if low > high:
            self.add_clause([])
            return
        if self._at_most_directly([(weight, -literal) for weight, literal in terms], total - low):
            low = 0
        if self._at_most_directly(terms, high):
            high = total
        if low == 0 and high == total:
            return
        refuse_if_large(len(self._lengths) + _ADDER_CLAUSES * sum(weight.bit_count() for weight, _ in terms))
        # Diagrams propagate fully, but they may only take the first quarter of the room.
        nodes = min(_NODES_A_TERM * len(terms) + _SPARE_NODES, (MAX_CLAUSES // 4 - len(self._lengths)) // 4)
        reached = self._diagram(terms, (low, high + 1), nodes)
        if reached is None:
            digits = self._sum(terms)
            self._compare(digits, high)
            self._compare([-digit for digit in digits], (1 << len(digits)) - 1 - low)
        else:
            self.add_clause([reached[0]])
            self.add_clause([-reached[1]])

    def add_integer(self, span: int) -> list[int]:
        """New binary digits, lowest first, of a number from 0 to `span`."""
        digits = [self.new_variable() for _ in range(span.bit_length())]
        self._compare(digits, span)
        return digits

    def clauses(self) -> Clauses:
        return Clauses.sized(np.array(self._literals, np.int32), np.array(self._lengths, np.int64))

    def formula(self) -> Formula:
        return Formula(self.variables, self.clauses())

    def _at_most_directly(self, terms: _Terms, most: int) -> bool:
        """Handle sum <= most if it needs no new variable."""
        excess = sum(weight for weight, _ in terms) - most
        if excess <= 0:
            return True
        if excess <= terms[-1][0]:
            self.add_clause(-literal for _, literal in terms)
            return True
        allowed = [term for term in terms if term[0] <= most]
        if len(allowed) > 1 and (len(allowed) > _MOST_PAIRWISE or allowed[-1][0] + allowed[-2][0] <= most):
            return False
        for _, literal in terms[: len(terms) - len(allowed)]:
            self.add_clause([-literal])
        for (_, first), (_, second) in itertools.combinations(allowed, 2):
            self.add_clause([-first, -second])
        return True

    def _diagram(self, terms: _Terms, goals: Sequence[int], most_nodes: int) -> list[int] | None:
        """For each goal, a literal that says whether the sum reaches it; None if that takes too many nodes."""
        levels, needs, rest = [], set(goals), sum(weight for weight, _ in terms)
        for weight, _ in terms:
            needs = {need for need in needs if 0 < need <= rest}
            levels.append(needs)
            if (most_nodes := most_nodes - len(needs)) < 0:
                return None
            needs, rest = needs | {need - weight for need in needs}, rest - weight

        reaches: dict[int, int] = {}  # by need, for the terms after this one

        def node(need: int) -> int:
            return _TRUE if need <= 0 else reaches.get(need, -_TRUE)

        for (weight, literal), needs in zip(reversed(terms), reversed(levels), strict=True):
            self._stop.check()
            branches = {need: (node(need - weight), node(need)) for need in sorted(needs)}
            gates = {pair: self._either(literal, *pair) for pair in dict.fromkeys(branches.values())}
            reaches = {need: gates[pair] for need, pair in branches.items()}
        return [node(goal) for goal in goals]

    def _either(self, literal: int, with_it: int, without_it: int) -> int:
        """`without_it or (literal and with_it)`, where `without_it` implies `with_it`."""
        if with_it == without_it:
            return with_it
        if (with_it, without_it) == (_TRUE, -_TRUE):
            return literal
        gate = self.new_variable()
        self.add_clause([-without_it, gate])
        self.add_clause([-literal, -with_it, gate])
        self.add_clause([-gate, with_it])
        self.add_clause([-gate, literal, without_it])
        return gate

    def _sum(self, terms: _Terms) -> list[int]:
        """The binary digits of the sum, lowest first."""
        digits: list[int] = []
        carries: list[int] = []
        while carries or len(digits) < terms[0][0].bit_length():
            column = deque([literal for weight, literal in terms if weight >> len(digits) & 1] + carries)
            carries = []
            while len(column) > 1:
                self._stop.check()
                digit, carry = self._adder(column.popleft(), column.popleft(), column.popleft() if column else -_TRUE)
                column.append(digit)
                carries.append(carry)
            digits.append(column[0] if column else -_TRUE)
        return digits

    def _adder(self, *inputs: int) -> tuple[int, int]:
        digit, carry = self.new_variable(), self.new_variable()
        for signs in itertools.product((1, -1), repeat=3):
            odd = digit if signs.count(-1) % 2 else -digit
            self.add_clause([*(sign * literal for sign, literal in zip(signs, inputs, strict=True)), odd])
        for first, second in itertools.combinations(inputs, 2):
            self.add_clause([-first, -second, carry])
            self.add_clause([first, second, -carry])
        return digit, carry

    def _compare(self, digits: list[int], most: int) -> None:
        """The number is at most `most`: it has no 1 in place of a 0 together with all the 1s above."""
        ones_above: list[int] = []
        for place in reversed(range(len(digits))):
            if most >> place & 1:
                ones_above.append(-digits[place])
            else:
                self.add_clause([-digits[place], *ones_above])


def refuse_if_large(clauses: int) -> None:
    if clauses > MAX_CLAUSES:
        raise InputError(f"the CNF encoding would take about {clauses:,} clauses, over the limit of {MAX_CLAUSES:,}")


def refuse_if_many_terms(terms: int) -> None:
    """For a caller about to build cardinality constraints with this many terms in all."""
    refuse_if_large(_ADDER_CLAUSES * terms)


def encode_program(program: IntegerProgram, stop: Stop | None = None) -> Formula:
    """The first variables are the binary digits of each x - lower, in the program's order and lowest first."""
    spans = [high - low for low, high in zip(program.lower, program.upper, strict=True)]
    terms = (term for constraint in program.constraints for term in constraint.terms())
    refuse_if_many_terms(sum(value.bit_count() * spans[variable].bit_length() for variable, value in terms))
    encoder = LinearEncoder(stop=stop)
    digits = [encoder.add_integer(span) for span in spans]
    for constraint in program.constraints:
        shift = sum(value * program.lower[variable] for variable, value in constraint.terms())
        encoder.add_linear(
            [digit for variable in constraint.variables for digit in digits[variable]],
            [value << place for variable, value in constraint.terms() for place in range(len(digits[variable]))],
            *(None if side is None else side - shift for side in (constraint.low, constraint.high)),
        )
    names = {
        digit: name if (low, span) == (0, 1) else f"{name}, bit {place} of its excess over {low}"
        for name, low, span, own in zip(program.names, program.lower, spans, digits, strict=True)
        for place, digit in enumerate(own)
    }
    shown = program.shown and [digit for variable in program.shown for digit in digits[variable]]
    return replace(encoder.formula(), shown=None if shown is None else np.array(shown, np.int32), names=names)
