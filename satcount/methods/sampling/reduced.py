"""A simplified formula, with the ways to carry models and marginals out of it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.cnf.formula import Clauses, Formula, Literals
from satcount.cnf.simplify import simplify
from satcount.cnf.xors import without_xors
from satcount.methods.options import SIMPLIFY
from satcount.schedule.run import Run

if TYPE_CHECKING:
    from satcount.methods.circuits.shares import Shares


@dataclass(frozen=True, eq=False)
class Reduced:
    formula: Formula  # with no XOR rows and the multiplier 1; unlike a method's, it keeps its free variables
    factor: numbers.Number  # the original's count over this one's
    image: Literals  # by original variable: the code of the literal that it equals; 0 is true and 1 is false
    variables: Literals  # the original's shown ones

    @staticmethod
    def of(original: Formula, run: Run) -> "Reduced":
        variables = np.flatnonzero(original.shown_mask()).astype(np.int32)
        plain = replace(without_xors(original), multiplier=1)
        if not run.options[SIMPLIFY]:
            return Reduced(plain, original.multiplier, 2 * np.arange(plain.variables + 1, dtype=np.int32), variables)
        simplified = simplify(plain, run.stop)
        image, weights = simplified.image, original.weights
        shown = None if plain.shown is None else np.setdiff1d(image[plain.shown] >> 1, [0]).astype(np.int32)
        formula = Formula(
            simplified.classes,
            simplified.formula.clauses,
            shown=None if shown is None or len(shown) == simplified.classes else shown,
            weights=None if weights is None else simplified.class_weights,
        )
        fixed = [pair[image[variable]] for variable, pair in (weights or {}).items() if image[variable] < 2]
        return Reduced(formula, numbers.product([original.multiplier, *fixed]), image, variables)

    def lifted(self, shares: "Shares") -> "Shares":
        """From this formula's variables to the original's. Entry 0 is overwritten."""
        shares.when_true[0], shares.when_false[0], shares.errors[0], shares.fixed[0] = 1, 0, 0, 1
        when_true, when_false, errors, fixed = (column[self.image >> 1] for column in shares)
        negated = (self.image & 1) == 1
        swapped = np.where(negated, when_false, when_true), np.where(negated, when_true, when_false)
        return type(shares)(*swapped, errors, np.where(negated, -fixed, fixed))

    @property
    def classes(self) -> Literals:
        """For each of `variables`: this formula's variable that decides it, or 0 if it is fixed."""
        return self.image[self.variables] >> 1

    @property
    def negated(self) -> NDArray[np.bool_]:
        """For each of `variables`: whether it is the opposite of its class. The class 0 is true."""
        return (self.image[self.variables] & 1) == 1


def assuming(formula: Formula, literals: list[int]) -> Formula:
    if not literals:
        return formula
    return replace(formula, clauses=formula.clauses + Clauses.of([literal] for literal in literals))
